"""Integrate each functional over all spins and energies, which gives its outer bound."""

from dispboot.audit.findings import evaluate_files
from dispboot.campaign.script import script

with script(snakemake) as (input, output, params):
    study = params.out / snakemake.wildcards.study
    evaluate_files(params.problem, input.read[0], output, study)
