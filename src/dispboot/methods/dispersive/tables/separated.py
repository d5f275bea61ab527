"""H at many physical energies, in kmax + 1 terms an entry however many nodes the rule has.

Let w be the Legendre polynomial of a degree above kmax, and Y the value of X at a pole x of the
kernel. Then (P_k(X) - w(X) P_k(Y) / w(Y)) / (mu - x) is a polynomial of lower degree than w, and
its values at the zeros of w give its integral. What is left is one integral of w for each wave
and pole, times P_k(Y) / w(Y). That solves Legendre's recurrence in k in closed form, and unlike
the recurrence it is stable for poles on and off the cut.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dispboot.methods.dispersive.ansatz import Ansatz, Segment
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.nodes import SplitCut, WholeCut
from dispboot.methods.dispersive.tables.transform import GUARD_BITS, Quadrature, subtraction_factors
from dispboot.physics.kinematics import THRESHOLD, phase_space
from dispboot.physics.lines import Line
from dispboot.physics.normalisation import WAVE_UNIT_OVER_PI
from dispboot.precision.cauchy import cauchy
from dispboot.precision.fixed import Fixed, concatenate, low_for, stack
from dispboot.precision.legendre import legendre
from dispboot.precision.products import outer, scaled_rows
from dispboot.precision.quadrature import CLEARANCE, Rule, gauss_legendre
from dispboot.precision.reals import Reals, real, reals, working_precision
from dispboot.precision.residues import sum_of_products

# An energy next to a node or to a zero of w cancels bits between the terms.
_GUARD_LIMBS = 3


class SeparatedTransform:
    """H of every basis function at any of `grid`, which lies above threshold.

    A row has the same bits whatever rows it comes with.
    """

    def __init__(
        self,
        problem: DispersiveProblem,
        bits: int,
        quadrature: Quadrature,
        grid: Sequence[Fraction],
    ) -> None:
        self._precision = bits + GUARD_BITS
        ansatz = Ansatz(problem)
        with working_precision(self._precision):
            self._parts = [_SegmentShare(ansatz, *x, bits, grid) for x in quadrature.on(ansatz)]

    def rows(self, energies: Sequence[Fraction], t: Fraction) -> Fixed:
        """[energy, basis function]."""
        with working_precision(self._precision):
            return concatenate([part.rows(energies, t) for part in self._parts], axis=1)


@dataclass(frozen=True)
class _Poles:
    """One pole of the kernel for each energy."""

    at_nodes: Fixed  # [energy, node]: w(X) d mu / (mu - x)
    at_zeros: Fixed  # [energy, zero of w]: the kernel, which is residue / (slope (Y - X))
    ratios: Fixed  # [energy, k]: residue P_k(Y) / (slope w(Y))
    slopes: Reals


@dataclass(frozen=True)
class _Direct:
    """The pole at s, which does not depend on t."""

    energies: Sequence[Fraction]
    poles: _Poles
    inside: list[int]
    excess: Reals  # of the energies inside the segment
    defects: Reals  # what the rule misses of their principal values
    polynomials: Fixed  # [energy, k]: P_k(Y) inside the segment, and zero outside


class _SegmentShare:
    def __init__(
        self,
        ansatz: Ansatz,
        segment: Segment,
        variable: WholeCut | SplitCut,
        count: int,
        bits: int,
        grid: Sequence[Fraction],
    ) -> None:
        self._problem, self._segment, self._variable = ansatz.problem, segment, variable
        self._families = [family for family in ansatz.families if family.segment == segment]
        self._low, self._fine = low_for(bits), low_for(bits) - _GUARD_LIMBS
        self._nodes = variable.nodes(count, bits)
        self._direct: _Direct | None = None

        rule = self._zeros_clear_of(grid)
        zeros, self._degree = 2 * rule.nodes - 1, len(rule.nodes)
        self._zeros = segment.excess_at(zeros)
        at_zeros = legendre(zeros, self._degree - 1)
        self._at_zeros = Fixed.from_reals(at_zeros, self._fine)
        at_nodes = legendre(segment.argument(self._nodes.excess), self._degree)
        measure = WAVE_UNIT_OVER_PI * self._nodes.measure / phase_space(self._nodes.excess)
        self._measure = measure * at_nodes[:, -1]
        # The Lagrange polynomial of each zero, from Gauss's rule for its Legendre coefficients.
        coefficients = rule.weights[:, None] * at_zeros * (2 * np.arange(self._degree) + 1)
        moments = at_nodes[:, :-1].T * (measure / self._numerator(self._nodes.excess))
        self._lagrange = self._product(
            *(Fixed.from_reals(factor, self._fine - 1) for factor in (coefficients, moments))
        )
        derivatives = self._degree * at_zeros[:, -1:] / (1 - zeros * zeros)[:, None]
        self._partial_fractions = Fixed.from_reals(at_zeros / derivatives, self._fine)

    def rows(self, energies: Sequence[Fraction], t: Fraction) -> Fixed:
        count, fine, line = len(energies), self._fine, Line.of_fixed(t)
        direct = self._direct_pole(energies)
        _, *others = self._problem.relation.kernel_poles(np.array(energies, dtype=object), t)
        poles = [direct.poles]
        poles += [self._poles(reals(np.ravel(x - THRESHOLD)), residue) for x, residue in others]
        weights, factors = subtraction_factors(self._problem, self._nodes.excess, energies, t)
        kernel = sum((pole.at_zeros for pole in poles[1:]), poles[0].at_zeros)
        kernel = scaled_rows(kernel, factors, fine + 1)
        ratios = [pole.ratios.stretched(count) for pole in poles]
        radial = stack([*ratios, direct.polynomials], axis=1)

        parts = []
        for family in self._families:
            angular = Fixed.from_reals(family.angular(self._nodes.excess, line, weights), fine - 1)
            integrals = [
                scaled_rows(self._product(pole.at_nodes, angular), pole.slopes * factors, fine + 1)
                for pole in poles
            ]
            principal = family.angular(direct.excess, line, direct.defects)
            missed = Fixed.from_reals(principal, fine + 1).placed(direct.inside, count)
            degrees = slice(family.kmax + 1)
            moments = self._product(self._lagrange, angular)
            polynomial = kernel, outer(moments, self._at_zeros[:, degrees], fine)
            rest = stack([*integrals, missed], axis=2), radial[:, :, degrees]
            parts.append(sum_of_products([polynomial, rest], self._low))
        return concatenate(parts, axis=1)

    def _zeros_clear_of(self, grid: Sequence[Fraction]) -> Rule:
        inside = reals(s - THRESHOLD for s in grid if self._segment.holds(s))
        places = ((self._segment.argument(inside) + 1) / 2).astype(float)
        degree = max(2, *(family.kmax + 1 for family in self._families))
        while gauss_legendre(degree).clearance(places) < CLEARANCE:
            degree += 1
        return gauss_legendre(degree)

    def _direct_pole(self, energies: Sequence[Fraction]) -> _Direct:
        if self._direct is None or self._direct.energies != energies:
            excess = reals(s - THRESHOLD for s in energies)
            inside = [index for index, s in enumerate(energies) if self._segment.holds(s)]
            own = excess[inside]
            defects = self._nodes.rule.pole_defect(self._variable.variable(own))
            polynomials = legendre(self._segment.argument(own), self._degree - 1)
            self._direct = _Direct(
                energies,
                self._poles(excess),
                inside,
                own,
                WAVE_UNIT_OVER_PI * defects / phase_space(own),
                Fixed.from_reals(polynomials, self._fine + 1).placed(inside, len(energies)),
            )
        return self._direct

    def _poles(self, excess: Reals, residue: int = 1) -> _Poles:
        """Of residue / (mu - x), at x = 4 + excess."""
        at_nodes = cauchy(self._measure, self._nodes.excess, excess, self._fine)
        at_zeros = cauchy(residue * self._numerator(self._zeros), self._zeros, excess, self._fine)
        start, end = self._segment.start, self._segment.end
        slopes = excess * 0 + real((start - end) / 2) if end else (excess + 4) / real(2 * start)
        ratios = self._product(at_zeros, self._partial_fractions).rounded(self._fine + 1)
        return _Poles(at_nodes, at_zeros, ratios, slopes)

    def _product(self, left: Fixed, right: Fixed) -> Fixed:
        return sum_of_products([(left, right)], self._fine)

    def _numerator(self, excess: Reals) -> Reals:
        """Times this, 1 / (mu - x) is a constant over Y - X."""
        return excess + 4 if self._segment.end is None else excess * 0 + 1
