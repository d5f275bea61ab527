"""The crossing-symmetric ansatz of Paulos, Penedones, Toledo, van Rees and Vieira.

See arXiv:1708.06765, and (E.1) to (E.3).
With rho(x) = (c - sqrt(4 - x)) / (c + sqrt(4 - x)) and c**2 = 8/3,

    M = sum d_abc (rho_s**a rho_t**b rho_u**c + 5 permutations) + d sum_x 1 / (rho_x - 1).

The unknowns are the d_abc, then d, then the squared couplings of the scalar poles.
"""

import math
from fractions import Fraction

import gmpy2
import numpy as np

from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD
from dispboot.precision.fixed import Fixed
from dispboot.precision.reals import real, sqrt, working_precision

_SPARE_BITS = 72
_POINTS_PER_BATCH = 512


def monomials(nmax: int) -> list[tuple[int, int, int]]:
    """The independent exponents a >= b >= c, with a + b + c <= nmax.

    s + t + u = 4 is a symmetric polynomial relation whose leading term has the exponents
    (2, 2, 1). Its multiples remove exactly the monomials with b > c > 0.
    """
    return [
        (total - b - c, b, c)
        for total in range(nmax + 1)
        for b in range(total // 2 + 1)
        for c in sorted({0, b})
        if total - b - c >= b
    ]


def rho(below_threshold: np.ndarray) -> np.ndarray:
    """rho(x) from 4 - x, for real or complex MPFR numbers."""
    centre, root = gmpy2.sqrt(real(THRESHOLD - SYMMETRIC_POINT)), sqrt(below_threshold)
    return (centre - root) / (centre + root)


def powers(values: np.ndarray, degree: int) -> np.ndarray:
    """values**n for n up to `degree`, along a new last axis."""
    return np.multiply.accumulate(np.stack([values**0] + [values] * degree, axis=-1), axis=-1)


def terms(nmax: int, s: np.ndarray, t: np.ndarray) -> np.ndarray:
    """What each of the d_abc and d multiplies: [point, term]."""
    rhos = rho(np.stack([4 - s, 4 - t, s + t]))
    sums = powers(rhos, nmax).sum(axis=0).T
    doubled_products = 2 * powers(rhos.prod(axis=0), nmax // 3).T
    columns = [
        doubled_products[c] * sums[a - c] if c else sums[a] * sums[b] - sums[a + b]
        for a, b, c in monomials(nmax)
    ]
    return np.stack([*columns, (1 / (rhos - 1)).sum(axis=0)], axis=-1)


class RhoAmplitude:
    """M of a solution without its scalar poles. The terms cancel, so they are summed in MPFR."""

    def __init__(self, nmax: int, unknowns: Fixed) -> None:
        self._nmax, coefficients = nmax, unknowns[: len(monomials(nmax)) + 1]
        self._bits = _SPARE_BITS + math.ceil(max(0, coefficients.magnitude()))
        with working_precision(self._bits):
            self._coefficients = coefficients.to_reals()

    def __call__(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """For flat arrays. A real s on a cut must carry a tiny imaginary part; t > 4 is t + i0."""
        values = np.empty(len(s), complex)
        with working_precision(self._bits):
            for start in range(0, len(s), _POINTS_PER_BATCH):
                batch = slice(start, start + _POINTS_PER_BATCH)
                exact_s = np.array([_exact(x) for x in s[batch]], dtype=object)
                exact_t = np.array([_exact(x + 1e-200j * (x > 4)) for x in t[batch]], dtype=object)
                values[batch] = terms(self._nmax, exact_s, exact_t) @ self._coefficients
        return values


def _exact(value: complex) -> object:
    if not value.imag:
        return real(Fraction(value.real))
    return gmpy2.mpc(complex(value))
