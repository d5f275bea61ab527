from pathlib import Path

from dispboot.analysis.outer.proofs import prove_file
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    study = params.out / snakemake.wildcards.study
    prove_file(params.problem, params.held, Path(input.evaluation[0]), Path(output.proof), study)
