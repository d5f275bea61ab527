"""Write a study's bounds, its boundary's points, or the corners of its outer polygon."""

from dispboot.campaign.script import script
from dispboot.campaign.tabulating import write_table
from dispboot.ladder.climb import last_decision

with script(snakemake) as (input, output, params):
    write_table(params, output, last_decision(input.outcome))
