from pathlib import Path

from dispboot.campaign.job import job
from dispboot.plots.studies import draw_scan

with job(snakemake) as (input, output, params):
    draw_scan(params.studies, input.bounds, Path(output[0]).with_suffix(""))
