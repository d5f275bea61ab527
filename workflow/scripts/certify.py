"""Write a certificate for each bound that was proved, which `dispboot verify` proves again."""

from dispboot.audit.proofs import write_certificates
from dispboot.campaign.script import script
from dispboot.ladder.climb import last_decision

with script(snakemake) as (input, output, params):
    _, *proofs = input.read  # The first is the study's config.
    last = last_decision(input.outcome)
    write_certificates(params.study, params.climb.proofs(last) if last else proofs, output)
