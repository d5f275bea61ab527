"""Solve one goal, or one share of a round of a sweep, with the embedded solver."""

from dispboot.campaign.script import script
from dispboot.solving.solves import Solves

with script(snakemake) as (input, output, params):
    solves = Solves(params.asked, params.conditions, input.program[0], input.earlier)
    solves.solve(output, params.refine)
