"""The embedded solver beside Clarabel, its step beside the Gram product, and its warm starts."""

import numpy as np
from peers import solve_with_clarabel
from timing import problem, report, timed

from dispboot.analysis.record import record_of
from dispboot.analysis.sweep import Sweep, round_sizes
from dispboot.analysis.warm_start import warm_start
from dispboot.assembly.build import assemble
from dispboot.assembly.store import read_program
from dispboot.methods import method_of
from dispboot.solvers.embedded import Settings, solve
from dispboot.solvers.program import Task

TASK = Task({"g0": -1.0})


def against_clarabel():
    """The same whitened program at the same tolerance. Clarabel is stopped at 40 times our time."""
    for sizes, subtraction in (((16, 16, 16, 100, 100), "tied"), ((24, 28, 48, 200, 500), "free")):
        program = assemble(method_of(problem(*sizes, subtraction=subtraction)).rows()).program
        seconds, ours = timed(lambda: solve(program, TASK), 3)  # noqa: B023
        theirs = solve_with_clarabel(program, TASK, max(30, 40 * seconds))
        finished = str(theirs.status) == "Solved"
        off = abs(theirs.obj_val + ours.primal_objective)
        ratio = f"{'' if finished else 'over '}{theirs.solve_time / seconds:.0f} times"
        figure = f"{ratio} ({seconds:.2f} s; Clarabel: {theirs.status}, off by {off:.0e})"
        report(f"min g0 at {sizes} against Clarabel", figure, "30 times")


def step(stored=None):
    """At (66, 42, 72, 500, 1500), whose program takes minutes to assemble unless it is stored."""
    assembly = (
        read_program(stored)
        if stored
        else assemble(method_of(problem(66, 42, 72, 500, 1500)).rows())
    )
    program, steps = assembly.program, 20
    seconds = timed(lambda: solve(program, TASK, Settings(max_iterations=steps)))[0] / steps
    square = np.ones((2000, 2000))
    rate = 2 * 2000**3 / timed(lambda: square @ square, 3)[0]
    gram = program.curvature.size * program.size**2 / rate
    figure = f"{seconds / gram:.2f} times ({seconds:.2f} s at {rate / 1e9:.0f} Gflop/s)"
    report("a step at lmax 66 against the Gram product of its discs", figure, "within 2 times")


def sweep():
    """The default run's boundary. Each point is also solved from scratch."""
    assembly = assemble(method_of(problem(24, 28, 48, 200, 500)).rows())
    records, trails, scratch = [], {}, []
    for count in round_sizes(48):
        known = Sweep(("g0", "g2"), [], list(records))
        for task in known.tasks(count):
            start, trail = warm_start(known, task, lambda record: trails[id(record)]), []
            solution = solve(assembly.program, task, start=start, trail=trail)
            records.append(record_of(assembly, "boundary", "embedded", task, solution))
            trails[id(records[-1])] = trail
            scratch.append(solve(assembly.program, task))
    cold, warm = (
        np.array([(s.seconds, s.iterations, s.primal_objective) for s in solutions])
        for solutions in (scratch, [record.solution for record in records])
    )
    gain, off = cold[:, 0].sum() / warm[:, 0].sum(), np.abs(cold - warm)[:, 2].max()
    steps = f"{warm[:, 1].mean():.0f} steps for {cold[:, 1].mean():.0f}"
    figure = f"{gain:.2f} times ({steps}, off by {off:.0e})"
    report("a 48-angle boundary against solves from scratch", figure, "2 times")
