"""How many bits a problem needs, from the amplification of its collocation."""

import math
from functools import lru_cache

import numpy as np

from dispboot.assembly.rows import ROW_BITS, chosen_bits
from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.kinematics import cosine, falloff_slope

# For rounding in the products, and for the whitening's own growth, which is only known later.
_ROUNDING_BITS = 8
_SPARE_BITS = 24
# Two bases on one segment are close to dependent, the more so the higher their degree.
_BITS_PER_SECOND_DEGREE = 5
# Above this many needed bits the feasible set gets thin, and magnifying it magnifies the errors.
_THIN_FROM_BITS = 112
_BITS_PER_THIN_BIT = 0.6


def amplification(problem: DispersiveProblem, grid: np.ndarray) -> np.ndarray:
    """log2 of the largest factor from an error in M(s, t_j) to one in a scaled wave, per energy.

    The l-th Legendre coefficient of a polynomial is at most about R**-l times its maximum on the
    Bernstein ellipse of radius R. The scaled waves carry R**l, so the bound is the Lebesgue
    function of the nodes on that ellipse.
    """
    excess = grid - 4
    nodes = np.array(grids.t_nodes(problem), dtype=float)
    ratio = excess * falloff_slope(excess, float(problem.theory.t_limit))
    rotated = grid > min(
        (float(split.energy) for split in problem.relation.splits), default=math.inf
    )
    radius = np.where(rotated, 1 / ratio, ratio**-0.5)[:, None]
    turn = np.exp(0.5j * np.pi * np.linspace(0, 1, 4))
    ellipse = ((radius * turn + 1 / (radius * turn)) / 2) ** 2
    squares = cosine(excess[:, None], nodes) ** 2

    apart = np.abs(nodes[:, None] - nodes) * np.abs(nodes[:, None] + nodes + excess[:, None, None])
    apart *= 4 / excess[:, None, None] ** 2
    apart[:, range(len(nodes)), range(len(nodes))] = 1
    reach = np.log2(np.abs(ellipse[:, :, None] - squares[:, None, :]) + 1e-300)
    lagrange = reach.sum(axis=2, keepdims=True) - reach
    lagrange -= np.log2(apart + 1e-300).sum(axis=2)[:, None, :]
    return lagrange.max(axis=(1, 2)) + math.log2(len(nodes))


@lru_cache(maxsize=1024)
def needed_bits(problem: DispersiveProblem) -> int:
    """The fewest binary places of the table that can give whitened rows in double precision."""
    grid = np.array(grids.energies(problem), dtype=float)
    parts = np.array_split(grid, len(grid) // 256 + 1)
    largest = max(float(amplification(problem, part).max()) for part in parts)
    return max(0, math.ceil(largest)) + ROW_BITS + _ROUNDING_BITS


def table_bits(problem: DispersiveProblem) -> int:
    """The binary places that the table is computed to."""
    needed = needed_bits(problem)
    thin = math.ceil(_BITS_PER_THIN_BIT * max(0, needed - _THIN_FROM_BITS))
    return chosen_bits(problem.bits, needed, needed + thin + cancelling_bits(problem))


def cancelling_bits(problem: DispersiveProblem) -> int:
    """Return the bits that may cancel between basis functions when the rows are whitened."""
    return _SPARE_BITS + _BITS_PER_SECOND_DEGREE * sum(kmax + 1 for kmax in problem.pole_degrees)
