"""Find the unitary amplitudes that reach furthest for a goal, or in some directions."""

from dispboot.campaign.script import script
from dispboot.methods.inner.search import Search  # noqa: F401  A warm process loads it just once.
from dispboot.solving.reaches import reach

with script(snakemake) as (input, output, params):
    reach(params.problem, params.asked, params.conditions, params.axes, input.earlier, output)
