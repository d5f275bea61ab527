"""Small solved problems of every kind, each assembled and solved once per process."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
from problems import answered, fractional, problem, question, rho_problem

from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.questions import Question
from dispboot.physics.theory import Particle
from dispboot.precision.fixed import Fixed
from dispboot.precision.products import matmul
from dispboot.solving.record import Record, write_record

SCALAR = Particle("b", Fraction(1))


def small(**changes):
    return problem(**{"lmax": 8, "kmax": 8, "smax": 12, "ns": 40, "nlin": 40, **changes})


def of_order(order):
    return small(lmax=4, kmax=4, smax=32, ns=60, relation=fractional(order, (10, 16), (4, 6)))


PROBLEMS = {
    "free": small(),
    "tied": small(relation=TwiceSubtracted("tied")),
    "softened": small(ansatz="finite_scattering_lengths"),
    "scalar": small(particles=(SCALAR,)),
    "spinning": small(
        ns=60,
        nlin=60,
        relation=TwiceSubtracted("tied", (Fraction(2), Fraction(0))),
        t_window=Fraction(4, 3),
        particles=(Particle("b", Fraction(2), 2),),
    ),
    "order 3/2": of_order(Fraction(3, 2)),
    "order 1/64": of_order(Fraction(1, 64)),
    "rho": rho_problem(10, 6, 60),
    "rho scalar": rho_problem(10, 6, 60, (SCALAR,)),
}


def solved(kind: str, asked: Question) -> Record:
    return answered(PROBLEMS[kind], asked, kind)


@cache
def extreme(kind: str, sign: int = -1) -> Record:
    """The largest coupling if there is one, and else the lowest or highest g0."""
    return solved(kind, question({"g_b": 1.0} if PROBLEMS[kind].theory.particles else {"g0": sign}))


def infeasible() -> Record:
    return solved("free", question({"g2": 1.0}, [({"g0": 1.0}, 100.0)]))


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
