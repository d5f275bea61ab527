"""Partial waves at given energies, as the forms of `physics.unitarity`.

A wave's curvature is its largest envelope, and D below is scaled by phase_space.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.transform import GUARD_BITS
from dispboot.physics.bound_states import scalar_waves
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.kinematics import THRESHOLD, cosine, phase_space
from dispboot.physics.normalisation import wave_weights
from dispboot.physics.unitarity import linear_bounds
from dispboot.precision.fixed import LIMB_BITS, Fixed, concatenate, scattered
from dispboot.precision.legendre import even_interpolation
from dispboot.precision.products import matmul
from dispboot.precision.reals import Reals, cos_sin_pi, pi, real, reals, sqrt, working_precision

# Two nodes may be nearly the same angle, which cancels bits in the interpolation.
_INTERPOLATION_GUARD = 64


class Waves:
    """The scales and the block rows of some energies. Arrays are [energy, l, ...]."""

    def __init__(
        self,
        problem: DispersiveProblem,
        bits: int,
        energies: Sequence[Fraction],
        projection: Reals | None = None,
    ) -> None:
        """`projection` [energy, l, line] takes Re M on central lines to its Legendre series.

        Without it, Re M is given at the t nodes and is collocated.
        """
        self._problem, self._ansatz, self._energies = problem, Ansatz(problem), energies
        self._projection = projection
        self._precision = bits + GUARD_BITS + _INTERPOLATION_GUARD
        self._segments = [self._ansatz.segment_of(s) for s in energies]
        with working_precision(self._precision):
            self._excess = reals(s - THRESHOLD for s in energies)
            self._envelopes = []
            for family in self._ansatz.families:
                envelopes = np.full((len(energies), len(problem.spins)), real(0), dtype=object)
                inside = np.array([segment == family.segment for segment in self._segments], bool)
                envelopes[inside, -len(family.spins) :] = family.envelopes(self._excess[inside])
                self._envelopes.append(envelopes)
            self._scale = np.maximum.reduce(self._envelopes)
            turns = {s: cos_sin_pi(s.phase) for s in self._ansatz.segments}
            phases = np.array([turns[s] for s in self._segments], dtype=object).reshape(-1, 2)
            self._cos, self._sin = phases[:, :1], phases[:, 1:]

    @property
    def curvature(self) -> Reals:
        return self._scale

    @property
    def swapped(self) -> np.ndarray:
        """The energies at which D is not a multiple of Im a, so that p is dense too."""
        return (self._sin != 0)[:, 0]

    def p_share(self) -> Reals:
        """At the swapped energies, r is the block form minus p_share times p."""
        with working_precision(self._precision):
            return self._cos * self._block_factors() * self.swapped[:, None]

    def block_forms(self, low: int) -> list[Fixed]:
        """The form of each disc that needs its own wave's unknowns only: p, or see `p_share`."""
        with working_precision(self._precision):
            return self.block_rows(low, self._block_factors())

    def dense_forms(self, real_part: Fixed, low: int) -> Fixed:
        """The other form of each disc: r, or p at the swapped energies. Arguments as in `discs`."""
        if isinstance(self._problem.relation, TwiceSubtracted):
            return self.discs(real_part, low)[0]
        with working_precision(self._precision):
            swapped = self.swapped[:, None]
            factors = np.where(swapped, -self._sin / self._scale, self._cos / sqrt(self._scale))
            dense = _waves_of(self._to_waves(), factors, real_part, low)
            return dense + self._spread(low, self._cos * swapped, None)

    def bounded_forms(self, low: int) -> tuple[list[Fixed], Reals, Reals]:
        """Linear unitarity: each wave's rows and the bounds.

        A bound at zero needs the form at the wave's own scale; otherwise the form is D itself.
        """
        with working_precision(self._precision):
            unit = np.where(self._sin == 0, self._scale, real(1))
            rows = self.block_rows(low, self._scale / unit)
            lower, upper = linear_bounds(self._cos)
            return rows, lower / unit, upper / unit

    def block_rows(self, low: int, factors: Reals | int = 1) -> list[Fixed]:
        """D / curvature times `factors`: for each wave, [energy, the wave's own unknowns]."""
        parts: list[list[Fixed]] = [[] for _ in self._problem.spins]
        with working_precision(self._precision):
            for family, envelopes in zip(self._ansatz.families, self._envelopes, strict=True):
                inside = np.array([segment == family.segment for segment in self._segments], bool)
                values = np.full((len(inside), family.kmax + 1), real(0), dtype=object)
                values[inside] = family.polynomials(self._excess[inside])
                weights = Fixed.from_reals(envelopes / self._scale * factors, low - 1)
                rows = matmul(weights[:, :, None], Fixed.from_reals(values, low - 1)[:, None], low)
                for wave in map(self._problem.spins.index, family.spins):
                    parts[wave].append(rows[:, wave])
        return [concatenate(part, axis=1) for part in parts]

    def discs(self, real_part: Fixed, low: int, unknowns: Fixed | None = None) -> list[Fixed]:
        """r, then p if it is dense or `unknowns` are given, from Re M [energy, node, column].

        The columns are the unknowns, or the solutions in `unknowns` [unknown, solution].
        """
        with working_precision(self._precision):
            root = sqrt(self._scale)
            to_waves = self._to_waves()
            r = _waves_of(to_waves, self._cos / root, real_part, low)
            if any(not particle.spin for particle in self._problem.theory.particles):
                r = r + self._scalar_poles(root, low, unknowns)
            if isinstance(self._problem.relation, TwiceSubtracted):
                return [r] if unknowns is None else [r, self._spread(low, 1, unknowns)]
            r = r + self._spread(low, self._sin * root, unknowns)
            p = _waves_of(to_waves, -self._sin / self._scale, real_part, low)
            return [r, p + self._spread(low, self._cos, unknowns)]

    def _block_factors(self) -> Reals:
        factors = np.repeat(self._cos, len(self._problem.spins), axis=1)
        factors[self.swapped] = sqrt(self._scale[self.swapped]) / self._sin[self.swapped]
        return factors

    def _to_waves(self) -> Reals:
        """Return the matrices [energy, l, node] that take Re M to phase_space E_l, (2.18)."""
        if (series := self._projection) is None:
            nodes = reals(grids.t_nodes(self._problem))
            series = even_interpolation(cosine(self._excess[:, None], nodes))
        factors = phase_space(self._excess)[:, None] / wave_weights(self._problem.spins, pi())
        return series * factors[:, :, None]

    def _spread(self, low: int, factors: Reals | int, unknowns: Fixed | None) -> Fixed:
        """The block rows as rows over all the columns."""
        ansatz, spins = self._ansatz, self._problem.spins
        if unknowns is not None:
            fine = low - math.ceil(max(0, unknowns.magnitude()) / LIMB_BITS)
            blocks = zip(spins, self.block_rows(fine, factors), strict=True)
            values = [matmul(rows, unknowns[ansatz.wave_columns(l)], low) for l, rows in blocks]
        else:
            blocks = zip(spins, self.block_rows(low, factors), strict=True)
            values = [scattered(rows, ansatz.wave_columns(l), ansatz.size) for l, rows in blocks]
        return concatenate([value[:, None] for value in values], axis=1)

    def _scalar_poles(self, root: Reals, low: int, unknowns: Fixed | None) -> Fixed:
        problem, columns = self._problem, self._ansatz.coupling_columns
        waves = np.full((*root.shape, len(problem.theory.particles)), real(0), dtype=object)
        for index, particle in enumerate(problem.theory.particles):
            if not particle.spin:
                exact = scalar_waves(particle, problem.spins, self._energies)
                waves[:, :, index] = exact * phase_space(self._excess)[:, None] / root
        rows = Fixed.from_reals(waves, low - 1)
        if unknowns is not None:
            return matmul(rows, unknowns[columns], low)
        return scattered(rows.rounded(low), columns, self._ansatz.size)


def _waves_of(to_waves: Reals, factors: Reals, real_part: Fixed, low: int) -> Fixed:
    fine = low - 1 - math.ceil(max(0, real_part.magnitude()) / LIMB_BITS)
    return matmul(Fixed.from_reals(to_waves * factors[:, :, None], fine), real_part, low)
