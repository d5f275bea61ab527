"""The poles of bound states, for a coupling g = 1.

A scalar of mass m has a pole in each of the three channels, (4.1):

    1/(m**2 - s) + 1/(m**2 - t) + 1/(m**2 - u).

That is crossing symmetric by itself, so it is kept outside the dispersion relation. A state of spin
J > 0 is a term of that relation, (5.3), whose part that depends on s is

    R(t) (1/(m**2 - s) + 1/(m**2 - u)),        R(t) = P_J(1 + 2t / (m**2 - 4)).

Arguments of the type `Any` may be exact numbers, or arrays of doubles or of MPFR numbers.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD, cosine, crossed
from dispboot.physics.lines import Line, central_kernel
from dispboot.physics.normalisation import wave_unit
from dispboot.physics.theory import Particle
from dispboot.precision.legendre import even_monic, leading_coefficient, legendre_second_kind
from dispboot.precision.reals import Reals, pi, real, reals


def scalar_poles(mass2: Any, s: Any, t: Any) -> Any:
    """Return the sum of a scalar's three poles."""
    return sum(1 / (mass2 - x) for x in (s, t, crossed(s, t)))


def scalar_waves(particle: Particle, spins: Sequence[int], energies: Sequence[Fraction]) -> Reals:
    """Return the partial waves [energy, l] of a scalar's three poles, at the working precision.

        16 pi a_l = delta_l0 / (m**2 - s) + 4 Q_l(1 + 2 m**2 / (s - 4)) / (s - 4)

    Q_l is the Legendre function of the second kind. `spins` must be 0, 2, 4 and so on.
    """
    waves = np.empty((len(energies), len(spins)), dtype=object)
    for row, s in zip(waves, energies, strict=True):
        excess = s - THRESHOLD
        exchange = legendre_second_kind(real(cosine(excess, particle.mass2)), spins[-1])
        row[:] = exchange[::2] * real(4 / excess)
        row[0] += real(1 / (particle.mass2 - s))
    return waves / wave_unit(pi())


def spinning_poles(mass2: Any, spin: int, s: Any, t: Any) -> Any:
    """Return the sum of a spinning state's poles in s and in u."""
    return _residue(mass2, spin, t)[0] * sum(1 / (mass2 - x) for x in (s, crossed(s, t)))


def central_poles(particle: Particle, line: Line, s: Reals) -> Reals:
    """Return a spinning state's term in the relation of a central line, at the energies s.

    It is the state's P_l at the line's angle, times the relation's kernel, both at mu = mass2.
    """
    mass2, spin = particle.mass2, particle.spin
    square = reals([line.cosine_squared(mass2 - THRESHOLD)])
    residue = even_monic(square, spin)[0, -1] * real(leading_coefficient(spin))
    if mass2 == SYMMETRIC_POINT:
        # The kernel's -3/mu' is then an infinite constant, the same on all lines, and is left out.
        return np.full(len(s), -residue / real(line.a))
    weight, at_pole, x = central_kernel(line, mass2, s)
    return residue * real(weight) * x / (real(at_pole) - x)


def spinning_subtraction(
    point: tuple[Fraction, Fraction], particle: Particle, t: Fraction
) -> Fraction:
    """Return the rest of a spinning state's term in (5.3), which does not depend on s.

    With the subtraction point (s0, t0) and f(x) = 1 / (m**2 - x), it is

        (R(t0) - R(t)) f(4 - t - t0) + R(t0) f(t) - R(t) f(t0) - R(t0) (f(s0) + f(4 - s0 - t0)).
    """
    (s0, t0), mass2 = point, particle.mass2
    (at_t, slope), (at_t0, _) = (_residue(mass2, particle.spin, x) for x in (t, t0))
    # Where `apart` vanishes, t and t0 have opposite cosines. R is even, so the pole is removable.
    apart = mass2 - crossed(t, t0)
    term = (at_t0 - at_t) / apart if apart else -slope
    term += at_t0 / (mass2 - t) - at_t / (mass2 - t0)
    # A pole at the subtraction point itself is an infinite constant, which M(s0, t0) absorbs.
    return term - at_t0 * sum(1 / (mass2 - x) for x in (s0, crossed(s0, t0)) if x != mass2)


def _residue(mass2: Any, spin: int, t: Any) -> tuple[Any, Any]:
    """Return R(t), as in (5.2), and its derivative in t."""
    z = cosine(mass2 - 4, t)
    lower, value, slope = 0, 1, 0
    for n in range(spin):
        slope = (n + 1) * value + z * slope
        lower, value = value, ((2 * n + 1) * z * value - n * lower) / (n + 1)
    return value, slope * 2 / (mass2 - 4)
