"""MPFR floating-point numbers, from gmpy2, and NumPy object arrays of them.

Each result is rounded to the *working precision*, which `working_precision` sets. An operation
costs about 0.2 microseconds for each number, so these arrays are for the small factors of a
product, and `fixed` is for the product itself.
"""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any, TypeAlias

import gmpy2
import numpy as np

Real: TypeAlias = Any
Reals: TypeAlias = np.ndarray

# With more square roots than this, the general power is as fast. The value is empirical.
_MOST_ROOTS = 16

_sqrt = np.frompyfunc(gmpy2.sqrt, 1, 1)
exp = np.frompyfunc(gmpy2.exp, 1, 1)
log = np.frompyfunc(gmpy2.log, 1, 1)
# This gives a b - c d in one operation, which is twice as fast as the three.
cross = np.frompyfunc(gmpy2.fmms, 4, 1)


def sqrt(values: Any) -> Any:
    """Return the square roots of MPFR numbers or of doubles, so that one formula serves both."""
    return _sqrt(values) if np.asarray(values).dtype == object else np.sqrt(values)


def product_of_powers(factors: Iterable[tuple[Reals, Fraction]]) -> Reals:
    """Return the product of arrays of positive MPFR numbers, each to its rational power.

    A power is dear, so the arrays that have the same one are multiplied first.
    """
    bases: dict[Fraction, Reals] = {}
    for base, power in factors:
        bases[power] = bases[power] * base if power in bases else base
    return reduce(mul, (_raised(base, power) for power, base in bases.items()))


def _raised(values: Reals, power: Fraction) -> Reals:
    """Return positive MPFR numbers to a rational power.

    MPFR's general power takes as long as twenty square roots. So a denominator that is a power of
    2, as it is for most fractional orders, is served by square roots.
    """
    halvings = power.denominator.bit_length() - 1
    if power.denominator != 1 << halvings or halvings > _MOST_ROOTS:
        return values ** real(power)
    for _ in range(halvings):
        values = _sqrt(values)
    return values if power.numerator == 1 else values**power.numerator


def working_precision(bits: int) -> AbstractContextManager[Any]:
    """Return a context in which MPFR results have `bits` significant bits."""
    return gmpy2.context(precision=bits)


def real(value: Fraction | int | float) -> Real:
    return gmpy2.mpfr(gmpy2.mpq(value) if isinstance(value, Fraction) else value)


def reals(values: Iterable[Fraction | int | float]) -> Reals:
    return np.array([real(value) for value in values], dtype=object)


def parts(values: np.ndarray) -> Reals:
    """Return the real and the imaginary parts of complex MPFR numbers, along a new last axis."""
    pairs = [(value.real, value.imag) for value in values.ravel()]
    return np.array(pairs, dtype=object).reshape(*values.shape, 2)


def pi() -> Real:
    return gmpy2.const_pi()


def cos_sin_pi(turns: Fraction) -> tuple[Real, Real]:
    """Return cos(pi turns) and sin(pi turns), which are exact at multiples of a right angle."""
    if (2 * turns).denominator == 1:
        cos, sin = ((1, 0), (0, 1), (-1, 0), (0, -1))[int(2 * turns) % 4]
        return real(cos), real(sin)
    angle = pi() * real(turns)
    return gmpy2.cos(angle), gmpy2.sin(angle)
