"""Translate a question about physics for a solver, which knows only the names of rows."""

from collections.abc import Sequence
from dataclasses import replace

from dispboot.assembly.build import Assembly
from dispboot.methods import primal_of, stored_problem
from dispboot.methods.observables import row_of
from dispboot.physics.goals import Question, by_name
from dispboot.physics.observables import Observable, expanded
from dispboot.solvers.program import Task


def task_of(question: Question) -> Task:
    """Return the question as a solver's task, with each combination expanded into observables."""
    hold = [(by_name(expanded(weights)), value) for weights, value in question.hold]
    return Task(by_name(expanded(question.maximise)), hold)


def with_rows_of(observables: Sequence[Observable], assembly: Assembly) -> Assembly:
    """Return the assembly with a row for each of the observables.

    A stored program has only the rows that every solution reports. Any others are computed here, so
    that one program serves every goal.
    """
    known = dict(assembly.program.observables)
    if not (missing := [own for own in observables if own.name not in known]):
        return assembly
    rows = primal_of(stored_problem(assembly.source)).rows(assembly.bits)
    known |= {own.name: assembly.whitening.floats(row_of(own, rows))[0] for own in missing}
    return replace(assembly, program=replace(assembly.program, observables=known))
