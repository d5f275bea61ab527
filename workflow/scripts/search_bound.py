from pathlib import Path

from dispboot.analysis.outer.searches import planned_searches, search_into
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    tasks = planned_searches(params.problem, params.goal, params.hold, params.axes)
    search_into(Path(output.functional).parent, params.problem, tasks)
