"""The crossing-symmetric ansatz of Paulos, Penedones, Toledo, van Rees and Vieira.

See arXiv:1708.06765, and (E.1) to (E.3) of our paper. The variable

    rho(x) = (R - sqrt(4 - x)) / (R + sqrt(4 - x)),    R**2 = 4 - 4/3,

maps the cut plane to the unit disc, with the symmetric point at its centre. It is not the rho**l of
`physics.kinematics.falloff_slope`. With rho_s = rho(s) and so on, M less its scalar poles is

    sum d_abc (rho_s**a rho_t**b rho_u**c + 5 permutations) + d sum_(x = s, t, u) 1 / (rho_x - 1).

The last term is the *threshold term*, which lets a_0 diverge at s = 4. The unknowns are the d_abc,
then d, then the squared couplings of the scalar poles.
"""

import math
from fractions import Fraction

import gmpy2
import numpy as np

from dispboot.physics.kinematics import ABOVE_T_CUT, SYMMETRIC_POINT, THRESHOLD
from dispboot.precision.fixed import Fixed
from dispboot.precision.reals import real, sqrt, working_precision

# M is summed to this many binary places, which is a double's 53 and a margin for rounding.
_SPARE_BITS = 72
# M is evaluated at this many points at a time, to bound the memory.
_POINTS_PER_BATCH = 512


def monomials(nmax: int) -> list[tuple[int, int, int]]:
    """Return the exponents a >= b >= c of the independent monomials, with a + b + c <= nmax.

    In the three rho, s + t + u = 4 is a symmetric polynomial relation whose leading term has the
    exponents (2, 2, 1). Its multiples remove exactly the monomials with b > c > 0.
    """
    return [
        (total - b - c, b, c)
        for total in range(nmax + 1)
        for b in range(total // 2 + 1)
        for c in sorted({0, b})
        if total - b - c >= b
    ]


def rho(below_threshold: np.ndarray) -> np.ndarray:
    """Return rho(x), given 4 - x as real or complex MPFR numbers."""
    centre, root = gmpy2.sqrt(real(THRESHOLD - SYMMETRIC_POINT)), sqrt(below_threshold)
    return (centre - root) / (centre + root)


def powers(values: np.ndarray, degree: int) -> np.ndarray:
    """Return values**n for n from 0 to `degree`, along a new last axis."""
    return np.multiply.accumulate(np.stack([values**0] + [values] * degree, axis=-1), axis=-1)


def terms(nmax: int, s: np.ndarray, t: np.ndarray) -> np.ndarray:
    """Return the functions that the d_abc and d multiply, at the points (s, t): [point, term].

    Either c = 0 or b = c, so each sum over permutations follows from the sums of the three rho**n
    and from the powers of their product.
    """
    rhos = rho(np.stack([4 - s, 4 - t, s + t]))
    sums = powers(rhos, nmax).sum(axis=0).T
    doubled_products = 2 * powers(rhos.prod(axis=0), nmax // 3).T
    columns = [
        doubled_products[c] * sums[a - c] if c else sums[a] * sums[b] - sums[a + b]
        for a, b, c in monomials(nmax)
    ]
    return np.stack([*columns, (1 / (rhos - 1)).sum(axis=0)], axis=-1)


class RhoAmplitude:
    """A solution's M less its scalar poles. Its terms cancel, so they are summed in MPFR."""

    def __init__(self, nmax: int, unknowns: Fixed) -> None:
        self._nmax, coefficients = nmax, unknowns[: len(monomials(nmax)) + 1]
        self._bits = _SPARE_BITS + math.ceil(max(0, coefficients.magnitude()))
        with working_precision(self._bits):
            self._coefficients = coefficients.to_reals()

    def __call__(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Return M at flat arrays of s and t.

        A real s on a cut must carry a tiny imaginary part. A t above 4 is read as t + i0.
        """
        values, t = np.empty(len(s), complex), t + ABOVE_T_CUT * (t > 4)
        with working_precision(self._bits):
            for start in range(0, len(s), _POINTS_PER_BATCH):
                batch = slice(start, start + _POINTS_PER_BATCH)
                at_points = terms(self._nmax, _exact(s[batch]), _exact(t[batch]))
                values[batch] = at_points @ self._coefficients
        return values


def _exact(values: np.ndarray) -> np.ndarray:
    """Return complex doubles as MPFR numbers, which are real where they can be."""
    numbers = [gmpy2.mpc(complex(x)) if x.imag else real(Fraction(x.real)) for x in values]
    return np.array(numbers, dtype=object)
