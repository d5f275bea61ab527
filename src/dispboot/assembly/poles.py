"""Bound states: scalar poles projected exactly, spinning poles as terms of the relation."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from dispboot.model.problem import THRESHOLD, Particle, Problem
from dispboot.precision.legendre import legendre_second_kind
from dispboot.precision.reals import Reals, pi, real, reals


def scalar_waves(particle: Particle, spins: range, energies: Sequence[Fraction]) -> Reals:
    """a_l of the three poles of a scalar with g = 1: [energy, l]."""
    waves = np.empty((len(energies), len(spins)), dtype=object)
    for row, s in zip(waves, energies, strict=True):
        excess = s - THRESHOLD
        exchange = legendre_second_kind(real(1 + 2 * particle.mass2 / excess), spins[-1])
        row[:] = exchange[::2] * real(4 / excess)
        row[0] += real(1 / (particle.mass2 - s))
    return waves / (16 * pi())


def residue(particle: Particle, t: Fraction) -> tuple[Fraction, Fraction]:
    """P_l(1 + 2t / (m**2 - 4)) and its derivative in t."""
    rate = 2 / (particle.mass2 - THRESHOLD)
    z = 1 + rate * t
    lower, value, slope = Fraction(0), Fraction(1), Fraction(0)
    for n in range(particle.spin):
        slope = (n + 1) * value + z * slope
        lower, value = value, ((2 * n + 1) * z * value - n * lower) / (n + 1)
    return value, slope * rate


def spinning_poles(particle: Particle, energies: Sequence[Fraction], t: Fraction) -> Reals:
    """The s- and u-channel poles of a spinning state with g = 1."""
    mass2 = particle.mass2
    both = reals(1 / (mass2 - s) + 1 / (mass2 - THRESHOLD + s + t) for s in energies)
    return both * real(residue(particle, t)[0])


def spinning_subtraction(problem: Problem, particle: Particle, t: Fraction) -> Fraction:
    """The part of a spinning state's term that does not depend on s."""
    (s0, t0), mass2 = problem.point, particle.mass2
    (at_t, slope), (at_t0, _) = residue(particle, t), residue(particle, t0)
    # The residue is even about this zero, so the pole is removable.
    crossed = mass2 - THRESHOLD + t + t0
    term = (at_t0 - at_t) / crossed if crossed else -slope
    term += at_t0 / (mass2 - t) - at_t / (mass2 - t0)
    # A pole at the subtraction point itself is an infinite constant, which M(s0, t0) absorbs.
    constants = (mass2 - s0, mass2 - THRESHOLD + s0 + t0)
    return term - at_t0 * sum(1 / distance for distance in constants if distance)
