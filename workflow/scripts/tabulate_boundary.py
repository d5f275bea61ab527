from pathlib import Path

from dispboot.analysis.results import write_boundary
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    write_boundary(
        params.study, params.points, input.audits, Path(output.table), params.evaluations
    )
