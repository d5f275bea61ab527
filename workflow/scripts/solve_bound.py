from pathlib import Path

from dispboot.analysis.solves import planned, solve_embedded
from dispboot.assembly.store import read_program
from dispboot.campaign.job import job

with job(snakemake) as (input, output, params):
    solves = planned(params.goal, params.hold, output.solution)
    solve_embedded(read_program(Path(input.program)), solves, params.refine)
