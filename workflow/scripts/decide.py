"""Judge the steps that a ladder has taken, and store which are to follow."""

from dispboot.campaign.script import script
from dispboot.ladder.climb import Decision
from dispboot.ladder.deciding import decide, first_decision

with script(snakemake) as (input, output, params):
    before = Decision.read(input.before[0]) if input.before else first_decision(params.climb)
    decide(params.climb, before, params.turn).write(output)
