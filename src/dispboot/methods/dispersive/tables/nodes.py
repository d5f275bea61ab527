"""Quadrature nodes along the cut, in variables that make each integrand smooth."""

from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np

from dispboot.methods.dispersive.ansatz import Segment
from dispboot.physics.dispersion import Split
from dispboot.physics.kinematics import THRESHOLD
from dispboot.precision.quadrature import Rule, gauss_legendre, tanh_sinh
from dispboot.precision.reals import Reals, exp, log, real, sqrt

# The tanh-sinh rule runs this much closer to its ends than the accuracy asked of it.
_END_GUARD_BITS = 40


@dataclass(frozen=True)
class CutNodes:
    rule: Rule
    excess: Reals  # mu - 4
    measure: Reals  # d mu, times the part of |G| that does not depend on t


@dataclass(frozen=True)
class WholeCut:
    """Gauss-Legendre in v, with sqrt(rho) = bend ((1 + 1/bend)**v - 1).

    The integrand is analytic in sqrt(rho). The exponential moves the poles that lie just off
    the threshold, at a distance of about `bend`, away from the interval.
    """

    bend: Fraction

    def nodes(self, count: int, bits: int) -> CutNodes:
        rule = gauss_legendre(count)
        bend = real(self.bend)
        rate = gmpy2.log(1 + 1 / bend)
        root = bend * (exp(rate * rule.nodes) - 1)
        rho = root * root
        slope = 32 * root * (1 + rho) / (1 - rho) ** 3 * rate * (root + bend)
        return CutNodes(rule, 16 * rho / (1 - rho) ** 2, slope * rule.weights)

    def variable(self, excess: Reals) -> Reals:
        bend = real(self.bend)
        root = sqrt(excess) / (sqrt(excess + 4) + 2)
        return log(1 + root / bend) / gmpy2.log(1 + 1 / bend)


@dataclass(frozen=True)
class SplitCut:
    """Tanh-sinh on one segment of the fractional relation, whose ends are branch points."""

    segment: Segment
    splits: tuple[Split, ...]

    def nodes(self, count: int, bits: int) -> CutNodes:
        start, end = self.segment.start, self.segment.end
        powers = {split.energy: split.power for split in self.splits}
        ends = (1 - powers.get(start, 0), 1 - powers[end] if end else 4 * sum(powers.values()))
        rule = tanh_sinh(count, bits + _END_GUARD_BITS, (Fraction(ends[0]), Fraction(ends[1])))
        v, rest = rule.nodes, rule.complements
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
        measure = slope * rule.weights
        for energy, power in powers.items():
            distance = distances.get(energy, np.abs(above + real(start - energy)))
            measure = measure * distance ** real(-power)
        return CutNodes(rule, above + real(start - THRESHOLD), measure)

    def variable(self, excess: Reals) -> Reals:
        start, end = self.segment.start, self.segment.end
        if end is None:
            return 1 - sqrt(real(start) / (excess + 4))
        share = (excess - real(start - THRESHOLD)) / real(end - start)
        return sqrt(share) if start == THRESHOLD else share
