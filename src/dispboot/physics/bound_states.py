"""The poles of bound states with g = 1, at exact numbers or arrays of doubles."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD, cosine, crossed
from dispboot.physics.lines import Line, central_kernel
from dispboot.physics.normalisation import wave_unit
from dispboot.physics.theory import Particle
from dispboot.precision.legendre import even_waves, legendre_second_kind
from dispboot.precision.reals import Reals, pi, real, reals


def scalar_poles(mass2: Any, s: Any, t: Any) -> Any:
    """In all three channels, (4.1)."""
    return sum(1 / (mass2 - x) for x in (s, t, crossed(s, t)))


def scalar_waves(particle: Particle, spins: Sequence[int], energies: Sequence[Fraction]) -> Reals:
    """The a_l of those poles, at the working precision: [energy, l]."""
    waves = np.empty((len(energies), len(spins)), dtype=object)
    for row, s in zip(waves, energies, strict=True):
        excess = s - THRESHOLD
        exchange = legendre_second_kind(real(cosine(excess, particle.mass2)), spins[-1])
        row[:] = exchange[::2] * real(4 / excess)
        row[0] += real(1 / (particle.mass2 - s))
    return waves / wave_unit(pi())


def spinning_poles(mass2: Any, spin: int, s: Any, t: Any) -> Any:
    """In the s and u channels, where they are a term of the dispersion relation, (5.3)."""
    return _residue(mass2, spin, t)[0] * sum(1 / (mass2 - x) for x in (s, crossed(s, t)))


def central_poles(particle: Particle, line: Line, s: Reals) -> Reals:
    """Return a spinning state's term in the relation of a central line, at the energies s.

    It is the state's P_l at the line's angle, times the relation's kernel, both at mu = mass2.
    """
    mass2, one = particle.mass2, reals([1])
    square = one * real(line.cosine_squared(mass2 - THRESHOLD))
    residue = even_waves(square, one, particle.spin, 1)[0, -1] / (2 * particle.spin + 1)
    if mass2 == SYMMETRIC_POINT:
        # The kernel's -3/mu' is then an infinite constant, the same on all lines, and is left out.
        return np.full(len(s), -residue / real(line.a))
    weight, at_pole, x = central_kernel(line, mass2, s)
    return residue * real(weight) * x / (real(at_pole) - x)


def spinning_subtraction(
    point: tuple[Fraction, Fraction], particle: Particle, t: Fraction
) -> Fraction:
    """The rest of that term, which does not depend on s."""
    (s0, t0), mass2 = point, particle.mass2
    (at_t, slope), (at_t0, _) = (_residue(mass2, particle.spin, x) for x in (t, t0))
    # The residue is even about this zero, so the pole is removable.
    apart = mass2 - crossed(t, t0)
    term = (at_t0 - at_t) / apart if apart else -slope
    term += at_t0 / (mass2 - t) - at_t / (mass2 - t0)
    # A pole at the subtraction point itself is an infinite constant, which M(s0, t0) absorbs.
    return term - at_t0 * sum(1 / (mass2 - x) for x in (s0, crossed(s0, t0)) if x != mass2)


def _residue(mass2: Any, spin: int, t: Any) -> tuple[Any, Any]:
    """P_l at the pole's scattering angle, (5.2), and its derivative in t."""
    z = cosine(mass2 - 4, t)
    lower, value, slope = 0, 1, 0
    for n in range(spin):
        slope = (n + 1) * value + z * slope
        lower, value = value, ((2 * n + 1) * z * value - n * lower) / (n + 1)
    return value, slope * 2 / (mass2 - 4)
