"""The constraints of the rho ansatz, as the rows that `dispboot.assembly` asks for.

Each wave has a disc (`physics.unitarity`) at each of `ns` energies. They cover the whole cut, so
there is no linear unitarity.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import gmpy2
import numpy as np

from dispboot.assembly.rows import ROW_BITS, SLAB_ROWS, Discs, chosen_bits
from dispboot.errors import PrecisionError
from dispboot.methods.rho.ansatz import monomials, powers, rho, terms
from dispboot.methods.rho.problem import RhoProblem
from dispboot.methods.rho.projection import crossed_moments, needed_nodes
from dispboot.methods.rows import ProblemRows
from dispboot.physics.angular import above_the_axis, angular_rule
from dispboot.physics.bound_states import scalar_waves
from dispboot.physics.kinematics import THRESHOLD, Points, falloff_slope, phase_space
from dispboot.physics.normalisation import wave_unit
from dispboot.precision.fixed import Fixed, concatenate, low_for, stack
from dispboot.precision.products import matmul
from dispboot.precision.reals import Real, Reals, parts, pi, real, reals, sqrt, working_precision

# The numbers of bits below are empirical margins. More would only take more time.
# Rounding may spoil this many of the last binary places of a row.
_NOISE_BITS = 4
# MPFR numbers carry this many more bits than the result needs. That precision is rounded up to a
# multiple of the step, so that many energies share one cached quadrature rule.
_GUARD_BITS, _PRECISION_STEP = 42, 128
# The monomials grow more nearly dependent with each order, so whitening loses more bits.
_BITS_PER_ORDER, _SPARE_BITS = 3, 24
# This precision is enough to find the order of magnitude of a curvature.
_ROUGH_BITS = 64
# The factor that makes a curvature vanish at both ends of the cut is 1 at this s - 4. A curvature
# is only a unit, so this choice does not change the constraints.
_PEAK_EXCESS = 16
# An energy's s - 4 is rounded to this many digits, so that it is a short exact number.
_GRID_DIGITS = 10


def rho_bits(problem: RhoProblem) -> int:
    """Return the binary places of the rows. Assembly checks later whether they were enough."""
    least = ROW_BITS + _NOISE_BITS
    safe = least + _BITS_PER_ORDER * problem.nmax + _SPARE_BITS
    return chosen_bits(problem.bits, least, safe)


class RhoRows(ProblemRows):
    """The rows of one problem. Every unknown enters every wave, so p and r are both dense."""

    problem: RhoProblem

    def __init__(self, problem: RhoProblem, bits: int) -> None:
        super().__init__(problem, bits)
        self._exponents = np.array(monomials(problem.nmax))
        self.size = len(self._exponents) + 1 + len(problem.theory.particles)

    @property
    def noise(self) -> float:
        return _NOISE_BITS - self.bits

    def grid(self) -> list[Fraction]:
        return _round_the_circle(self.problem.ns)

    def amplitude(self, bits: int, points: Points) -> list[Fixed]:
        rows = []
        with working_precision(bits + _GUARD_BITS):
            for t, energies in points.items():
                values = terms(self.problem.nmax, reals(energies), reals([t] * len(energies)))
                couplings = Fixed.zeros((len(energies), len(self.problem.theory.particles)))
                rows.append(concatenate([Fixed.from_reals(values, low_for(bits)), couplings], 1))
        return rows

    def wave(self, bits: int, spin: int, s: Fraction, above: Fraction) -> Reals:
        energy = above_the_axis(s, above)
        ts, weights = angular_rule(self.theory.nearest_singularity, spin, energy)
        row = weights @ terms(self.problem.nmax, 0 * ts + energy, ts) / pi()
        return np.append(row, reals([0] * len(self.positive)))

    def discs(self, energies: Sequence[Fraction], unknowns: Fixed | None = None) -> Iterator[Discs]:
        problem = self.problem
        if problem.nodes is not None and unknowns is None:
            needed = max(needed_nodes(s, problem.lmax, self._moment_bits(s)) for s in energies)
            if problem.nodes < needed:
                raise PrecisionError(
                    f"{problem.nodes} quadrature nodes are too few for {self.bits} bits: "
                    f"{needed} are needed"
                )
        step = max(1, SLAB_ROWS // self.waves)
        for start in range(0, len(energies), step):
            curvature, forms = zip(*map(self._disc, energies[start : start + step]), strict=True)
            both = stack(forms)
            if unknowns is not None:
                both = matmul(both, unknowns, low_for(self.bits))
            yield Discs(np.array(curvature), both[:, 0], both[:, 1])

    def _moment_bits(self, s: Fraction) -> int:
        """Return the binary places of the moments, which are divided by the smallest curvature."""
        with working_precision(_ROUGH_BITS):
            smallest = min(self._scales(real(s - THRESHOLD)))
            return self.bits + _NOISE_BITS + math.ceil(-gmpy2.log2(smallest))

    def _scales(self, excess: Real) -> Reals:
        """Return each wave's curvature, which is the factor that falls with the spin in (2.12).

        For l >= 2 it is multiplied by a function with a zero at the threshold and at infinity.
        """
        ratio = excess * falloff_slope(excess, real(THRESHOLD))
        ends = 4 * _PEAK_EXCESS * excess / (excess + _PEAK_EXCESS) ** 2
        return np.array([ratio**l * (ends if l else 1) for l in self.problem.spins], dtype=object)

    def _disc(self, s: Fraction) -> tuple[Reals, Fixed]:
        """Return the curvatures at one energy, and the rows of r and p: [form, wave, unknown]."""
        problem, bits = self.problem, self._moment_bits(s)
        low, fine, particles = low_for(self.bits), low_for(bits), problem.theory.particles
        with working_precision(-(-(bits + _GUARD_BITS) // _PRECISION_STEP) * _PRECISION_STEP):
            excess = real(s - THRESHOLD)
            scales = self._scales(excess)
            moments, crossed_threshold = crossed_moments(s, problem, bits)
            # This is rho_s. The negative zero in 4 - s - i0 puts s above its cut.
            direct = rho(np.array([gmpy2.mpc(-excess, -real(0))], dtype=object))

            # A monomial has each of its three exponents on rho_s in turn.
            a, b, c = self._exponents.T
            by_turn = stack([moments[:, b, c], moments[:, a, c], moments[:, a, b]], axis=2)
            turns = Fixed.from_reals(parts(powers(direct, problem.nmax)[0]), fine - 1)
            symmetric = matmul(by_turn.transpose(1, 0, 2), turns[self._exponents], fine)

            # The other unknowns are the threshold term's d and the squared couplings.
            others = np.full((len(scales), 1 + len(particles)), real(0), dtype=object)
            others[:, 0] = crossed_threshold
            others[0, 0] += 1 / (direct[0] - 1)
            for column, particle in enumerate(particles, start=1):
                others[:, column] = wave_unit(pi()) * scalar_waves(particle, problem.spins, [s])[0]
            rest = Fixed.from_reals(parts(others), fine)

            # These are the real and the imaginary part of 16 pi a_l: [part, wave, unknown].
            waves = concatenate([symmetric.transpose(2, 1, 0), rest.transpose(2, 0, 1)], axis=2)
            norm = phase_space(excess) / wave_unit(pi())
            factors = Fixed.from_reals(norm / np.stack([sqrt(scales), scales]), fine - 1)
        return scales, matmul(factors[:, :, None, None], waves[:, :, None], low)[:, :, 0]


def _round_the_circle(count: int) -> list[Fraction]:
    """Return energies at even steps in the phase of rho(s), which is 0 to pi along the cut."""
    angles = (math.pi * (i + 0.5) / count for i in range(count))
    excesses = (8 / 3 * math.tan(angle / 2) ** 2 for angle in angles)
    return [THRESHOLD + Fraction(f"{excess:.{_GRID_DIGITS}g}") for excess in excesses]
