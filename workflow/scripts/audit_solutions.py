from pathlib import Path

from dispboot.analysis.audit import audit_files
from dispboot.analysis.solves import solution_files
from dispboot.analysis.warm_start import trail_file
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    files = solution_files(input.solutions)
    audit_files(files, Path(output.audit), params.out)
    # A sweep is over when it is audited, and its trails are far larger than its solutions.
    for file in files:
        trail_file(file).unlink(missing_ok=True)
