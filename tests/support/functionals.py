"""Small searches, each done once per process."""

from fractions import Fraction
from functools import cache

from dispboot.methods.dual.search import search
from dispboot.physics.problem import Particle, Problem
from dispboot.solvers.program import Task

SCALAR = Particle("b", Fraction(1))


def outer(nt=4, nmax=8, particles=()) -> Problem:
    return Problem(0, method="dual", nt=nt, nmax=nmax, particles=particles)


@cache
def found(observable, sign=1, particles=()):
    return search(outer(particles=particles), Task({observable: float(sign)}))
