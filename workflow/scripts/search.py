"""Find the functionals that bound a goal, or some directions of a polygon, from outside."""

from dispboot.campaign.script import script
from dispboot.solving.searches import Searches

with script(snakemake) as (input, output, params):
    searches = Searches(params.asked, params.conditions, params.problem, params.axes, input.earlier)
    searches.solve(output)
