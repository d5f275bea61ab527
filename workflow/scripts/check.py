"""Check that the amplitudes of inner bounds are unitary at all energies and spins."""

from dispboot.audit.inner import check
from dispboot.audit.solutions import audit_files
from dispboot.campaign.script import script
from dispboot.methods.inner.check import objections  # noqa: F401  A warm process loads it once.
from dispboot.solving.shares import solution_files

with script(snakemake) as (input, output, params):
    audit_files(solution_files(input.read), output, params.out, check)
