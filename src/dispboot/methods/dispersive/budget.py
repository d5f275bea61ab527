"""How many binary places the table of a problem needs.

The collocation extrapolates from the t nodes to all angles, and so amplifies the errors of the
table. Whitening (`dispboot.assembly`) amplifies them again, since the basis functions are nearly
dependent. The rows must still have ROW_BITS after both:

    needed = log2(amplification) + ROW_BITS + a margin for rounding,
    safe   = needed + an estimate of what whitening and magnification will cost.

The safe number is the default. Assembly finds the true cost, and starts again if it was too few.
"""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from dispboot.assembly.rows import ROW_BITS, chosen_bits
from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.kinematics import cosine, falloff_slope

# The numbers of bits below are empirical. More would slow every table down, and fewer would make
# assembly start again more often.
# The first is for rounding in the matrix products, and the second for whitening.
_ROUNDING_BITS, _SPARE_BITS = 8, 24
# A spinning state's family is nearly dependent on the plain one, the more so the higher its degree.
_BITS_PER_SECOND_DEGREE = 5
# It is more nearly so if a heavier spinning state's family lies between the two. A degree then
# costs the first of these numbers, and the second for each halving of 4 - mass2.
_BITS_BELOW_ANOTHER, _BITS_PER_HALVING = 2.8, 2.4
# Above this many needed bits the feasible set gets thin, and magnifying it magnifies the errors.
# Each further needed bit then costs a share of a bit more.
_THIN_FROM_BITS, _BITS_PER_THIN_BIT = 112, 0.6
# The ellipse is sampled at a few points of one quadrant, since the others are its mirror images.
_ELLIPSE_POINTS = 4
# This is added to a distance that may be zero, to keep its logarithm finite.
_TINY = 1e-300
# The amplification is computed for at most this many energies at a time, to bound the memory.
_ENERGIES_AT_ONCE = 256


def amplification(problem: DispersiveProblem, grid: np.ndarray) -> np.ndarray:
    """Return log2 of the largest factor from an error in M(s, t_j) to one in a form: [energy].

    The l-th Legendre coefficient of a polynomial is at most about R**-l times its maximum on the
    Bernstein ellipse of radius R. The form r multiplies that coefficient by R**l with
    R = 1 / sqrt(rho). Above a split p takes it too, with R = 1 / rho. So the bound is the Lebesgue
    function of the nodes on that ellipse, which is the sum of the sizes of their Lagrange
    polynomials in z**2. It is estimated as the largest of them times their number.
    """
    excess = grid - 4
    nodes = np.array(grids.t_nodes(problem), dtype=float)
    ratio = excess * falloff_slope(excess, float(problem.theory.t_limit))
    first_split = min((float(split.energy) for split in problem.relation.splits), default=math.inf)
    radius = np.where(grid > first_split, 1 / ratio, ratio**-0.5)[:, None]
    turn = np.exp(0.5j * np.pi * np.linspace(0, 1, _ELLIPSE_POINTS))
    ellipse = ((radius * turn + 1 / (radius * turn)) / 2) ** 2
    squares = cosine(excess[:, None], nodes) ** 2

    # These are the |z_i**2 - z_j**2|, in factors that keep their digits.
    apart = np.abs(nodes[:, None] - nodes) * np.abs(nodes[:, None] + nodes + excess[:, None, None])
    apart *= 4 / excess[:, None, None] ** 2
    apart[:, range(len(nodes)), range(len(nodes))] = 1
    reach = np.log2(np.abs(ellipse[:, :, None] - squares[:, None, :]) + _TINY)
    lagrange = reach.sum(axis=2, keepdims=True) - reach
    lagrange -= np.log2(apart + _TINY).sum(axis=2)[:, None, :]
    return lagrange.max(axis=(1, 2)) + math.log2(len(nodes))


@lru_cache(maxsize=1024)
def needed_bits(problem: DispersiveProblem) -> int:
    """Return the fewest binary places of the table that can give the rows their ROW_BITS."""
    grid = np.array(grids.energies(problem), dtype=float)
    parts = np.array_split(grid, len(grid) // _ENERGIES_AT_ONCE + 1)
    largest = max(float(amplification(problem, part).max()) for part in parts)
    return max(0, math.ceil(largest)) + ROW_BITS + _ROUNDING_BITS


def table_bits(problem: DispersiveProblem) -> int:
    """Return the binary places that the table is computed to: the user's, or the safe number."""
    needed = needed_bits(problem)
    thin = math.ceil(_BITS_PER_THIN_BIT * max(0, needed - _THIN_FROM_BITS))
    return chosen_bits(problem.bits, needed, needed + thin + cancelling_bits(problem))


def cancelling_bits(problem: DispersiveProblem) -> int:
    """Return the bits that may cancel between basis functions when the rows are whitened."""
    masses = [state.mass2 for state in problem.theory.spinning]

    def per_degree(mass2: Fraction) -> int:
        crowded = _BITS_BELOW_ANOTHER + _BITS_PER_HALVING * math.log2(4 / (4 - mass2))
        return max(_BITS_PER_SECOND_DEGREE, math.floor(crowded) if mass2 < max(masses) else 0)

    families = zip(masses, problem.pole_degrees, strict=True)
    return _SPARE_BITS + sum(per_degree(mass2) * (kmax + 1) for mass2, kmax in families)
