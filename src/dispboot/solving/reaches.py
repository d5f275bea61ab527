"""The searches of one job of an inner bound, and their files.

Each search looks for the unitary amplitude that *reaches* furthest in one direction, and stores it
as a solution. A boundary takes its directions as an outer polygon does (`directions`).
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dispboot.methods import inner_of
from dispboot.methods.problem import AmplitudeProblem
from dispboot.physics.goals import Axes, Goal
from dispboot.physics.questions import Conditions, Question
from dispboot.precision.fixed import Fixed
from dispboot.solvers.program import Solution, Status
from dispboot.solving.directions import NO_REGION, share_questions
from dispboot.solving.questions import as_posed, concluded, foregone
from dispboot.solving.record import Extremum, Record, read_record, write_record
from dispboot.solving.shares import Asked, solution_files

# A search aims for this gap, relative to 1 + its value. A goal has the seven digits that are shown.
# A point of a boundary has what a figure can show, which takes about half as long.
_GOAL_GAP, _POINT_GAP = 1e-7, 1e-3
_SKIPPED = Solution(Status.SKIPPED, NO_REGION)


def reach(
    problem: AmplitudeProblem,
    asked: Asked,
    conditions: Conditions,
    axes: Axes | None,
    earlier: Sequence[Path],
    output: Path,
) -> None:
    """Do a job's searches, and store their solutions in `output`: a file, or a share's folder.

    `earlier` are the files and folders of a boundary's earlier rounds.
    """
    if isinstance(asked, Goal):
        questions = {output: conditions.asking(asked.weights_on(axes))}
        paths, label, gap = [output], str(asked), _GOAL_GAP
    else:
        records = map(read_record, solution_files(earlier))
        found = [(own.solution.status, own.question, own.values) for own in records]
        questions = share_questions(asked, conditions, found, output, is_inner=True)
        paths, label, gap = list(asked.files(output).values()), "boundary", _POINT_GAP
    search = inner_of(problem).searcher()
    for path in paths:
        question = questions.get(path)
        solution = _SKIPPED
        if question:
            solution = foregone(problem, question) or search(as_posed(question), gap, print)
            solution = concluded(question, solution)
        print(f"{path.name}: {solution.status} {solution.reason}")
        write_record(path, record_of(problem, label, question or Question({}), solution))


def record_of(
    problem: AmplitudeProblem, label: str, question: Question, solution: Solution
) -> Record:
    """Return the record of a search. Its values are those of the stored unknowns, exactly."""
    method = inner_of(problem)
    record = Record(problem, method.bits(), label, "embedded", question, replace(solution, y=None))
    if solution.y is None:
        return record
    unknowns, energies = Fixed.from_floats(solution.y), method.energies()
    waves = np.transpose(method.scaled_waves(unknowns, energies.tolist()))
    reported = list(dict.fromkeys([*problem.theory.observables, *question.observables]))
    values = method.values(unknowns, reported)
    return replace(record, values=values, extremum=Extremum(unknowns, energies, waves))
