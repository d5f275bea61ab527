"""Check a case's solutions again, in high precision and without their program."""

from dispboot.audit.solutions import audit_files
from dispboot.campaign.script import script
from dispboot.solving.shares import solution_files
from dispboot.solving.warm_start import trail_file

with script(snakemake) as (input, output, params):
    files = solution_files(input.solved)
    audit_files(files, output, params.out)
    # A sweep is over when it is audited, and its trails are far larger than its solutions.
    for file in files:
        trail_file(file).unlink(missing_ok=True)
