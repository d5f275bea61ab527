"""Gauss-Legendre and tanh-sinh quadrature rules on 0 < v < 1, at the working precision."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import flint
import gmpy2
import numpy as np

from dispboot.precision.reals import Real, Reals, log, pi, real, working_precision

# A pole should be at least this far from every node, in units of the node's weight. At this
# distance, 20 bits cancel between the rule's sum and its `pole_defect`.
CLEARANCE = 2.0**-20
# Nodes and long sums are computed with this many more bits, so that their rounding does not show.
_GUARD_BITS = 32
# A weight can underflow as a double, and is raised to this so that it can be divided by.
_LEAST_WEIGHT = 1e-300
# The step of a tanh-sinh rule is a fraction with at most this denominator. Any step close to its
# estimate would serve, so the value is arbitrary.
_DENOMINATOR = 10**9


@dataclass(frozen=True)
class Rule:
    """A quadrature rule: the integral of f over (0, 1) is about sum(weights * f(nodes))."""

    nodes: Reals
    complements: Reals  # 1 - nodes, kept apart so that both ends are resolved
    weights: Reals

    def pole_defect(self, poles: Reals) -> Reals:
        """Return the rule's error on a bare pole, for each pole c in (0, 1):

            PV integral dv / (v - c)  -  sum weights / (nodes - c).

        For any integrand with a simple pole at c, the rule's plain sum plus the residue times this
        defect is the principal value. For a complex c above the axis, the integral itself is i pi
        more.
        """
        summed = (self.weights / (self.nodes - poles[:, None])).sum(axis=1)
        return log((1 - poles) / poles) - summed

    def clearance(self, poles: np.ndarray) -> float:
        """Return the least distance from a pole to a node, in units of that node's weight."""
        nodes, weights = self.nodes.astype(float), self.weights.astype(float)
        after = np.clip(np.searchsorted(nodes, poles), 1, len(nodes) - 1)
        nearest = np.stack([after - 1, after])
        distance = np.abs(nodes[nearest] - poles) / np.maximum(weights[nearest], _LEAST_WEIGHT)
        return float(distance.min(initial=math.inf))


def gauss_legendre(count: int) -> Rule:
    """Return the Gauss-Legendre rule with `count` nodes, in rising order."""
    return _gauss_legendre(count, gmpy2.get_context().precision)


@lru_cache(maxsize=64)
def _gauss_legendre(count: int, bits: int) -> Rule:
    with flint.ctx.workprec(bits + _GUARD_BITS):
        half = [flint.arb.legendre_p_root(count, k, weight=True) for k in range((count + 1) // 2)]
        upper = [(_from_ball((1 - x) / 2), _from_ball((1 + x) / 2), w / 2) for x, w in half]
        rows = [(near, far, _from_ball(weight)) for near, far, weight in upper]
    # The rule is symmetric about v = 1/2, so the other nodes are mirror images.
    rows += [(far, near, weight) for near, far, weight in reversed(rows[: count // 2])]
    return Rule(*np.array(rows, dtype=object).T)


def _from_ball(ball: flint.arb) -> Real:
    """Return the midpoint of one of FLINT's intervals, as an MPFR number."""
    mantissa, exponent = ball.mid().man_exp()
    return gmpy2.mpfr(int(mantissa)) * gmpy2.exp2(int(exponent))


def tanh_sinh(count: int, bits: int, ends: tuple[Fraction, Fraction]) -> Rule:
    """Return a rule for v**(ends[0] - 1) (1 - v)**(ends[1] - 1) times a smooth function.

    The rule is the trapezoidal one in u, where v = 1 / (1 + exp(-pi sinh u)). Its `count` nodes,
    rounded down to an even number, reach to about 2**-bits from each end. The weights do not
    include the two powers.

    Nearer to an end than that, the integrand is the power alone, so all the nodes out there are
    folded into the weight of the last one. An exponent close to -1, whose integral converges
    slowly, then costs no more nodes than any other.
    """
    reach = count // 2
    estimate = math.asinh(bits * math.log(2) / math.pi) / reach
    step = real(Fraction(estimate).limit_denominator(_DENOMINATOR))
    # Half steps keep every node off v = 1/2, where a symmetric grid of energies puts a pole.
    upper = [_tanh_sinh_node((index + 0.5) * step, step) for index in range(reach)]
    # The rule is symmetric about v = 1/2, so the other nodes are mirror images.
    rows = [[far, near, weight] for near, far, weight in reversed(upper)] + list(map(list, upper))
    # Each row is (v, 1 - v, weight), so the smaller of its first two is the distance from the end.
    for row, power in zip((rows[0], rows[-1]), ends, strict=True):
        row[2] += _folded_tail(reach, step, power) / min(row[:2]) ** real(power - 1)
    return Rule(*np.array(rows, dtype=object).T)


def _tanh_sinh_node(position: Real, step: Real) -> tuple[Real, Real, Real]:
    """Return v, 1 - v and the weight step * dv/du, at u = position."""
    sinh, cosh = gmpy2.sinh_cosh(position)
    odds = gmpy2.exp(pi() * sinh)
    complement = 1 / (1 + odds)
    node = odds * complement
    return node, complement, step * pi() * cosh * node * complement


def _folded_tail(reach: int, step: Real, power: Fraction) -> Real:
    """Return the sum of weight * distance**(power - 1) over the nodes from number `reach` outwards.

    The distance is that from the end, and is so small that it equals exp(-pi sinh u).
    """
    bits = gmpy2.get_context().precision
    total = real(0)
    with working_precision(bits + _GUARD_BITS):
        while True:
            sinh, cosh = gmpy2.sinh_cosh((reach + 0.5) * step)
            reach += 1
            exponent = pi() * sinh * real(power)
            total += step * pi() * cosh * gmpy2.exp(-exponent)
            if exponent > bits:
                return total
