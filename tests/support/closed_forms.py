"""Functions A(s | t, u) in closed form, and the nodes for integrals along a line's cut."""

from functools import cache
from itertools import pairwise

import gmpy2
import numpy as np

from dispboot.precision.reals import real, reals, working_precision

BITS = 300


def sqrt(z):
    is_exact = np.asarray(z).dtype == object
    return np.frompyfunc(gmpy2.sqrt, 1, 1)(z) if is_exact else np.sqrt(z)


def root(x):
    """sqrt(4 - x), of doubles or of complex MPFR numbers."""
    return sqrt(4 - x + 0j)


def rho(x, centre):
    return (root(centre) - root(x)) / (root(centre) + root(x))


def mixed(s, t, u):
    """It has every kind of term, and each of its orders grows as fast as s**1.5 at fixed t."""
    growing = (4 - s) * root(s) / 7 + (t - u) * (t - u) / (5 + root(s)) / sqrt(
        9 + root(t) * root(u)
    )
    pairs = 40 * rho(s, 0) * (rho(t, -5) + rho(u, -5)) - 25 * rho(t, 1) * rho(u, 1)
    return growing + pairs + 3 * root(s) - 2 * (root(t) + root(u)) + 11 * s + 4


def spectral(s, t, u):
    """Each channel has a positive absorptive part, with only S and P waves."""

    def vector(x):
        return (3 + 2 * root(x)) / (3 + root(x)) / (3 + root(x))

    return -2 * root(s) - root(t) - root(u) + 9 * ((s - u) * vector(t) + (s - t) * vector(u))


def channel(amplitude, flavours, isospin, s, t, u):
    """T_I. With one flavour, T_0 is M."""
    a_s, a_t, a_u = amplitude(s, t, u), amplitude(t, s, u), amplitude(u, t, s)
    return (flavours * a_s + a_t + a_u, a_t - a_u, a_t + a_u)[isospin]


@cache
def along_the_cut(line):
    """The weights of tanh-sinh nodes along the line's cut, their s, and (s + i0, t, u)."""
    steps = np.arange(-4.8, 4.8, 1 / 24) + 0.01
    left, right = (1 / (1 + np.exp(sign * np.pi * np.sinh(steps))) for sign in (-1, 1))
    slopes = np.pi * np.cosh(steps) * left * right / 24
    edges = sorted({4, line.physical_from or 5, 60})
    s, weights = [], []
    with working_precision(BITS):
        for start, end in pairwise([*(1 / real(edge) for edge in edges), 0]):
            own = (left > 1e-30) & (right > 1e-40)
            shares = np.where(left < right, reals(left), 1 - reals(right))[own]
            inverse = start + (end - start) * shares
            s += list(1 / inverse)
            weights += list((start - end) * slopes[own] / inverse**2)
        centre, a = real(4) / 3, real(line.a)
        shifted = np.array(s) - centre
        product = (real(line.c) - a * shifted**2) / (shifted - a)
        u = -shifted / 2 - sqrt(shifted**2 / 4 - product + 0j)
        above = np.array(s) + gmpy2.mpc(0, 1e-60)
        return np.array(weights, float), np.array(s), (above, product / u + centre, u + centre)
