"""Small searches, each done once per process."""

from fractions import Fraction
from functools import cache

from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.search import search
from dispboot.physics.observables import quantity_named
from dispboot.physics.questions import Question
from dispboot.physics.theory import Particle, Theory

SCALAR = Particle("b", Fraction(1))


def outer(nt=4, nmax=8, particles=()):
    return DualProblem(nt=nt, nmax=nmax, theory=Theory(tuple(particles)))


@cache
def found(name, sign=1, particles=()):
    return search(outer(particles=particles), Question({quantity_named(name): float(sign)}))
