"""Quadrature rules on (0, 1), at the working precision."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import flint
import gmpy2
import numpy as np

from dispboot.precision.reals import Real, Reals, log, pi, real, working_precision

# A pole this close to a node, in units of its weight, would cancel too many bits.
CLEARANCE = 2.0**-20


@dataclass(frozen=True)
class Rule:
    nodes: Reals
    complements: Reals  # 1 - nodes, kept apart so that both ends are resolved
    weights: Reals

    def pole_defect(self, poles: Reals) -> Reals:
        """What the rule misses of the principal value of 1 / (v - pole).

        Added, times the residue, to the plain sum of any integrand with that pole, it gives the
        integrand's principal value.
        """
        summed = (self.weights / (self.nodes - poles[:, None])).sum(axis=1)
        return log((1 - poles) / poles) - summed

    def clearance(self, poles: np.ndarray) -> float:
        """The least distance from a pole to a node, in units of that node's weight."""
        nodes, weights = self.nodes.astype(float), self.weights.astype(float)
        after = np.clip(np.searchsorted(nodes, poles), 1, len(nodes) - 1)
        nearest = np.stack([after - 1, after])
        distance = np.abs(nodes[nearest] - poles) / np.maximum(weights[nearest], 1e-300)
        return float(distance.min(initial=math.inf))


def gauss_legendre(count: int) -> Rule:
    return _gauss_legendre(count, gmpy2.get_context().precision)


@lru_cache(maxsize=16)
def _gauss_legendre(count: int, bits: int) -> Rule:
    with flint.ctx.workprec(bits + 32):
        half = [flint.arb.legendre_p_root(count, k, weight=True) for k in range((count + 1) // 2)]
        upper = [(_from_ball((1 - x) / 2), _from_ball((1 + x) / 2), w / 2) for x, w in half]
        rows = [(near, far, _from_ball(weight)) for near, far, weight in upper]
    rows += [(far, near, weight) for near, far, weight in reversed(rows[: count // 2])]
    return Rule(*np.array(rows, dtype=object).T)


def _from_ball(ball: flint.arb) -> Real:
    mantissa, exponent = ball.mid().man_exp()
    return gmpy2.mpfr(int(mantissa)) * gmpy2.exp2(int(exponent))


def tanh_sinh(count: int, bits: int, ends: tuple[Fraction, Fraction]) -> Rule:
    """A rule for v**(ends[0] - 1) (1 - v)**(ends[1] - 1) times a function that is smooth there.

    Within 2**-bits of an end the integrand is that power alone, so all the nodes out there fold
    into the weight of the last one. A weak power then costs no more nodes than a strong one.
    """
    reach = count // 2
    step = real(Fraction(math.asinh(bits * math.log(2) / math.pi) / reach).limit_denominator(10**9))
    # Half steps keep every node off the midpoint, where a symmetric grid has an energy.
    rows = [list(_tanh_sinh_node((index + 0.5) * step, step)) for index in range(-reach, reach)]
    for row, power in zip((rows[0], rows[-1]), ends, strict=True):
        distance = min(row[:2])
        row[2] += _folded_tail(reach, step, power) / distance ** real(power - 1)
    return Rule(*np.array(rows, dtype=object).T)


def _tanh_sinh_node(position: Real, step: Real) -> tuple[Real, Real, Real]:
    sinh, cosh = gmpy2.sinh_cosh(position)
    odds = gmpy2.exp(pi() * sinh)
    complement = 1 / (1 + odds)
    node = odds * complement
    return node, complement, step * pi() * cosh * node * complement


def _folded_tail(reach: int, step: Real, power: Fraction) -> Real:
    """The sum of weight * distance**(power - 1) over the nodes from number `reach` on."""
    bits = gmpy2.get_context().precision
    total = real(0)
    with working_precision(bits + 32):
        while True:
            sinh, cosh = gmpy2.sinh_cosh((reach + 0.5) * step)
            reach += 1
            exponent = pi() * sinh * real(power)
            total += step * pi() * cosh * gmpy2.exp(-exponent)
            if exponent > bits:
                return total
