"""Finite differences that give an observable from values of M below its cuts.

Each is exact for polynomials of some degree. Its error is that of the next powers of its step:
below a double's for a Taylor coefficient, and about 1e-11 for a scattering length. A difference of
the order n with the step 2**-b loses n b bits, which the rows of M must have to spare.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polymul, polypow

from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD, Points
from dispboot.physics.observables import TAYLOR_COEFFICIENTS, Length, Taylor
from dispboot.precision.monomials import to_monomials

# The error of a Taylor coefficient is about 2**-_ACCURACY. The lowest five have so small a step
# that the fewest points reach that. A high order would then cancel too many bits, so it takes the
# longer step, and more points.
_ACCURACY, _SHORT_STEP_BITS, _LONG_STEP_BITS = 64, 32, 8
# The threshold is approached in k = sqrt(4 - s) with so many points, which are 2**-_ROOT_STEP_BITS
# apart. An ansatz varies on scales of k down to 0.01, so the error is below 1e-11.
_ROOT_POINTS, _ROOT_STEP_BITS = 6, 15


class Stencil(NamedTuple):
    """The `weights` [observable, point] of the `points`, which go by t and then by s."""

    points: Points
    weights: np.ndarray
    cancelled_bits: int


def taylor_stencil(coefficients: tuple[Taylor, ...]) -> Stencil:
    """Return the stencil for 32 pi times these Taylor coefficients.

    M is even in nu = s' + t'/2. It is interpolated by a polynomial in t' and nu**2, and the
    coefficient of t'**j nu**(degree - j) is read off for each j up to n.
    """
    degree = max(own.degree for own in coefficients)
    step_bits = _SHORT_STEP_BITS if coefficients == TAYLOR_COEFFICIENTS else _LONG_STEP_BITS
    step, spare = Fraction(1, 2**step_bits), _ACCURACY // (2 * step_bits) - 1
    reach = max((own.n + 1) // 2 + spare * bool(own.n) for own in coefficients)
    shifts = [j * step for j in range(-reach, reach + 1)]
    nus = [j * step for j in range(degree // 2 + spare + 1)]
    in_t, in_nu = to_monomials(shifts), to_monomials([nu * nu for nu in nus])
    weights = [
        sum(w * np.outer(in_t[j], in_nu[(own.degree - j) // 2]) for j, w in _of_powers(own).items())
        for own in coefficients
    ]
    points = {SYMMETRIC_POINT + t: [SYMMETRIC_POINT + nu - t / 2 for nu in nus] for t in shifts}
    return Stencil(points, np.reshape(weights, (len(weights), -1)), degree * step_bits)


def _of_powers(coefficient: Taylor) -> dict[int, Fraction]:
    """Return the weight in a Taylor coefficient of that of t'**j nu**(degree - j), for each j.

    Since sigma = 2 nu**2 + 3 t'**2 / 2 and s't'u' = t' (t'**2 / 4 - nu**2), the term with
    (s't'u')**n starts at t'**n. Those of the same degree with a lower n reach there too, and are
    taken off.
    """
    degree, n = coefficient.degree, coefficient.n
    sigma, product = np.array([2, 0, Fraction(3, 2)]), np.array([0, -1, 0, Fraction(1, 4)])
    weights: dict[int, Fraction] = {}
    for lower in range(n, -1, -2):
        of_sigma = polypow(sigma, (degree - 3 * lower) // 2, None)
        term: np.ndarray = polymul(of_sigma, polypow(product, lower))
        known = sum(weight * term[j] for j, weight in weights.items())
        weights[lower] = (Fraction(lower == n) - known) / Fraction(term[lower])
    return weights


def length_stencil(length: Length) -> Stencil:
    """Return the stencil for 32 pi times a scattering length, and then for its pole in k.

    Let M_l(k) be the coefficient of t**l in M at s = 4 - k**2. Then k M_l is analytic in k, and its
    terms in k**1 and k**0 are the two results.
    """
    roots = [Fraction(j + 1, 2**_ROOT_STEP_BITS) for j in range(_ROOT_POINTS)]
    in_k = (to_monomials(roots) * roots)[[1, 0]] / length.factor
    reach = (length.spin + 1) // 2 + (_ACCURACY // (2 * _LONG_STEP_BITS) - 1) * bool(length.spin)
    ts = [Fraction(j, 2**_LONG_STEP_BITS) for j in range(-reach, reach + 1)]
    points = dict.fromkeys(ts, tuple(THRESHOLD - k * k for k in roots))
    cancelled = _ROOT_STEP_BITS + _ROOT_POINTS + length.spin * _LONG_STEP_BITS
    return Stencil(points, np.kron(to_monomials(ts)[length.spin], in_k), cancelled)
