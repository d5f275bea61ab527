from pathlib import Path

from dispboot.campaign.job import job
from dispboot.plots.studies import write_convergence

with job(snakemake) as (input, output, params):
    write_convergence(params.study, Path(input.bounds[0]), Path(output[0]).with_suffix(""))
