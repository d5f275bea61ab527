"""Quadrature rules along the cut, in variables that make the integrands smooth.

A *variable* maps 0 < v < 1 to a segment of the cut (`dispersive.ansatz`). Its method `nodes`
returns a rule with `count` nodes for integrals to `bits` binary places, and its method `variable`
returns the v of the energies mu = 4 + excess. The caller sets the working precision.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import gmpy2
import numpy as np

from dispboot.methods.dispersive.ansatz import Segment
from dispboot.physics.dispersion import Split
from dispboot.physics.kinematics import THRESHOLD
from dispboot.precision.quadrature import Rule, gauss_legendre, tanh_sinh
from dispboot.precision.reals import Reals, exp, log, product_of_powers, real, sqrt

# For `bits` binary places, the tanh-sinh rule runs to within 2**-(bits + this) of its ends. Beyond
# that it takes the integrand for a pure power. The margin is empirical.
_END_GUARD_BITS = 40


@dataclass(frozen=True)
class CutNodes:
    """A rule in v, with the energies and the weights that it gives for an integral over mu."""

    rule: Rule
    excess: Reals  # mu - 4
    measure: Reals  # d mu, times the factors |mu - s_i|**-r_i of |G| at a fractional order


@dataclass(frozen=True)
class WholeCut:
    """The variable of the twice-subtracted relation, with a Gauss-Legendre rule on the whole cut.

        mu - 4 = 16 rho / (1 - rho)**2,        sqrt(rho) = bend ((1 + 1/bend)**v - 1)

    This is the rho of (2.12), and the integrand is analytic in sqrt(rho). But the kernel may have
    poles close to the threshold, which would slow the convergence. The exponential stretches the
    range of sqrt(rho) below about `bend`, and so moves those poles away from the end.
    """

    bend: Fraction

    def nodes(self, count: int, bits: int) -> CutNodes:
        return _whole_cut_nodes(self.bend, count, gmpy2.get_context().precision)

    def variable(self, excess: Reals) -> Reals:
        bend = real(self.bend)
        root = sqrt(excess) / (sqrt(excess + 4) + 2)
        return log(1 + root / bend) / gmpy2.log(1 + 1 / bend)


@lru_cache(maxsize=16)
def _whole_cut_nodes(exact_bend: Fraction, count: int, precision: int) -> CutNodes:
    """Return `WholeCut.nodes`. They are kept for each working `precision`, since rules recur."""
    rule, bend = gauss_legendre(count), real(exact_bend)
    rate = gmpy2.log(1 + 1 / bend)
    root = bend * (exp(rate * rule.nodes) - 1)
    rho = root * root
    slope = 32 * root * (1 + rho) / (1 - rho) ** 3 * rate * (root + bend)
    return CutNodes(rule, 16 * rho / (1 - rho) ** 2, slope * rule.weights)


@dataclass(frozen=True)
class SplitCut:
    """The variable of one segment of the fractional relation, with a tanh-sinh rule.

    That rule copes with the branch points of G at the segment's ends. The variable is

        mu = 4 + (end - 4) v**2          on the first segment,
        mu = start + (end - start) v     on one between two splits,
        mu = start / (1 - v)**2          on the last.

    The squares make sqrt(mu - 4) smooth at the threshold, and 1 / sqrt(mu) at infinity.
    """

    segment: Segment
    splits: tuple[Split, ...]

    def nodes(self, count: int, bits: int) -> CutNodes:
        return _kept_nodes(self, count, bits, gmpy2.get_context().precision)

    def fresh_nodes(self, count: int, bits: int) -> CutNodes:
        start, end = self.segment.start, self.segment.end
        powers = {split.energy: split.power for split in self.splits}
        # The integrand goes like v**(ends[0] - 1) and (1 - v)**(ends[1] - 1) at the two ends.
        ends = (1 - powers.get(start, 0), 1 - powers[end] if end else 4 * sum(powers.values()))
        rule = tanh_sinh(count, bits + _END_GUARD_BITS, (Fraction(ends[0]), Fraction(ends[1])))
        v, rest = rule.nodes, rule.complements
        # `above` is mu - start, and `slope` is dmu/dv. The distance to the segment's end is taken
        # from 1 - v, since a difference of two energies would round it to zero.
        distances = {}
        if end is None:
            above = real(start) * v * (1 + rest) / rest**2
            slope = real(2 * start) / rest**3
        elif start == THRESHOLD:
            above, slope = real(end - start) * v * v, real(2 * (end - start)) * v
            distances[end] = real(end - start) * rest * (1 + v)
        else:
            above, slope = real(end - start) * v, real(end - start)
            distances[end] = real(end - start) * rest
        for energy in powers.keys() - distances.keys():
            distances[energy] = np.abs(above + real(start - energy))
        factors = product_of_powers((distances[energy], power) for energy, power in powers.items())
        measure = slope * rule.weights / factors
        return CutNodes(rule, above + real(start - THRESHOLD), measure)

    def variable(self, excess: Reals) -> Reals:
        start, end = self.segment.start, self.segment.end
        if end is None:
            return 1 - sqrt(real(start) / (excess + 4))
        share = (excess - real(start - THRESHOLD)) / real(end - start)
        return sqrt(share) if start == THRESHOLD else share


@lru_cache(maxsize=16)
def _kept_nodes(variable: SplitCut, count: int, bits: int, precision: int) -> CutNodes:
    """Return `SplitCut.nodes`. They are kept for each working `precision`, since rules recur."""
    return variable.fresh_nodes(count, bits)
