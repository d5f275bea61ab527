from pathlib import Path

from dispboot.analysis.outer.searches import planned_searches, search_into
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    tasks = planned_searches(params.problem, params.share, params.hold, params.axes, input.earlier)
    search_into(Path(output.functionals), params.problem, tasks)
