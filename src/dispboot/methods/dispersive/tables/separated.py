"""H at many physical energies, in kmax + 1 terms an entry however many nodes the rule has.

The kernel is a sum of simple poles. For each pole x and each wave, the integrals wanted are

    I_k(x) = int dmu A(mu) P_k(X) / (mu - x),    k = 0, ..., kmax,

where P_k(X) is the radial factor of `sampling`, and A holds all the other factors. Let Y be the
value of X at mu = x. On every segment

    mu - x = n(mu) slope(x) (Y - X),

with the *numerator* n = mu on the segment that runs to infinity, and n = 1 on the others. Let w be
a Legendre polynomial of a degree above kmax. Then

    n(mu) (P_k(X) - w(X) P_k(Y) / w(Y)) / (mu - x)

is a polynomial in X of a lower degree than w, so its values at the zeros X_j of w determine it.
With the Lagrange polynomials L_j of those zeros, and their energies mu_j, that gives

    I_k(x) = sum_j P_k(X_j) n(mu_j) / (mu_j - x) * int dmu A(mu) L_j(X) / n(mu)
             + P_k(Y) / w(Y) * int dmu A(mu) w(X) / (mu - x).

The first integrals do not depend on x, and the last does not depend on k. So no sum over the nodes
is taken for each x and k, as it is in `transform`, whose term for the principal value is added here
too. The formula solves Legendre's recurrence in k in closed form. Unlike the recurrence, it is
stable for poles both on and off the cut.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dispboot.methods.dispersive.ansatz import Angular, Ansatz, Segment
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

# The factors have this many more limbs than the result, since bits cancel between the terms at an
# energy next to a node or to a zero of w. `CLEARANCE` limits how near to them an energy can be.
_GUARD_LIMBS = 3


class SeparatedTransform:
    """H of every basis function at any energies of `grid`, which must lie above the threshold.

    An energy's row is the same to the last bit, whichever other energies it is computed with.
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
        """Return H [energy, basis function]."""
        with working_precision(self._precision):
            return concatenate([part.rows(energies, t) for part in self._parts], axis=1)


@dataclass(frozen=True)
class _Poles:
    """The factors of I_k that depend on x, for one term residue / (mu - x) of the kernel.

    Each energy has its own x. If x does not depend on the energy, the arrays have a single row.
    """

    at_nodes: Fixed  # [energy, node]: the measure times w(X) / (mu - x)
    at_zeros: Fixed  # [energy, zero of w]: residue n(mu_j) / (mu_j - x)
    ratios: Fixed  # [energy, k]: residue P_k(Y) / (slope w(Y))
    slopes: Reals  # [energy]


@dataclass(frozen=True)
class _Direct:
    """The pole at x = s, with its principal value. It does not depend on t, so it is kept."""

    energies: Sequence[Fraction]
    poles: _Poles
    inside: list[int]  # the indices of the energies inside the segment
    angular: list[Angular]  # each family's angular factors at them
    defects: Reals  # their defects, as in `transform`, times 16 / beta
    polynomials: Fixed  # [energy, k]: P_k(Y) inside the segment, and zero outside


class _SegmentShare:
    """H of one segment's basis functions. The caller sets the working precision."""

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
        self._families = ansatz.families_on(segment)
        self._low, self._fine = low_for(bits), low_for(bits) - _GUARD_LIMBS
        self._nodes = variable.nodes(count, bits)
        self._angular = [family.angular(self._nodes.excess) for family in self._families]
        self._direct: _Direct | None = None

        rule = self._zeros_clear_of(grid)
        zeros, self._degree = 2 * rule.nodes - 1, len(rule.nodes)
        self._zeros = segment.excess_at(zeros)
        at_zeros = legendre(zeros, self._degree - 1)
        self._at_zeros = Fixed.from_reals(at_zeros, self._fine)
        at_nodes = legendre(segment.argument(self._nodes.excess), self._degree)
        measure = WAVE_UNIT_OVER_PI * self._nodes.measure / phase_space(self._nodes.excess)
        self._measure = measure * at_nodes[:, -1]
        # Gauss's rule gives the Legendre coefficients of each L_j exactly. From them, `_lagrange`
        # [zero, node] is the measure times L_j / n.
        coefficients = rule.weights[:, None] * at_zeros * (2 * np.arange(self._degree) + 1)
        moments = at_nodes[:, :-1].T * (measure / self._numerator(self._nodes.excess))
        self._lagrange = self._product(
            *(Fixed.from_reals(factor, self._fine - 1) for factor in (coefficients, moments))
        )
        # In partial fractions, P_k(Y) / w(Y) is the sum of P_k(X_j) / (w'(X_j) (Y - X_j)).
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
        for family, at_nodes, inside in zip(
            self._families, self._angular, direct.angular, strict=True
        ):
            angular = Fixed.from_reals(at_nodes(line, weights), fine - 1)
            integrals = [
                scaled_rows(self._product(pole.at_nodes, angular), pole.slopes * factors, fine + 1)
                for pole in poles
            ]
            principal = inside(line, direct.defects)
            missed = Fixed.from_reals(principal, fine + 1).placed(direct.inside, count)
            degrees = slice(family.kmax + 1)
            moments = self._product(self._lagrange, angular)
            # The first pair of factors gives the sum over the zeros. The second gives the integral
            # of w for each pole, and the term for the principal value.
            polynomial = kernel, outer(moments, self._at_zeros[:, degrees], fine)
            rest = stack([*integrals, missed], axis=2), radial[:, :, degrees]
            parts.append(sum_of_products([polynomial, rest], self._low))
        return concatenate(parts, axis=1)

    def _zeros_clear_of(self, grid: Sequence[Fraction]) -> Rule:
        """Return the Gauss rule whose nodes are the zeros of w.

        Its degree is the lowest above kmax at which no zero is next to an energy of the grid.
        """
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
                [family.angular(own) for family in self._families],
                WAVE_UNIT_OVER_PI * defects / phase_space(own),
                Fixed.from_reals(polynomials, self._fine + 1).placed(inside, len(energies)),
            )
        return self._direct

    def _poles(self, excess: Reals, residue: int = 1) -> _Poles:
        """Return the factors for the terms residue / (mu - x), at each x = 4 + excess."""
        at_nodes = cauchy(self._measure, self._nodes.excess, excess, self._fine)
        at_zeros = cauchy(residue * self._numerator(self._zeros), self._zeros, excess, self._fine)
        start, end = self._segment.start, self._segment.end
        slopes = excess * 0 + real((start - end) / 2) if end else (excess + 4) / real(2 * start)
        ratios = self._product(at_zeros, self._partial_fractions).rounded(self._fine + 1)
        return _Poles(at_nodes, at_zeros, ratios, slopes)

    def _product(self, left: Fixed, right: Fixed) -> Fixed:
        return sum_of_products([(left, right)], self._fine)

    def _numerator(self, excess: Reals) -> Reals:
        """Return n(mu) at mu = 4 + excess."""
        return excess + 4 if self._segment.end is None else excess * 0 + 1
