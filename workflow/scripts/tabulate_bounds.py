from pathlib import Path

from dispboot.analysis.results import write_bounds
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    write_bounds(
        params.study, input.solutions, input.audits, Path(output.table), params.evaluations
    )
