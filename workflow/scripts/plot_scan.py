from pathlib import Path

from dispboot.campaign.job import job
from dispboot.plots.studies import scan_figure, tables_beside
from dispboot.plots.style import save

with job(snakemake) as (input, output, params):
    figure = scan_figure(params.studies, tables_beside(params.studies, input.bounds))
    save(figure, Path(output[0]).with_suffix(""))
