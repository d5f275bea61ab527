from pathlib import Path

from dispboot.analysis.outer.searches import collect_searches
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    collect_searches(Path(params.folder), params.problem, Path(input.problems), Path(input.answers))
