"""Where a study's files are, relative to the results folder."""

from pathlib import Path
from typing import get_args

from dispboot.analysis.solves import Share
from dispboot.analysis.sweep import round_sizes
from dispboot.config.case import Case
from dispboot.config.schema import Analysis
from dispboot.config.study import Study
from dispboot.physics.problem import Problem
from dispboot.storage import digest

TABULATIONS = ("resolved_config", "bounds_table", "boundary_table")
_ENDS = ("csv", "pdf", "png")
# The files in a study's folder, by the stage or the analysis that makes them.
SUMMARIES = {
    "resolved_config": ["config.yaml"],
    "bounds_table": ["bounds.csv"],
    "boundary_table": ["boundary.csv"],
    "convergence": [f"convergence.{end}" for end in (*_ENDS, "md", "tex")],
    "scan_figure": ["scan.pdf", "scan.png"],
    "boundary_figure": ["boundary.pdf", "boundary.png"],
    **{kind: [f"{kind}.{end}" for end in _ENDS] for kind in get_args(Analysis)},
    "regge": [f"{stem}.{end}" for stem in ("regge", "resonances") for end in _ENDS],
}
# Gram operations a step, summed over a sweep job's solves: about two minutes. It is kept apart
# from the cost model, whose calibration must not move stored solutions.
_JOB_WORK = {"embedded": 7e10, "sdpb": 2e7}


def program_file(problem: Problem) -> Path:
    return Path("programs", f"{digest(problem.to_json())}.h5")


def cases_by_folder(study: Study) -> dict[str, Case]:
    """By the wildcard `case`: a folder with its slash, or nothing for the only case."""
    return {f"{case.folder}/" if len(study.cases) > 1 else "": case for case in study.cases}


def sweep_shares(study: Study, problem: Problem) -> list[Share]:
    """Each round of a boundary, dealt out to jobs."""
    if not (study.axes and study.entry.boundary):
        return []
    waves, shares = len(problem.spins), []
    work = waves * problem.ns * (waves * (max(problem.kmax, problem.nmax) + 1)) ** 2
    sizes = round_sizes(study.entry.boundary.angles)
    for number, count in enumerate(sizes):
        jobs = min(count, max(2, round(count * work / _JOB_WORK[study.entry.solver])))
        last = number + 1 == len(sizes)
        shares += [Share(study.axes, number, range(j, count, jobs), last) for j in range(jobs)]
    return shares


def summaries_of(study: Study) -> list[str]:
    wanted = dict.fromkeys(["bounds_table", "convergence", "scan_figure"], bool(study.goals))
    wanted["convergence"] &= len({tuple(case.truncation.items()) for case in study.cases}) > 1
    wanted["scan_figure"] &= bool(study.scanned)
    wanted |= dict.fromkeys(["boundary_table", "boundary_figure"], bool(study.axes))
    chosen = ["resolved_config", *filter(wanted.get, wanted), *study.entry.analyse]
    return list(dict.fromkeys(chosen))
