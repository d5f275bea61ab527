from pathlib import Path

from dispboot.campaign.job import job
from dispboot.plots.studies import draw_boundary

with job(snakemake) as (input, output, params):
    draw_boundary(params.studies, input.boundaries, Path(output[0]).with_suffix(""))
