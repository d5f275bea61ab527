from pathlib import Path

from dispboot.campaign.job import job
from dispboot.plots.studies import region_figure, tables_beside
from dispboot.plots.style import save

with job(snakemake) as (input, output, params):
    figure = region_figure(params.studies, tables_beside(params.studies, input.boundaries))
    save(figure, Path(output[0]).with_suffix(""))
