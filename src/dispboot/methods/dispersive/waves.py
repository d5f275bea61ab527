"""The partial waves at given energies, as the forms p and r of `physics.unitarity`.

The ansatz gives D_l, and the dispersion relation gives the sum of the E_l over the waves (see
`ansatz` for the symbols). At the t nodes that is the square linear system (2.18),

    E(s, t_j) = 16 pi sum_l (2l + 1) E_l(s) P_l(z_j),

and solving it for the E_l is the *collocation*. A wave's curvature c is its largest envelope. With
f = beta D_l / c, turning back by the phase psi gives

    r = cos(psi) beta E_l / sqrt(c) + sin(psi) sqrt(c) f,
    p = -sin(psi) beta E_l / c + cos(psi) f.

For the twice-subtracted relation psi = 0, so E is Re M and p = f. The partial waves of any scalar
poles are added to r, as in the paper's section 4.

The row of f has only the wave's own unknowns, so it is a *block row*, while that of E_l is *dense*
(see `dispboot.assembly`). Where sin(psi) is not zero, p and r are both dense. Those energies are
*swapped*: a program holds p and r + p_share p there (`assembly.rows.FormSwap`).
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

# Next to a pole of the collocation (see `grids`) its equations are nearly singular. These further
# bits make up for what cancels in solving them. The margin is empirical.
_INTERPOLATION_GUARD = 64


class Waves:
    """The forms of all the waves at some energies. Arrays are [energy, l, ...].

    An argument `low` is the lowest limb of the result, as in `precision.fixed`.
    """

    def __init__(
        self,
        problem: DispersiveProblem,
        bits: int,
        energies: Sequence[Fraction],
        projection: Reals | None = None,
    ) -> None:
        """Prepare the envelopes and the phases at the energies.

        Re M is given at the t nodes and is collocated, unless there is a `projection`. Then it is
        given on central lines, and those matrices [energy, l, line] take it to its Legendre series.
        """
        self._problem, self._ansatz, self._energies = problem, Ansatz(problem), energies
        self._projection = projection
        self._precision = bits + GUARD_BITS + _INTERPOLATION_GUARD
        segments = [self._ansatz.segment_of(s) for s in energies]
        with working_precision(self._precision):
            self._excess = reals(s - THRESHOLD for s in energies)
            # Each family is kept with a mask of the energies on its segment, and its envelopes.
            self._families = []
            for family in self._ansatz.families:
                envelopes = np.full((len(energies), len(problem.spins)), real(0), dtype=object)
                inside = np.array([segment == family.segment for segment in segments], bool)
                envelopes[inside, -len(family.spins) :] = family.envelopes(self._excess[inside])
                self._families.append((family, inside, envelopes))
            self.curvature = np.maximum.reduce([envelopes for _, _, envelopes in self._families])
            turns = {s: cos_sin_pi(s.phase) for s in self._ansatz.segments}
            phases = np.array([turns[s] for s in segments], dtype=object).reshape(-1, 2)
            self._cos, self._sin = phases[:, :1], phases[:, 1:]
        self.swapped = (self._sin != 0)[:, 0]

    def p_share(self) -> Reals:
        """Return sqrt(c) cot(psi) at the swapped energies, and zero at the others."""
        with working_precision(self._precision):
            return self._cos * self._block_factors() * self.swapped[:, None]

    def block_forms(self, low: int) -> list[Fixed]:
        """Return each wave's block rows of the discs: p, or r + p_share p where swapped."""
        with working_precision(self._precision):
            return self._block_rows(low, self._block_factors())

    def dense_forms(self, real_part: Fixed, low: int) -> Fixed:
        """Return the dense rows of the discs: r, or p where swapped. See `discs` for the axes."""
        if isinstance(self._problem.relation, TwiceSubtracted):
            return self.discs(real_part, low)[0]
        with working_precision(self._precision):
            swapped = self.swapped[:, None]
            factors = np.where(
                swapped, -self._sin / self.curvature, self._cos / sqrt(self.curvature)
            )
            dense = _waves_of(self._to_waves(), factors, real_part, low)
            return dense + self._spread(low, self._cos * swapped, None)

    def bounded_forms(self, low: int) -> tuple[list[Fixed], Reals, Reals]:
        """Return each wave's block rows of linear unitarity, and their lower and upper bounds.

        Where sin(psi) = 0 one bound is zero, and it must be resolved at the wave's own scale, so
        the form is f. Elsewhere both bounds are of order 1, and the form is beta D_l.
        """
        with working_precision(self._precision):
            unit = np.where(self._sin == 0, self.curvature, real(1))
            rows = self._block_rows(low, self.curvature / unit)
            lower, upper = linear_bounds(self._cos)
            return rows, lower / unit, upper / unit

    def _block_rows(self, low: int, factors: Reals | int = 1) -> list[Fixed]:
        """Return f times `factors` [energy, l]: for each wave, [energy, its own unknowns]."""
        parts: list[list[Fixed]] = [[] for _ in self._problem.spins]
        with working_precision(self._precision):
            for family, inside, envelopes in self._families:
                values = np.full((len(inside), family.kmax + 1), real(0), dtype=object)
                values[inside] = family.polynomials(self._excess[inside])
                weights = Fixed.from_reals(envelopes / self.curvature * factors, low - 1)
                rows = matmul(weights[:, :, None], Fixed.from_reals(values, low - 1)[:, None], low)
                for wave in map(self._problem.spins.index, family.spins):
                    parts[wave].append(rows[:, wave])
        return [concatenate(part, axis=1) for part in parts]

    def discs(self, real_part: Fixed, low: int, unknowns: Fixed | None = None) -> list[Fixed]:
        """Return [r, p], each [energy, l, column], from E(s, t) as [energy, node, column].

        The columns are the unknowns, or the solutions in `unknowns` [unknown, solution]. For the
        twice-subtracted relation the rows of p are block rows, so without `unknowns` p is left out.
        """
        with working_precision(self._precision):
            root = sqrt(self.curvature)
            to_waves = self._to_waves()
            r = _waves_of(to_waves, self._cos / root, real_part, low)
            if any(not particle.spin for particle in self._problem.theory.particles):
                r = r + self._scalar_poles(root, low, unknowns)
            if isinstance(self._problem.relation, TwiceSubtracted):
                return [r] if unknowns is None else [r, self._spread(low, 1, unknowns)]
            r = r + self._spread(low, self._sin * root, unknowns)
            p = _waves_of(to_waves, -self._sin / self.curvature, real_part, low)
            return [r, p + self._spread(low, self._cos, unknowns)]

    def _block_factors(self) -> Reals:
        """Return the factors that take f to the forms of `block_forms`."""
        factors = np.repeat(self._cos, len(self._problem.spins), axis=1)
        factors[self.swapped] = sqrt(self.curvature[self.swapped]) / self._sin[self.swapped]
        return factors

    def _to_waves(self) -> Reals:
        """Return the matrices [energy, l, node] that take E(s, t) at the nodes to beta E_l."""
        if (series := self._projection) is None:
            nodes = reals(grids.t_nodes(self._problem))
            series = even_interpolation(cosine(self._excess[:, None], nodes))
        factors = phase_space(self._excess)[:, None] / wave_weights(self._problem.spins, pi())
        return series * factors[:, :, None]

    def _spread(self, low: int, factors: Reals | int, unknowns: Fixed | None) -> Fixed:
        """Return f times `factors` as [energy, l, column], over all unknowns or the solutions."""
        ansatz, spins = self._ansatz, self._problem.spins
        if unknowns is not None:
            fine = low - math.ceil(max(0, unknowns.magnitude()) / LIMB_BITS)
            blocks = zip(spins, self._block_rows(fine, factors), strict=True)
            values = [matmul(rows, unknowns[ansatz.wave_columns(l)], low) for l, rows in blocks]
        else:
            blocks = zip(spins, self._block_rows(low, factors), strict=True)
            values = [scattered(rows, ansatz.wave_columns(l), ansatz.size) for l, rows in blocks]
        return concatenate([value[:, None] for value in values], axis=1)

    def _scalar_poles(self, root: Reals, low: int, unknowns: Fixed | None) -> Fixed:
        """Return what the scalar poles add to r, as [energy, l, column]. `root` is sqrt(c)."""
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
    """Return beta E_l times `factors` [energy, l], as [energy, l, column].

    The matrices get as many more limbs as multiplying them by `real_part` costs.
    """
    fine = low - 1 - math.ceil(max(0, real_part.magnitude()) / LIMB_BITS)
    return matmul(Fixed.from_reals(to_waves * factors[:, :, None], fine), real_part, low)
