from pathlib import Path

from dispboot.analysis.outer.proofs import write_certificates
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    write_certificates(params.study, input.proofs, Path(output.folder))
