"""Partial waves of the functions of t and u in the rho ansatz, by Gauss quadrature.

The variable is v = log((4 - u) / (4 - t)), with cos(theta) = (s + 4) / (s - 4) tanh(v / 2). It
opens up the forward peak, and puts both crossed thresholds at infinity whatever the energy.
"""

import math
from fractions import Fraction

import gmpy2
import numpy as np

from dispboot.methods.rho.ansatz import powers, rho
from dispboot.methods.rho.problem import RhoProblem
from dispboot.physics.kinematics import THRESHOLD
from dispboot.precision.fixed import Fixed, low_for
from dispboot.precision.legendre import legendre
from dispboot.precision.products import matmul
from dispboot.precision.quadrature import gauss_legendre
from dispboot.precision.reals import Reals, exp, real

# The integrand is analytic for |Im v| < pi, with |rho| < 1. The error is bounded on this strip.
_STRIP = 2.7
_BOUND_BITS = 12
_NODE_STEP = 16


def needed_nodes(s: Fraction, lmax: int, bits: int) -> int:
    """Gauss nodes for an error of 2**-bits, from the integrand's size on a Bernstein ellipse."""
    reach = math.log1p((s - THRESHOLD) / THRESHOLD)
    largest_cosine = math.tan(_STRIP / 2) / math.tanh(reach / 2)
    growth = lmax * math.log(2 * largest_cosine) + math.log(largest_cosine)
    count = ((bits + _BOUND_BITS) * math.log(2) + growth) / (2 * math.asinh(_STRIP / reach))
    return _NODE_STEP * math.ceil((count + 1) / _NODE_STEP)


def crossed_moments(s: Fraction, problem: RhoProblem, bits: int) -> tuple[Fixed, Reals]:
    """Projections (1/2) int dz P_l(z), to `bits` binary places, at the working precision.

    First those of rho_t**b rho_u**c + (t <-> u), [l, b, c], for c up to nmax / 2. Then those of
    1 / (rho_t - 1) + (t <-> u).
    """
    count = max(needed_nodes(s, problem.lmax, bits), problem.nodes or 0)
    half = -(-count // 2)
    rule, low = gauss_legendre(2 * half), low_for(bits)
    excess, total = real(s - THRESHOLD), real(s + THRESHOLD)
    reach = gmpy2.log1p(excess / 4)

    # The integrands are even, so half of the rule is enough.
    below_t = total / (1 + exp(reach * (rule.complements - rule.nodes)[:half]))
    below_u = total - below_t
    weights = rule.weights[:half] * below_t * below_u * (4 * reach / (total * excess))
    projector = legendre((below_u - below_t) / excess, problem.lmax)[:, ::2].T * weights
    rhos = rho(np.stack([below_t, below_u]))

    monomials = Fixed.from_reals(powers(rhos, problem.nmax), low - 1)
    short = problem.nmax // 2 + 1
    products = matmul(
        monomials.transpose(1, 2, 0), monomials[::-1, :, :short].transpose(1, 0, 2), low
    )
    moments = matmul(Fixed.from_reals(projector, low - 1), products.reshape(half, -1), low)
    threshold = projector @ (1 / (rhos - 1)).sum(axis=0)
    return moments.reshape(len(projector), problem.nmax + 1, short), threshold
