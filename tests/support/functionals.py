"""Small searches, each done once per process."""

from fractions import Fraction
from functools import cache

import numpy as np
from scipy.special import roots_legendre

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


def gauss(edges, count):
    """In s, after a sin**2 substitution on each piece."""
    nodes, weights = roots_legendre(count)
    angles, widths = np.pi / 4 * (nodes + 1), np.diff(edges)[:, None]
    s = np.array(edges[:-1])[:, None] + widths * np.sin(angles) ** 2
    return s.ravel(), (widths * np.sin(2 * angles) * weights * np.pi / 4).ravel()


def breaks(functional):
    return sorted(float(line.physical_from) for line in functional.lines if line.physical_from)
