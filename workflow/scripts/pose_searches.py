"""Find each search's sample with the embedded solver, and write the program on it for SDPB."""

from dispboot.campaign.script import script
from dispboot.solving.searches import Searches

with script(snakemake) as (input, output, params):
    searches = Searches(params.asked, params.conditions, params.problem, params.axes, input.earlier)
    searches.pose(output, input.format[0].read_text().strip())
