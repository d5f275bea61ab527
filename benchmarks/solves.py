"""The embedded solver beside others, its step beside the Gram product, and its warm starts."""

import multiprocessing
from dataclasses import replace

import numpy as np
from campaigns import DEFAULT
from peers import PEERS, Conic
from timing import dgemm_seconds, problem, report, timed

from dispboot.assembly.build import assemble
from dispboot.assembly.store import read_program
from dispboot.config.load import load_file
from dispboot.methods import method_of, outer_of
from dispboot.methods.dual import search
from dispboot.methods.dual.problem import DualProblem
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.observables import G0, G2
from dispboot.physics.questions import Conditions, Question
from dispboot.solvers.embedded import Settings, solve
from dispboot.solvers.program import Task
from dispboot.solving.questions import task_of
from dispboot.solving.record import record_of
from dispboot.solving.sweep import Sweep, round_sizes
from dispboot.solving.warm_start import warm_start

TASK = Task({"g0": -1.0})
PEER_SIZES = [(8, 8, 12, 40, 40), (16, 16, 16, 100, 100)]
PEER_SECONDS = 90


def default_problem():
    (study,) = load_file(DEFAULT).studies.values()
    return study.estimates[0]


def against_peers():
    """The same whitened program at the same tolerance."""
    problems = {sizes: problem(*sizes, relation=TwiceSubtracted("tied")) for sizes in PEER_SIZES}
    for sizes, own in (problems | {"the default run's size": default_problem()}).items():
        program = assemble(method_of(own).rows()).program
        # A copy, so that each solve finds the program's low-rank form itself.
        seconds, ours = timed(lambda: solve(replace(program), TASK), 3)  # noqa: B023
        report(f"min g0 at {sizes}", f"{seconds:.3f} s, {ours.status}")
        for name, peer in PEERS.items():
            report(f"  against {name}", _beside(peer, Conic.of(program, TASK), ours, seconds))


def _beside(peer, conic, ours, seconds):
    """In a process of its own, since not every solver takes a time limit."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            theirs = pool.apply_async(peer, (conic,)).get(PEER_SECONDS)
        except ImportError as error:
            return f"not run: {error}"
        except multiprocessing.TimeoutError:
            return f"over {PEER_SECONDS / seconds:,.0f} times (stopped after {PEER_SECONDS} s)"
    ending = "converged" if theirs.converged else f"not converged: {theirs.status}"
    off = abs(theirs.goal - ours.primal_objective)
    return f"{theirs.seconds / seconds:,.1f} times ({ending}; off by {off:.0e})"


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
    report("a step at lmax 66 against the Gram product of its discs", figure)


def sweep():
    for sizes, own in (("default", default_problem()), ("finer", problem(24, 28, 48, 200, 500))):
        report(f"a 48-angle boundary against solves from scratch, {sizes}", _gain_of_sweep(own))


def _gain_of_sweep(own):
    """Each point is also solved from scratch."""
    assembly = assemble(method_of(own).rows())
    records, trails, scratch = [], {}, []
    for count in round_sizes(48):
        known = Sweep((G0, G2), Conditions(), list(records))
        for question in known.questions(count):
            task = task_of(question)
            start, trail = warm_start(known, question, lambda record: trails[id(record)]), []
            solution = solve(assembly.program, task, start=start, trail=trail)
            records.append(record_of(assembly, "boundary", "embedded", question, solution))
            trails[id(records[-1])] = trail
            scratch.append(solve(assembly.program, task))
    cold, warm = (
        np.array([(s.seconds, s.iterations, s.primal_objective) for s in solutions])
        for solutions in (scratch, [record.solution for record in records])
    )
    gain, off = cold[:, 0].sum() / warm[:, 0].sum(), np.abs(cold - warm)[:, 2].max()
    steps = f"{warm[:, 1].mean():.0f} steps for {cold[:, 1].mean():.0f}"
    return f"{gain:.2f} times ({steps}, off by {off:.0e})"


def outer_bounds(nt=16):
    """Search and evaluation."""
    method, unit = outer_of(DualProblem(nt=nt, nmax=18)), dgemm_seconds(1)
    for goal, sign in (("max g0", 1.0), ("min g0", -1.0)):
        search._columns_of.cache_clear()
        seconds, found = timed(lambda: method.evaluate(method.search(Question({G0: sign}))))  # noqa: B023
        figure = f"{seconds / unit:.1f} products ({seconds:.0f} s; {sign * found.limit:.7f})"
        report(f"an outer bound on {goal} at nt {nt}", figure)
