"""The partial waves of the functions of t and u in the rho ansatz, by Gauss quadrature.

At a fixed s, the factors of rho_s are constants. What is left to project are the *moments*

    (1/2) int_-1^1 dz P_l(z) f(t, u),

where z is the cosine of the scattering angle. The variable of integration is

    v = log((4 - u) / (4 - t)),    z = (s + 4) / (s - 4) tanh(v / 2),    |v| < log(s / 4).

It opens up the forward peak, and puts both crossed thresholds at infinity whatever the energy.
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

# The integrand is analytic for |Im v| < pi, with |rho| < 1. The error is bounded on the narrower
# strip |Im v| < _STRIP. A wider one gives faster convergence, but z grows without bound towards pi.
_STRIP = 2.7
# These bits are a margin for the constant factors that the bound on the error leaves out.
_BOUND_BITS = 12
# The number of nodes is a multiple of this, so that many energies share one cached rule.
_NODE_STEP = 16


def needed_nodes(s: Fraction, lmax: int, bits: int) -> int:
    """Return the number of Gauss nodes that gives the moments to `bits` binary places.

    The error of n nodes is about R**(-2n) times the largest value of the integrand on the Bernstein
    ellipse of radius R. We take the ellipse that just fits into the strip.
    """
    reach = math.log1p((s - THRESHOLD) / THRESHOLD)
    largest_cosine = math.tan(_STRIP / 2) / math.tanh(reach / 2)
    growth = lmax * math.log(2 * largest_cosine) + math.log(largest_cosine)
    count = ((bits + _BOUND_BITS) * math.log(2) + growth) / (2 * math.asinh(_STRIP / reach))
    return _NODE_STEP * math.ceil((count + 1) / _NODE_STEP)


def crossed_moments(s: Fraction, problem: RhoProblem, bits: int) -> tuple[Fixed, Reals]:
    """Return the moments at the energy s, to `bits` binary places.

    The first array, [l, b, c], is for f = rho_t**b rho_u**c + (t <-> u), with c up to nmax / 2. The
    second, [l], is for f = 1 / (rho_t - 1) + (t <-> u). The caller sets the working precision.
    """
    count = max(needed_nodes(s, problem.lmax, bits), problem.nodes or 0)
    half = -(-count // 2)
    rule, low = gauss_legendre(2 * half), low_for(bits)
    excess, total = real(s - THRESHOLD), real(s + THRESHOLD)
    reach = gmpy2.log1p(excess / 4)

    # The integrands are even, so half of the rule is enough. At its nodes these are 4 - t, 4 - u.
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
