"""Store SDPB's functionals as those of the embedded solver would be."""

from dispboot.campaign.script import script
from dispboot.solving.searches import Searches

with script(snakemake) as (input, output, params):
    searches = Searches(params.asked, params.conditions, params.problem, params.axes, input.earlier)
    searches.collect(output, input.problems[0], input.answers[0])
