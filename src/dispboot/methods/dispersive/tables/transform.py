"""The dispersive integral H(s, t), as a matrix product of a kernel and samples of Disc M.

With the kernel K of `physics.dispersion`, and a rule of `nodes` with the weights dmu_n,

    H(s, t) = (1/pi) sum_n dmu_n K(mu_n, s, t) Disc M(mu_n, t) + (1/pi) defect(x) Disc M(x, t).

The last term is there only if K has a pole x on the cut, at s or at u. The *defect* is the rule's
error on a bare pole (`precision.quadrature.Rule.pole_defect`), and adding it makes the sum a
principal value. So H here is always real.

At a fractional order, (6.7), Disc M stands for the D(mu, t) of `dispersive.ansatz`, and K is
multiplied by |G(mu, t) / G(s, t)|. That ratio is 1 at the pole, and H is then the sum E(s, t).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import gmpy2
import numpy as np

from dispboot.methods.dispersive.ansatz import Ansatz, Family, Segment
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.nodes import CutNodes, SplitCut, WholeCut
from dispboot.methods.dispersive.tables.sampling import Factors, Samples
from dispboot.physics.kinematics import (
    SYMMETRIC_POINT,
    THRESHOLD,
    crossed,
    falloff_slope,
    phase_space,
)
from dispboot.physics.lines import Line, central_kernel
from dispboot.physics.normalisation import WAVE_UNIT_OVER_PI
from dispboot.precision.cauchy import cauchy
from dispboot.precision.fixed import LIMB_BITS, Fixed, concatenate, low_for
from dispboot.precision.products import matmul, outer
from dispboot.precision.reals import Reals, product_of_powers, real, reals, working_precision

# MPFR numbers carry this many more bits than the result needs, for what cancels next to a pole and
# in the recurrences of the Legendre polynomials. The margin is empirical.
GUARD_BITS = 96
# The factors of this many rules are kept, which serves an audit on three segments. A rule with more
# than this many factors is not kept, so that all of them together take some tens of megabytes.
_KEPT_RULES, _KEPT_FACTORS = 18, 20_000


@dataclass(frozen=True)
class Quadrature:
    """The variable and the number of nodes for each segment of the cut."""

    variables: tuple[WholeCut | SplitCut, ...]
    counts: tuple[int, ...]

    def on(self, ansatz: Ansatz) -> Iterator[tuple[Segment, WholeCut | SplitCut, int]]:
        return zip(ansatz.segments, self.variables, self.counts, strict=True)


def pole_position(s: Fraction, t: Fraction) -> Fraction:
    """Return the larger of s and u. It is the only pole of the kernel that can lie on the cut."""
    return s if s > 4 else max(s, crossed(s, t))


def subtraction_factors(
    problem: DispersiveProblem, excess: Reals, energies: Sequence[Fraction], t: Fraction
) -> tuple[Reals, Reals]:
    """Return the factors of |G(mu, t) / G(s, t)| that the measure of `nodes.CutNodes` lacks.

    The first array has prod_i (s_i + mu - 4 + t)**-r_i at each mu = 4 + excess, and the second
    1 / |G(s, t)| at each energy. Both are 1 for the twice-subtracted relation.
    """
    if not (splits := problem.relation.splits):
        return np.full(len(excess), real(1)), np.full(len(energies), real(1))
    at_nodes = [(excess + real(b.energy + t), b.power) for b in splits]
    at_energies = [
        (reals(abs((b.energy - s) * (b.energy - crossed(s, t))) for s in energies), b.power)
        for b in splits
    ]
    return real(1) / product_of_powers(at_nodes), product_of_powers(at_energies)


class Transform:
    """H of every basis function, or of the solutions in `unknowns` [unknown, solution]."""

    def __init__(
        self,
        problem: DispersiveProblem,
        bits: int,
        quadrature: Quadrature,
        unknowns: Fixed | None = None,
    ) -> None:
        self._precision = bits + GUARD_BITS
        self._of_solutions = unknowns is not None
        ansatz = Ansatz(problem)
        with working_precision(self._precision):
            self._parts = [
                SegmentTransform(ansatz, *x, bits, unknowns) for x in quadrature.on(ansatz)
            ]

    def rows(self, energies: Sequence[Fraction], t: Fraction) -> Fixed:
        """Return H [energy, column]. The energies may lie below the threshold too."""
        with working_precision(self._precision):
            parts = [part.rows(energies, t) for part in self._parts]
        return sum(parts[1:], parts[0]) if self._of_solutions else concatenate(parts, axis=1)


def _rule(
    families: tuple[Family, ...], variable: WholeCut | SplitCut, count: int, bits: int
) -> tuple[CutNodes, Reals, Factors]:
    """Return a rule's nodes, its measure for the samples, and the families' factors at the nodes.

    A small rule is kept for each working precision. An amplitude and its subtraction mostly use the
    same rules, and so do the searches for their numbers of nodes.
    """
    size = count * sum(len(family.spins) + family.kmax + 1 for family in families)
    make = _kept_rule if size <= _KEPT_FACTORS else _kept_rule.__wrapped__
    return make(families, variable, count, bits, gmpy2.get_context().precision)


@lru_cache(maxsize=_KEPT_RULES)
def _kept_rule(
    families: tuple[Family, ...],
    variable: WholeCut | SplitCut,
    count: int,
    bits: int,
    precision: int,
) -> tuple[CutNodes, Reals, Factors]:
    nodes = variable.nodes(count, bits)
    measure = WAVE_UNIT_OVER_PI * nodes.measure / phase_space(nodes.excess)
    return nodes, measure, Factors(families, nodes.excess, low_for(bits) - 2)


class SegmentTransform:
    """One segment's share of H. The caller sets the working precision."""

    def __init__(
        self,
        ansatz: Ansatz,
        segment: Segment,
        variable: WholeCut | SplitCut,
        count: int,
        bits: int,
        unknowns: Fixed | None = None,
    ) -> None:
        self._ansatz, self._segment, self._variable = ansatz, segment, variable
        self._unknowns, self._low = unknowns, low_for(bits)
        self._families = ansatz.families_on(segment)
        self._nodes, self._measure, factors = _rule(self._families, variable, count, bits)
        self._samples = Samples(ansatz, factors, unknowns)
        self._poles: tuple[list[Fraction], Samples, Reals] | None = None

    def rows(self, energies: Sequence[Fraction], t: Fraction) -> Fixed:
        positions = [pole_position(s, t) for s in energies]
        return self._integrals(Line.of_fixed(t), *self._kernel(energies, t), positions)

    def _integrals(
        self, line: Line, weights: Fixed, factors: Reals, positions: Sequence[Fraction]
    ) -> Fixed:
        """Return the integrals [energy, column] along a line.

        The kernel, with the measure, is `weights` [energy, node] times `factors` [energy]. Each
        energy's pole is at its entry of `positions`.
        """
        if self._unknowns is None and len(positions) <= self._ansatz.problem.kmax:
            plain = self._samples.integrated(weights, line, weights.low + 1)
        else:
            plain = matmul(weights, self._samples.at(line), weights.low + 1)
        plain = outer(
            Fixed.from_reals(factors[:, None], self._low - max(0, plain.high)), plain, self._low
        )
        inside = [index for index, x in enumerate(positions) if self._segment.holds(x)]
        if not inside:
            return plain
        residues = self._principal_value_terms([positions[index] for index in inside], line)
        return plain + residues.placed(inside, len(positions))

    def _kernel(self, energies: Sequence[Fraction], t: Fraction) -> tuple[Fixed, Reals]:
        """Return the `weights` and the `factors` of `_integrals` for the relation at fixed t."""
        problem, excess, centre = self._ansatz.problem, self._nodes.excess, 2 - t / 2
        weights, factors = subtraction_factors(problem, excess, energies, t)
        offsets = excess + real(THRESHOLD - centre), reals(s - centre for s in energies)
        a, x, y, b = problem.relation.kernel(*offsets)
        return self._cauchy(a * weights, x, y, b * factors)

    def _cauchy(
        self, weights: Reals, x: Reals, y: Reals, factors: Reals, growth: int = 0
    ) -> tuple[Fixed, Reals]:
        """Return the measure times weights / (x - y) as [energy, node], and the `factors`.

        The matrix has as many more binary places as multiplying it by the factors will cost, and
        `growth` more for samples that are large.
        """
        low = self._low - 1 + low_for(max(0, gmpy2.get_exp(factors.max())) + growth)
        return cauchy(weights * self._measure, x, y, low), factors

    def _principal_value_terms(self, positions: list[Fraction], line: Line) -> Fixed:
        """Return the term with the defect for each of these poles: [pole, column]."""
        # The same poles are usually asked for at every t, so their samples are kept.
        if self._poles is None or self._poles[0] != positions:
            excess = reals(x - THRESHOLD for x in positions)
            defects = self._nodes.rule.pole_defect(self._variable.variable(excess))
            factors = WAVE_UNIT_OVER_PI * defects / phase_space(excess)
            at_poles = Factors(self._families, excess, self._low - 1)
            self._poles = positions, Samples(self._ansatz, at_poles, self._unknowns), factors
        _, samples, factors = self._poles
        return samples.at(line, factors).rounded(self._low)


class CentralTransform(SegmentTransform):
    """The same integral along a central line, with the kernel of `physics.lines.central_kernel`."""

    def rows(self, energies: Sequence[Fraction], t: Fraction) -> Fixed:
        """Return the integrals [energy, column] on the line that tends to `t` at high energy."""
        line = Line(t - SYMMETRIC_POINT)
        weights, at_nodes, x = central_kernel(line, self._nodes.excess + 4, reals(energies))
        kernel = self._cauchy(weights, at_nodes, x, x, self._growth(line))
        return self._integrals(line, *kernel, energies)

    def _growth(self, line: Line) -> int:
        """Return the bits by which the highest wave's samples on a line outgrow a spare limb.

        Below its physical angles a line has P_l(z) of about R**l, with R = |z| + sqrt|z**2 - 1|.
        A wave falls like rho**l, and beside a light spinning state that no longer makes up for it.
        """
        problem, excess = self._ansatz.problem, self._nodes.excess.astype(float)
        angle = line.angle(excess)
        radius = np.sqrt(np.abs(1 + angle)) + np.sqrt(np.abs(angle))
        rho = excess * falloff_slope(excess, float(problem.theory.t_limit))
        is_unphysical = (angle > 0) | (angle < -1)
        largest = (radius * rho).max(where=is_unphysical & np.isfinite(radius), initial=1)
        return max(0, math.ceil(problem.lmax * math.log2(largest)) - LIMB_BITS)
