"""Write the matrix inequalities of a goal or a share for SDPB, with every digit of the table."""

from dispboot.campaign.script import script
from dispboot.solving.solves import Solves

with script(snakemake) as (input, output, params):
    solves = Solves(params.asked, params.conditions, input.program[0], input.earlier)
    solves.pose(output, input.format[0].read_text().strip(), input.shards)
