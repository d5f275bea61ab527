"""A task as it is stored names combinations. A solver's has the program's observables alone."""

from dispboot.physics.combinations import expanded
from dispboot.solvers.program import Task


def for_solver(task: Task) -> Task:
    return Task(expanded(task.maximise), [(expanded(own), value) for own, value in task.hold])
