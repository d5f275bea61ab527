from pathlib import Path

from dispboot.analysis.outer.searches import planned_searches, pose_searches
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    tasks = planned_searches(params.problem, params.asked, params.hold, params.axes, input.earlier)
    form = Path(input.format).read_text().strip()
    pose_searches(Path(output.problems), params.problem, tasks, form)
