"""Kinematic functions of s and t, for doubles and for MPFR numbers.

Most take the *excess*, s - 4, in the place of s. Next to the threshold, s itself would round away
the digits that matter.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from dispboot.precision.reals import sqrt

THRESHOLD = Fraction(4)
# The value of s = t = u.
SYMMETRIC_POINT = Fraction(4, 3)
# A set of points (s, t) is held as the values of s for each t.
Points = Mapping[Fraction, Sequence[Fraction]]

# A wave may be asked for or confined up to this energy. The limit is a choice, which keeps the
# integrals over the angle short and lies below the energies that the outer bounds rescale.
HIGHEST_NAMED_ENERGY = 1000
# This stands for s = infinity: an ansatz has reached its limit there to double precision.
INFINITE_ENERGY = Fraction(10**40)
# This is the i0 of s + i0. It is negligible beside any real part, yet its square is still a double.
ABOVE_CUT = 1e-140j
# This is the i0 of t + i0. It is negligible even beside that of s.
ABOVE_T_CUT = 1e-200j


def crossed(s: Any, t: Any) -> Any:
    """Return u = 4 - s - t."""
    return (4 - t) - s


def phase_space(excess: Any) -> Any:
    """Return sqrt(1 - 4/s), which is the S_m of (2.19) and the beta of the manual.

    A partial wave times this factor is called a *scaled wave*.
    """
    return sqrt(excess / (excess + 4))


def cosine(excess: Any, t: Any) -> Any:
    """Return the cosine z = 1 + 2t / (s - 4) of the scattering angle, as in (2.10)."""
    return 1 + 2 * t / excess


def falloff_slope(excess: Any, mass2: Any) -> Any:
    """Return rho / (s - 4), where a singularity at t = mass2 makes the waves fall like rho**l.

        rho = (s - 4) / (sqrt(s - 4 + mass2) + sqrt(mass2))**2

    That is (5.6). For the two-particle threshold, mass2 = 4, it is the factor in (2.12).
    """
    return 1 / (sqrt(excess + mass2) + sqrt(mass2)) ** 2
