"""The rows of the rho ansatz."""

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
from dispboot.physics.bound_states import scalar_waves
from dispboot.physics.kinematics import THRESHOLD, Points, falloff_slope, phase_space
from dispboot.physics.normalisation import wave_unit
from dispboot.precision.fixed import Fixed, concatenate, low_for, stack
from dispboot.precision.products import matmul
from dispboot.precision.reals import Real, Reals, pi, real, reals, sqrt, working_precision

_NOISE_BITS = 4
_GUARD_BITS = 42
# The monomials grow more dependent with each order, and the whitening spends that many bits.
_BITS_PER_ORDER, _SPARE_BITS = 3, 24


def rho_bits(problem: RhoProblem) -> int:
    """The binary places of the rows. Whether they were enough is checked after whitening."""
    least = ROW_BITS + _NOISE_BITS
    safe = least + _BITS_PER_ORDER * problem.nmax + _SPARE_BITS
    return chosen_bits(problem.bits, least, safe)


class RhoRows(ProblemRows):
    """Every unknown enters every wave, so p and r are both dense and there are no blocks."""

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

    def discs(self, energies: Sequence[Fraction], unknowns: Fixed | None = None) -> Iterator[Discs]:
        problem = self.problem
        if problem.nodes is not None and unknowns is None:
            needed = max(needed_nodes(s, problem.lmax, self._moment_bits(s)) for s in energies)
            if problem.nodes < needed:
                raise PrecisionError(
                    f"{problem.nodes} quadrature nodes are too few for {self.bits} bits: "
                    f"{needed} are needed"
                )
        step = max(1, SLAB_ROWS // len(problem.spins))
        for start in range(0, len(energies), step):
            curvature, forms = zip(*map(self._disc, energies[start : start + step]), strict=True)
            both = stack(forms)
            if unknowns is not None:
                both = matmul(both, unknowns, low_for(self.bits))
            yield Discs(np.array(curvature), both[:, 0], both[:, 1])

    def _moment_bits(self, s: Fraction) -> int:
        """With the bits that the scale of the smallest wave magnifies."""
        with working_precision(64):
            smallest = min(self._scales(real(s - THRESHOLD)))
            return self.bits + _NOISE_BITS + math.ceil(-gmpy2.log2(smallest))

    def _scales(self, excess: Real) -> Reals:
        """The curvatures: rho**l, and for l >= 2 a zero at threshold and at infinity."""
        ratio = excess * falloff_slope(excess, real(THRESHOLD))
        ends = 64 * excess / (excess + 16) ** 2
        return np.array([ratio**l * (ends if l else 1) for l in self.problem.spins], dtype=object)

    def _disc(self, s: Fraction) -> tuple[Reals, Fixed]:
        """One energy's curvature, and its r and p: [form, wave, unknown]."""
        problem, bits = self.problem, self._moment_bits(s)
        low, fine = low_for(self.bits), low_for(bits)
        # Few distinct precisions, so that energies share their quadrature rules.
        with working_precision(-(-(bits + _GUARD_BITS) // 128) * 128):
            excess = real(s - THRESHOLD)
            scales = self._scales(excess)
            moments, crossed_threshold = crossed_moments(s, problem, bits)
            # 4 - s - i0 puts s above its cut.
            direct = rho(np.array([gmpy2.mpc(-excess, -real(0))], dtype=object))

            # A monomial has each of its three exponents on rho_s in turn.
            a, b, c = self._exponents.T
            by_turn = stack([moments[:, b, c], moments[:, a, c], moments[:, a, b]], axis=2)
            turns = Fixed.from_reals(_parts(powers(direct, problem.nmax)[0]), fine - 1)
            symmetric = matmul(by_turn.transpose(1, 0, 2), turns[self._exponents], fine)

            others = np.full(
                (len(scales), 1 + len(problem.theory.particles)), real(0), dtype=object
            )
            others[:, 0] = crossed_threshold
            others[0, 0] += 1 / (direct[0] - 1)
            for column, particle in enumerate(problem.theory.particles, start=1):
                others[:, column] = wave_unit(pi()) * scalar_waves(particle, problem.spins, [s])[0]
            waves = concatenate(
                [
                    symmetric.transpose(2, 1, 0),
                    Fixed.from_reals(_parts(others), fine).transpose(2, 0, 1),
                ],
                axis=2,
            )
            norm = phase_space(excess) / wave_unit(pi())
            factors = Fixed.from_reals(norm / np.stack([sqrt(scales), scales]), fine - 1)
        return scales, matmul(factors[:, :, None, None], waves[:, :, None], low)[:, :, 0]


def _round_the_circle(count: int) -> list[Fraction]:
    """The whole cut: even steps in the angle of rho(s), which runs from 0 to pi along it."""
    angles = (math.pi * (i + 0.5) / count for i in range(count))
    return [THRESHOLD + Fraction(f"{8 / 3 * math.tan(angle / 2) ** 2:.10g}") for angle in angles]


def _parts(values: np.ndarray) -> Reals:
    """The real and the imaginary parts, along a new last axis."""
    pairs = [(value.real, value.imag) for value in values.ravel()]
    return np.array(pairs, dtype=object).reshape(*values.shape, 2)
