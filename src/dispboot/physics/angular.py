"""A partial wave as a weighted sum of values of M, at any real or complex energy.

By (2.10), and since P_l(z) M is even in the cosine z of the scattering angle,

    a_l(s) = (1 / 16 pi) int_0^1 dz P_l(z) M(s, t),        t = (s - 4) (z - 1) / 2.

A Gauss rule with n nodes in that range has an error of about R**(l - 4n), while the wave itself is
about R**-l. Here R = |z* + sqrt(z***2 - 1)|, and z* is the z of the nearest singularity, whose
t is the argument `singular`. With flavours, the T_I of the wave's channel takes the place of M.
"""

import cmath
import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

import gmpy2
import numpy as np

from dispboot.physics.bound_states import scalar_poles
from dispboot.physics.kinematics import cosine
from dispboot.physics.normalisation import WAVE_UNIT_OVER_PI
from dispboot.physics.observables import WaveBelow
from dispboot.physics.theory import Theory
from dispboot.precision.legendre import legendre
from dispboot.precision.quadrature import gauss_legendre
from dispboot.precision.reals import Reals, pi, real, working_precision

# A wave has this relative accuracy in bits, which is a double's with a margin for large amplitudes.
_WAVE_BITS = 80


def above_the_axis(s: Fraction, above: Fraction) -> Any:
    """Return s + i `above` as a complex MPFR number. A real s gets a negligible i0."""
    tiny = gmpy2.exp2(-2 * gmpy2.get_context().precision)
    return gmpy2.mpc(real(s), real(above) or tiny)


def angular_rule(singular: Fraction, spin: int, s: Any) -> tuple[Reals, Reals]:
    """Return the t and the weights with which the values M(s, t) add up to pi a_l(s).

    s is a real or a complex MPFR number, and the caller sets the working precision.
    """
    bits_an_order = _bits_an_order(singular, complex(s))
    z, weights = upper_half_rule(math.ceil((_WAVE_BITS / bits_an_order + 2 * spin) / 4) + 1)
    return (s - 4) * (z - 1) / 2, weights * legendre(z, spin)[:, spin] / WAVE_UNIT_OVER_PI


def upper_half_rule(count: int) -> tuple[Reals, Reals]:
    """Return the nodes z > 0 of a Gauss rule on [-1, 1], and the weights for int_0^1 dz."""
    rule = gauss_legendre(2 * count)
    return 2 * rule.nodes[count:] - 1, 2 * rule.weights[count:]


def cancelled_bits(singular: Fraction, spin: int, s: complex) -> int:
    """Return how many bits the sum of `angular_rule` loses, since the wave is smaller than M."""
    return math.ceil(spin * _bits_an_order(singular, s))


def pole_waves(theory: Theory, spin: int, s: Any) -> Reals:
    """Return a_l(s) of each bound state's three poles for g = 1, or zero for one with spin."""
    ts, weights = angular_rule(theory.nearest_singularity, spin, s)
    each = (0 * ts if b.spin else scalar_poles(real(b.mass2), s, ts) for b in theory.particles)
    return np.array([weights @ poles / pi() for poles in each], dtype=object)


@lru_cache(maxsize=16)
def exact_rule(singular: Fraction, wave: WaveBelow) -> dict[Fraction, Fraction]:
    """Return the weight of each t in `angular_rule`, for a wave below the threshold."""
    with working_precision(_WAVE_BITS + cancelled_bits(singular, wave.spin, float(wave.s))):
        pairs = zip(*angular_rule(singular, wave.spin, real(wave.s)), strict=True)
        return {_exact(t): _exact(weight) for t, weight in pairs}


def of_scalar_poles(rule: dict[Fraction, Fraction], wave: WaveBelow, mass2: Fraction) -> Fraction:
    """Return pi times the wave of a scalar's three poles for g = 1, by the wave's `exact_rule`."""
    return sum((w * scalar_poles(mass2, wave.s, t) for t, w in rule.items()), Fraction(0))


def _bits_an_order(singular: Fraction, s: complex) -> float:
    """Return log2 of R."""
    z = cosine(s - 4, float(singular))
    return abs(cmath.acosh(z).real) / math.log(2)


def _exact(number: Any) -> Fraction:
    return Fraction(*map(int, number.as_integer_ratio()))
