"""Write a certificate for each bound that was proved, which `dispboot verify` proves again."""

from dispboot.audit.proofs import write_certificates
from dispboot.campaign.script import script

with script(snakemake) as (input, output, params):
    _, *proofs = input.read  # The first is the study's config.
    write_certificates(params.study, proofs, output)
