"""Small solved problems of every kind, each assembled and solved once per process."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
from problems import assembled

from dispboot.analysis.record import Record, record_of, write_record
from dispboot.physics.problem import Particle, Problem, Split
from dispboot.precision.fixed import Fixed
from dispboot.precision.products import matmul
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task

SCALAR = Particle("b", Fraction(1))


def small(**changes) -> Problem:
    return Problem(**{"lmax": 8, "kmax": 8, "smax": Fraction(12), "ns": 40, "nlin": 40, **changes})


def fractional(order: Fraction) -> Problem:
    splits = (Split(Fraction(10), order / 4, 4), Split(Fraction(16), order / 4, 6))
    return small(lmax=4, kmax=4, smax=Fraction(32), ns=60, splits=splits)


PROBLEMS = {
    "free": small(),
    "tied": small(subtraction="tied"),
    "softened": small(ansatz="finite_scattering_lengths"),
    "scalar": small(particles=(SCALAR,)),
    "spinning": small(
        ns=60,
        nlin=60,
        subtraction="tied",
        t_window=Fraction(4, 3),
        point=(Fraction(2), Fraction(0)),
        particles=(Particle("b", Fraction(2), 2, 8),),
    ),
    "order 3/2": fractional(Fraction(3, 2)),
    "order 1/64": fractional(Fraction(1, 64)),
    "rho": Problem(method="rho", nmax=6, lmax=10, ns=60),
    "rho scalar": Problem(method="rho", nmax=6, lmax=10, ns=60, particles=(SCALAR,)),
}


def solved(kind: str, task: Task) -> Record:
    assembly = assembled(PROBLEMS[kind])
    return record_of(assembly, kind, "embedded", task, solve(assembly.program, task))


@cache
def extreme(kind: str, sign: int = -1) -> Record:
    """The largest coupling if there is one, and else the lowest or highest g0."""
    return solved(kind, Task({"g_b": 1.0} if PROBLEMS[kind].particles else {"g0": sign}))


def infeasible() -> Record:
    return solved("free", Task({"g2": 1.0}, [({"g0": 1.0}, 100.0)]))


def scaled(record, factor):
    """Unitarity is convex and holds the free theory, so this is still an amplitude."""
    unknowns = matmul(record.extremum.unknowns[:, None], Fixed.from_floats(np.array([[factor]])))
    objective = factor * record.solution.primal_objective
    return replace(
        record,
        extremum=replace(record.extremum, unknowns=unknowns[:, 0]),
        values={name: factor * value for name, value in record.values.items()},
        solution=replace(record.solution, primal_objective=objective, dual_objective=objective),
    )


def stored(record: Record, path: Path) -> Path:
    write_record(path, record)
    return path
