from pathlib import Path

from dispboot.analysis.solves import planned
from dispboot.analysis.tasks import for_solver
from dispboot.assembly.exact import exact_program
from dispboot.assembly.store import read_program
from dispboot.campaign.job import job
from dispboot.methods import primal_of
from dispboot.solvers.sdpb.writer import write_problems

with job(snakemake) as (input, output, params):
    solves = planned(params.asked, params.hold, output.problems, input.earlier)
    rows = primal_of(params.problem).rows(shards=list(map(Path, input.shards)))
    exact = exact_program(rows, read_program(Path(input.program)))
    tasks = {one.path.stem: for_solver(one.task) for one in solves if one.task}
    write_problems(Path(output.problems), exact, tasks, Path(input.format).read_text().strip())
