from pathlib import Path

from dispboot.analysis.results import write_outer_boundary
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    write_outer_boundary(params.study, params.evaluations, Path(output.table))
