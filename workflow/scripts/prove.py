"""Prove each evaluated bound in ball arithmetic, or record the region where that fails."""

from dispboot.audit.proofs import prove_file
from dispboot.campaign.script import script

with script(snakemake) as (input, output, params):
    study = params.out / snakemake.wildcards.study
    prove_file(params.problem, params.conditions, input.read[-1], output, study, snakemake.threads)
