"""Where a study's files are, relative to the results folder."""

from pathlib import Path
from typing import get_args

from dispboot.analysis.outer.directions import MOST_BESIDE_ESTIMATE, later_round_sizes
from dispboot.analysis.outer.findings import CERTIFICATES
from dispboot.analysis.solves import Share
from dispboot.analysis.sweep import round_sizes
from dispboot.config.case import Case
from dispboot.config.schema import Analysis
from dispboot.config.study import Study
from dispboot.physics.goals import Goal, ends_of
from dispboot.physics.problem import Problem
from dispboot.storage import digest

TABULATIONS = (
    "resolved_config",
    "bounds_table",
    "boundary_table",
    "dual_boundary_table",
    "certificates",
)
_ENDS = ("csv", "pdf", "png")
# The files in a study's folder, by the stage or the analysis that makes them.
SUMMARIES = {
    "resolved_config": ["config.yaml"],
    "bounds_table": ["bounds.csv"],
    "boundary_table": ["boundary.csv"],
    "dual_boundary_table": ["dual_boundary.csv"],
    "certificates": [CERTIFICATES],
    "convergence": [f"convergence.{end}" for end in (*_ENDS, "md", "tex")],
    "scan_figure": ["scan.pdf", "scan.png"],
    "boundary_figure": ["boundary.pdf", "boundary.png"],
    **{kind: [f"{kind}.{end}" for end in _ENDS] for kind in get_args(Analysis)},
    "regge": [f"{stem}.{end}" for stem in ("regge", "resonances") for end in _ENDS],
}
# Gram operations a step, summed over a sweep job's solves: about two minutes. It is kept apart
# from the cost model, whose calibration must not move stored solutions.
_JOB_WORK = {"embedded": 7e10, "sdpb": 2e7}
_OUTER_JOB_WORK = {"embedded": 1e7, "sdpb": 1e4}


def program_file(problem: Problem) -> Path:
    return Path("programs", f"{digest(problem.to_json())}.h5")


def cases_by_folder(study: Study) -> dict[str, Case]:
    """Those with amplitudes, by the wildcard `case`."""
    return {} if study.is_outer else _by_folder(study.cases)


def outer_problems(study: Study) -> dict[str, Problem]:
    """By the wildcard `outer`. Cases with the same particles share one."""
    distinct = {case.problem: case for case in study.outer_cases}
    return {folder: case.problem for folder, case in _by_folder(list(distinct.values())).items()}


def _by_folder(cases: list[Case]) -> dict[str, Case]:
    """A folder with its slash, or nothing for the only case."""
    return {f"{case.folder}/" if len(cases) > 1 else "": case for case in cases}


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


def outer_shares(study: Study, problem: Problem) -> list[Share]:
    """Each round of an outer polygon after the ends of its axes, dealt out to jobs."""
    if not (study.axes and study.entry.boundary):
        return []
    angles, shares = study.entry.boundary.angles, []
    sizes = later_round_sizes(angles if study.is_outer else min(angles, MOST_BESIDE_ESTIMATE))
    work = problem.nt**3 * problem.nmax**2 / _OUTER_JOB_WORK[study.entry.solver]
    # Each job assembles the sum rules again, and an estimate's own jobs keep a second core busy.
    fewest = 2 if study.is_outer else 1
    for number, count in enumerate(sizes, 1):
        jobs, last = min(count, max(fewest, round(count * work))), number == len(sizes)
        shares += [Share(study.axes, number, range(j, count, jobs), last) for j in range(jobs)]
    return shares


def outer_searches(study: Study, problem: Problem) -> dict[str, Goal | Share]:
    """What each job searches, by the wildcard `solve`."""
    goals = {goal.file_stem: goal for goal in study.outer_goals}
    return {**goals, **{share.name: share for share in outer_shares(study, problem)}}


def functional_file(folder: str, asked: Goal | Share) -> Path:
    """Within its study. A share has a folder."""
    name = asked.name if isinstance(asked, Share) else f"{asked.file_stem}.h5"
    return Path("functionals", folder, name)


def evaluation_file(folder: str, name: str) -> Path:
    return Path("evaluations", folder, f"{name}.json")


def evaluations_by_case(study: Study, part: str) -> list[dict[Path, int]]:
    """Of the bounds or the boundary: the files within the study, with their numbers of searches."""
    goals, files = study.goals if part == "bounds" else ends_of(study.axes or ()), {}
    for folder, problem in outer_problems(study).items():
        shares = outer_shares(study, problem) if part == "boundary" else []
        counts = {goal.file_stem: 1 for goal in goals} | {s.name: len(s.indices) for s in shares}
        files[problem] = {evaluation_file(folder, name): count for name, count in counts.items()}
    return [files[case.problem] for case in study.outer_cases]


def summaries_of(study: Study) -> list[str]:
    wanted = dict.fromkeys(["bounds_table", "convergence", "scan_figure"], bool(study.goals))
    wanted["convergence"] &= len({tuple(case.truncation.items()) for case in study.cases}) > 1
    wanted["scan_figure"] &= bool(study.scanned)
    wanted |= dict.fromkeys(["boundary_table", "boundary_figure"], bool(study.axes))
    wanted["dual_boundary_table"] = bool(study.axes) and study.has_dual
    wanted["certificates"] = study.entry.certify
    chosen = ["resolved_config", *filter(wanted.get, wanted), *study.entry.analyse]
    return list(dict.fromkeys(chosen))
