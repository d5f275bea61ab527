"""Keep the final decision of a ladder, once all that it wants is there."""

from dispboot.campaign.script import script
from dispboot.ladder.climb import Decision

with script(snakemake) as (input, output, params):
    Decision.read(input.before[0]).write(output)
