from pathlib import Path

from dispboot.analysis.outer.findings import evaluate_files
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    study = params.out / snakemake.wildcards.study
    evaluate_files(params.problem, input.functionals[0], Path(output.evaluation), study)
