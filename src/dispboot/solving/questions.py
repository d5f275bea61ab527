"""Translate a question about physics for a solver, which knows only the names of rows."""

from dataclasses import replace

from dispboot.assembly.build import Assembly
from dispboot.methods import method_of, primal_of, stored_problem
from dispboot.methods.observables import row_of
from dispboot.methods.problem import Problem
from dispboot.physics.goals import by_name
from dispboot.physics.observables import expanded
from dispboot.physics.questions import NO_LARGEST_LENGTH, Question, is_of_a_threshold_pole
from dispboot.solvers.program import Solution, Status, Task
from dispboot.solving.limits import with_limits


def task_of(question: Question) -> Task:
    """Return the question as a solver's task, with each combination expanded into observables.

    Its inequalities are no part of the task, since `prepared` has put them into the program.
    """
    posed = as_posed(question)
    hold = [(by_name(expanded(weights)), value) for weights, value in posed.hold]
    return Task(by_name(expanded(posed.maximise)), hold)


def foregone(problem: Problem, question: Question) -> Solution | None:
    """Return a solution that says why the problem's method has no answer, if it has none."""
    cause = method_of(problem).lack(question)
    return Solution(Status.SKIPPED, cause) if cause else None


def as_posed(question: Question) -> Question:
    """Return the question that is put to a solver.

    A truncated ansatz would give a large number where the true answer is infinite. So such a
    question loses its goal, and the solve only finds out whether the conditions can be met. Unless
    those name a length, the amplitude that meets them may have a pole at the threshold, since it is
    then a limit of amplitudes with ever larger lengths.
    """
    if not question.is_unbounded:
        return question
    aimless = replace(question, maximise={})
    hold = [own for own in question.hold if not is_of_a_threshold_pole(own[0])]
    return aimless if aimless.has_lengths else replace(aimless, hold=hold)


def concluded(question: Question, solution: Solution) -> Solution:
    """Return the answer to a question, given the solution of that question `as_posed`."""
    if solution.status == Status.OPTIMAL and question.is_unbounded:
        return Solution(Status.UNBOUNDED, NO_LARGEST_LENGTH, seconds=solution.seconds)
    return solution


def prepared(assembly: Assembly, question: Question) -> Assembly:
    """Return the assembly with the rows of a question's observables, and with its `limits`.

    A stored program has only the rows that every solution reports. Any others are computed here, so
    that one program serves every goal and all conditions.
    """
    known = dict(assembly.program.observables)
    rows = primal_of(stored_problem(assembly.source)).rows(assembly.bits)
    if missing := [own for own in question.observables if own.name not in known]:
        known |= {own.name: assembly.whitening.floats(row_of(own, rows))[0] for own in missing}
        assembly = replace(assembly, program=replace(assembly.program, observables=known))
    is_plain = not (missing or question.limits or question.confinement)
    return assembly if is_plain else with_limits(assembly, rows, question)
