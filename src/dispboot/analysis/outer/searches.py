"""The searches of one job, and their files."""

import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from dispboot.analysis.outer.directions import Tangent, next_directions
from dispboot.analysis.solves import Share, solution_files
from dispboot.analysis.sweep import Hold
from dispboot.methods import outer_of
from dispboot.physics.combinations import value_of
from dispboot.physics.goals import Goal
from dispboot.physics.problem import Problem
from dispboot.solvers.program import Status, Task
from dispboot.solvers.sdpb.reader import read_solution
from dispboot.solvers.sdpb.writer import SCRIPT, write_problems


def planned_searches(
    problem: Problem,
    asked: Goal | Share,
    hold: Hold,
    axes: tuple[str, str] | None,
    earlier: Iterable[str] = (),
) -> dict[str, Task]:
    """By the stems of their files. A share has none if the earlier rounds found no region."""
    if isinstance(asked, Goal):
        return {asked.file_stem: Task(asked.weights_on(axes), hold)}
    found = [outer_of(problem).read(path) for path in solution_files(earlier)]
    statuses = {functional.status for functional in found}
    if Status.INFEASIBLE in statuses or Status.OPTIMAL not in statuses:
        return {}
    tangents = []
    for functional in found:
        normal = np.array([functional.task.maximise[axis] for axis in asked.axes])
        point = np.array([value_of(axis, functional.point) for axis in asked.axes])
        tangents.append(Tangent(normal, point if functional.status == Status.OPTIMAL else None))
    normals = next_directions(tangents, asked.indices.stop)
    weights = {i: dict(zip(asked.axes, normals[i].tolist(), strict=True)) for i in asked.indices}
    return {str(index): Task(maximise, hold) for index, maximise in weights.items()}


def search_into(folder: Path, problem: Problem, tasks: Mapping[str, Task]) -> None:
    method = outer_of(problem)
    folder.mkdir(parents=True, exist_ok=True)
    for stem, task in tasks.items():
        functional = method.search(task, print)
        print(f"{stem}: {functional.status} {functional.reason}")
        method.write(folder / f"{stem}.h5", functional)


def pose_searches(problems: Path, problem: Problem, tasks: Mapping[str, Task], form: str) -> None:
    """The embedded solver finds each sample. A search that fails there is not posed."""
    method = outer_of(problem)
    search_into(problems, problem, tasks)
    shutil.copy(SCRIPT, problems)  # also if nothing is posed
    for stem in tasks:
        if (sampled := method.read(problems / f"{stem}.h5")).status == Status.OPTIMAL:
            program, task = method.posed(sampled)
            write_problems(problems, program, {stem: task}, form)


def collect_searches(folder: Path, problem: Problem, problems: Path, answers: Path) -> None:
    method = outer_of(problem)
    folder.mkdir(parents=True, exist_ok=True)
    for path in sorted(problems.glob("[!.]*.h5")):
        if (functional := method.read(path)).status == Status.OPTIMAL:
            solution = read_solution(problems / path.stem, answers / path.stem)
            functional = method.answered(functional, solution)
        print(f"{path.stem}: {functional.status} {functional.reason}")
        method.write(folder / path.name, functional)
