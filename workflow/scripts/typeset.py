"""Write a study's short table for a paper."""

from dispboot.campaign.script import script
from dispboot.tables.paper import write_paper_table

with script(snakemake) as (input, output, params):
    write_paper_table(params.study, input.read, output)
