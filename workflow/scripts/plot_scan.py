from pathlib import Path

from dispboot.campaign.job import job
from dispboot.plots.saving import save
from dispboot.plots.studies import scan_figure, tables_beside

with job(snakemake) as (input, output, params):
    tables = tables_beside(params.studies, input.bounds)
    save(lambda: scan_figure(params.studies, tables), Path(output[0]).with_suffix(""))
