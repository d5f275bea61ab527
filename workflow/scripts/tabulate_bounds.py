"""Write a study's bounds with their status, audit and verdict."""

from dispboot.campaign.script import script
from dispboot.tables.study import write_bounds

with script(snakemake) as (input, output, params):
    write_bounds(params.study, params.answers, output)
