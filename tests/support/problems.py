"""Short ways to state a problem and to solve it in memory."""

from fractions import Fraction
from functools import cache

from dispboot.analysis.record import record_of
from dispboot.analysis.sweep import Sweep, round_sizes
from dispboot.assembly.build import assemble
from dispboot.methods import method_of
from dispboot.physics.goals import as_shown
from dispboot.physics.problem import Particle, Problem, Split
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task


def problem(lmax, kmax, smax, ns, nlin, **settings):
    return Problem(lmax, kmax, Fraction(smax), ns, nlin, **settings)


def rows_of(problem, bits=None):
    return method_of(problem).rows(bits)


def scalar(mass2, name="b"):
    return Particle(name, Fraction(mass2))


def fractional(order, splits, degrees):
    power = Fraction(order) / (2 * len(splits))
    return tuple(Split(Fraction(s), power, k) for s, k in zip(splits, degrees, strict=True))


@cache
def assembled(problem):
    return assemble(rows_of(problem))


@cache
def solved(problem, goal):
    sense, observable = goal.split()
    task = Task({observable: 1.0 if sense == "max" else -1.0})
    assembly = assembled(problem)
    return record_of(assembly, goal, "embedded", task, solve(assembly.program, task))


def swept(problem, angles):
    assembly, records = assembled(problem), []
    for count in round_sizes(angles):
        tasks = Sweep(("g0", "g2"), [], records).tasks(count)
        records += [
            record_of(assembly, "", "embedded", t, solve(assembly.program, t)) for t in tasks
        ]
    return Sweep(("g0", "g2"), [], records)


def bound(problem, goal):
    record, observable = solved(problem, goal), goal.split()[1]
    assert record.optimal, record.solution.reason
    return as_shown(observable, record.values[observable])
