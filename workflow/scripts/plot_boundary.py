from pathlib import Path

from dispboot.campaign.job import job
from dispboot.plots.saving import save
from dispboot.plots.studies import region_figure, tables_beside

with job(snakemake) as (input, output, params):
    tables = tables_beside(params.studies, input.boundaries)
    save(lambda: region_figure(params.studies, tables), Path(output[0]).with_suffix(""))
