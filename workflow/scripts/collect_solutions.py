"""Store SDPB's solutions as those of the embedded solver would be."""

from dispboot.campaign.script import script
from dispboot.solving.solves import Solves

with script(snakemake) as (input, output, params):
    solves = Solves(params.asked, params.conditions, input.program[0], input.earlier)
    solves.collect(output, input.problems[0], input.answers[0])
