"""Find the unitary amplitudes that reach furthest for a goal, or in some directions."""

from dispboot.campaign.script import script
from dispboot.solving.reaches import reach

with script(snakemake) as (input, output, params):
    reach(params.problem, params.asked, params.conditions, params.axes, input.earlier, output)
