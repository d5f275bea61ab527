"""Functions of s and t, for doubles and MPFR numbers. `excess` is s - 4, which keeps its digits."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from dispboot.precision.reals import sqrt

THRESHOLD = Fraction(4)
# The value of s = t = u.
SYMMETRIC_POINT = Fraction(4, 3)
Points = Mapping[Fraction, Sequence[Fraction]]  # t -> the values of s

# Stands for s = infinity: an ansatz has reached its limit there to double precision.
INFINITE_ENERGY = Fraction(10**40)
# The i0 of s + i0: nothing next to any real part, yet its square is still a double.
ABOVE_CUT = 1e-140j


def crossed(s: Any, t: Any) -> Any:
    """u."""
    return (4 - t) - s


def phase_space(excess: Any) -> Any:
    """sqrt(1 - 4/s), the S_m of (2.19). A partial wave times this is a "scaled wave"."""
    return sqrt(excess / (excess + 4))


def cosine(excess: Any, t: Any) -> Any:
    """Of the scattering angle, (2.10)."""
    return 1 + 2 * t / excess


def falloff_slope(excess: Any, mass2: Any) -> Any:
    """rho / (s - 4), where a singularity at t = mass2 makes the waves fall like rho**l, (5.6).

    The two-particle threshold, mass2 = 4, gives (2.12).
    """
    return 1 / (sqrt(excess + mass2) + sqrt(mass2)) ** 2
