"""Legendre functions, and interpolation by the even Legendre polynomials.

Functions of several degrees are returned with the degree as their last axis. `legendre` takes
doubles or MPFR numbers, and the others work in MPFR numbers.
"""

import math
from fractions import Fraction
from functools import lru_cache

import gmpy2
import numpy as np

from dispboot.precision.reals import Real, Reals, cross, real, working_precision


def legendre(x: np.ndarray, degree: int, scale: np.ndarray | None = None) -> np.ndarray:
    """Return P_n(x) for n from 0 to `degree`.

    With `scale`, return scale**n P_n(x / scale), which is finite at scale = 0.
    """
    values = [x * 0 + 1, x]
    square = None if scale is None else scale * scale
    for n in range(1, degree):
        raised = x * values[n]
        lower = values[n - 1] if square is None else square * values[n - 1]
        ratio = gmpy2.mpfr(n) / (n + 1) if x.dtype == object else n / (n + 1)
        values.append(raised + (raised - lower) * ratio)
    return np.stack(values[: degree + 1], axis=-1)


def even_monic(square: Reals, degree: int, factors: Reals | int = 1) -> Reals:
    """Return `factors` times P_l(z) over its leading coefficient, for even l up to `degree`.

    Here z**2 = square, which may be negative. Of all the recurrences, that of these monic
    polynomials takes the fewest operations.
    """
    same, lower = _monic_recurrence(degree // 2, gmpy2.get_context().precision)
    monic = np.empty((degree // 2 + 1, *square.shape), dtype=object)
    monic[0] = real(factors) if isinstance(factors, int) else factors
    for m in range(degree // 2):
        shifted = square - same[m]
        monic[m + 1] = cross(shifted, monic[m], lower[m], monic[m - 1]) if m else shifted * monic[0]
    return np.moveaxis(monic, 0, -1)


def leading_coefficient(degree: int) -> Fraction:
    """Return the coefficient of the highest power in a Legendre polynomial."""
    return Fraction(math.comb(2 * degree, degree), 2**degree)


@lru_cache(maxsize=16)
def _monic_recurrence(count: int, precision: int) -> tuple[Reals, Reals]:
    """Return the arrays same and lower, which are kept for each working `precision`, of

    z**2 p_2m = p_2m+2 + same_m p_2m + lower_m p_2m-2,    for the monic polynomials p.
    """
    up, same, down = _times_square(count)
    return same, down * np.roll(up, 1)


def legendre_second_kind(z: Real, degree: int) -> Reals:
    """Return Q_n(z) for n from 0 to `degree`, at one z > 1.

    The upward recurrence is unstable: an error grows like P_n while Q_n falls, and their ratio
    gains up to (2 z)**2 with each degree. So it runs with as many extra bits as it loses.
    """
    lost = math.ceil(2 * (degree + 1) * math.log2(2 * float(z)))
    with working_precision(gmpy2.get_context().precision + lost):
        values = [gmpy2.log((z + 1) / (z - 1)) / 2]
        values.append(z * values[0] - 1)
        for n in range(1, degree):
            values.append(((2 * n + 1) * z * values[n] - n * values[n - 1]) / (n + 1))
    return np.array(values[: degree + 1], dtype=object)


def even_interpolation(z: Reals) -> Reals:
    """Return the matrices [..., m, j] that solve sum_m a_m P_2m(z_j) = f_j for a, given f.

    `z` is [..., j]. Column j holds the coefficients, in the basis P_2m, of the Lagrange polynomial
    of node j in w = z**2. That is the polynomial which vanishes at every node, divided by (w - w_j)
    and normalised to 1 at w_j. For n nodes this takes n**2 operations, where a general inverse
    takes n**3.
    """
    count = z.shape[-1]
    nodes = z * z
    up, same, down = _times_square(count + 1)
    # Build the product of all the (w - w_j), one factor at a time.
    vanishing = np.zeros((*z.shape[:-1], count + 1), dtype=object)
    vanishing[..., 0] = gmpy2.mpfr(1)
    for j in range(count):
        known = vanishing[..., : j + 1].copy()
        vanishing[..., : j + 1] = known * (same[: j + 1] - nodes[..., j, None])
        vanishing[..., 1 : j + 2] += known * up[: j + 1]
        vanishing[..., :j] += known[..., 1:] * down[1 : j + 1]

    # Each quotient is normalised by its value at its own node, the product of the (w_j - w_k).
    slopes = nodes[..., :, None] - nodes[..., None, :]
    slopes[..., range(count), range(count)] = 1
    norms = 1 / np.prod(slopes, axis=-1)

    # Divide by every (w - w_j) at once, from the highest coefficient down.
    current, above = nodes * 0, nodes * 0
    rows = []
    for m in range(count, 0, -1):
        rest = vanishing[..., m, None] + (nodes - same[m]) * current - down[m + 1] * above
        current, above = rest / up[m - 1], current
        rows.append(current * norms)
    return np.stack(rows[::-1], axis=-2)


def _times_square(count: int) -> tuple[Reals, Reals, Reals]:
    """Return the arrays up, same and down, for m from 0 to `count`, of the recurrence

    z**2 P_2m = up_m P_2m+2 + same_m P_2m + down_m P_2m-2.
    """
    l = np.array([gmpy2.mpfr(2 * m) for m in range(count + 1)], dtype=object)
    up = (l + 1) * (l + 2) / ((2 * l + 1) * (2 * l + 3))
    down = l * (l - 1) / ((2 * l + 1) * (2 * l - 1))
    return up, 1 - up - down, down
