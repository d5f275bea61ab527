"""The audit's measures of crossing symmetry, which the program imposes only in part.

Each is zero for an exactly crossing-symmetric amplitude. "The audit" in docs/audit.md lists them.
All functions take `unknowns` [unknown, solution], and their results have the axis [solution]. The
*window* is the range of the t nodes.
"""

from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np

from dispboot.methods.dispersive import grids, relation
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.projection import can_project
from dispboot.methods.dispersive.rows import DispersiveRows
from dispboot.methods.dispersive.tables.compute import tabulate
from dispboot.physics.kinematics import THRESHOLD, cosine, crossed
from dispboot.physics.normalisation import coupling_unit
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.legendre import even_interpolation, legendre
from dispboot.precision.products import matmul
from dispboot.precision.reals import reals, working_precision

# M divided by this is in the units of g0.
_UNIT = coupling_unit()
# The residuals are sampled at no more than this many energies and t nodes, to keep an audit fast.
_SAMPLED_ENERGIES, _SAMPLED_NODES = 16, 6
# Interpolation through the t nodes cancels bits. This allowance for each node is empirical.
_BITS_PER_NODE = 32
# The two real parts are compared at these shares of the way from the threshold to collocate_to.
_OVERLAP_SHARES = tuple(Fraction(n, 8) for n in (2, 3, 4))


def columns(problem: DispersiveProblem, bits: int, unknowns: Fixed) -> dict[str, np.ndarray]:
    """Return the residuals under the names of their columns in the audit."""
    ansatz, defect = Ansatz(problem), _crossing_defect(problem, bits, unknowns)
    # This is the size of M between the cuts, to which each bound state adds about its g**2.
    scale = 1 + np.abs(unknowns[ansatz.coupling_columns].to_floats()).sum(axis=0) / _UNIT
    found = {"crossing_defect": defect, "crossing_scaled": defect / scale}
    found["wave_sum_mismatch"], found["wave_sum_mismatch_edge"] = _mismatch(problem, bits, unknowns)
    found["db"], found["db_edge"] = _largest_shift(problem, unknowns)
    if problem.collocate_to is not None:
        inner, edge = _projection_mismatch(problem, bits, unknowns)
        found |= {"projection_mismatch": inner, "projection_mismatch_edge": edge}
    return found


def _projection_mismatch(
    problem: DispersiveProblem, bits: int, unknowns: Fixed
) -> tuple[np.ndarray, np.ndarray]:
    """Return the largest difference of the projected and the collocated phase_space Re a_l.

    Crossing makes the two equal. The first result is for the inner part of the collocation's
    range, and the second for its end, where it extrapolates most. Each is [solution].
    """
    grid, end = grids.energies(problem), problem.collocation_end
    wanted = (THRESHOLD + share * (end - THRESHOLD) for share in _OVERLAP_SHARES)
    nearest = {min(grid, key=lambda s: abs(s - energy)) for energy in wanted}
    energies = [*sorted(s for s in nearest - {grid[-1]} if can_project(problem, s)), grid[-1]]
    rows = DispersiveRows(problem, bits)
    (projected,) = rows.projected_discs(energies, unknowns, is_rough=True)
    (collocated,) = rows.collocated_discs(energies, unknowns)
    root = np.sqrt(projected.curvature.astype(float))[:, :, None]
    apart = (np.abs((projected.r - collocated.r).to_floats()) * root).max(axis=1)
    return apart[:-1].max(axis=0) if len(apart) > 1 else apart[-1] * np.nan, apart[-1]


def _mismatch(
    problem: DispersiveProblem, bits: int, unknowns: Fixed
) -> tuple[np.ndarray, np.ndarray]:
    """Return how far the sum of the waves is from the relation, half-way between the t nodes.

    The difference is relative to 32 pi + |M|. The first result is the largest at physical angles in
    the inner half of the window, and the second is the largest anywhere. The energies are taken
    from the upper three quarters of the grid. A free b(t) is unknown between the nodes, so the part
    of the difference that all energies share is dropped.
    """
    nodes, grid = grids.t_nodes(problem), grids.energies(problem)
    middles = [(a + b) / 2 for a, b in pairwise(nodes)]
    picks = np.unique(np.linspace(len(grid) // 4, len(grid) - 1, _SAMPLED_ENERGIES).astype(int))
    energies, ts, low = [grid[i] for i in picks], nodes + middles, low_for(bits)
    subtraction = [relation.node_subtraction(problem, bits)]
    subtraction += [relation.subtraction_rows(problem, bits, middles)] if middles else []
    table = tabulate(problem, bits, energies, ts, unknowns)
    poles = relation.pole_rows(problem, bits, energies, ts)
    values = relation.with_poles(problem, bits, table, poles, unknowns)
    values += matmul(concatenate(subtraction), unknowns, low)
    # The sum of the waves is the even polynomial in z through the values at the nodes.
    with working_precision(2 * bits + _BITS_PER_NODE * len(nodes)):
        cosines = cosine(reals(s - THRESHOLD for s in energies)[:, None], reals(ts))
        angular = legendre(cosines[:, len(nodes) :], problem.lmax)[:, :, ::2]
        weights = Fixed.from_reals(angular @ even_interpolation(cosines[:, : len(nodes)]), low)
    direct = values[:, len(nodes) :]
    difference = (matmul(weights, values[:, : len(nodes)], low) - direct).to_floats()
    amplitude = direct.to_floats()
    if Ansatz(problem).free_nodes:
        shared = np.median(difference, axis=0)
        difference, amplitude = difference - shared, amplitude + shared
    relative = np.abs(difference) / (_UNIT + np.abs(amplitude))
    half = problem.t_window / 2
    inner = np.array([[max(-half, THRESHOLD - s) <= t <= 0 for t in middles] for s in energies])
    return relative[inner].max(axis=0, initial=0), relative.max(axis=(0, 1))


def _crossing_defect(problem: DispersiveProblem, bits: int, unknowns: Fixed) -> np.ndarray:
    """Return the largest |M(s, t) - M(t, s)| in the units of g0, where s and t are both t nodes.

    The nodes are taken from 0 to half the window. A small lmax has no such pair, and takes its
    first two nodes from 0 on. With no pair at all, as at lmax 2, the result is NaN.
    """
    upper = [t for t in grids.t_nodes(problem) if t >= 0]
    nodes = [t for index, t in enumerate(upper) if index < 2 or t <= problem.t_window / 2]
    poles = {b.mass2 for b in problem.theory.spinning}
    pairs = [
        (s, t)
        for s, t in combinations(nodes[:: len(nodes) // _SAMPLED_NODES + 1], 2)
        if crossed(s, t) not in poles
    ]
    if not pairs:
        return np.full(unknowns.shape[1], np.nan)
    points: dict[Fraction, list[Fraction]] = {}
    for s, t in pairs + [(t, s) for s, t in pairs]:
        points.setdefault(t, []).append(s)
    rows = concatenate(relation.amplitude_rows(problem, bits, points))
    places = [(s, t) for t, energies in points.items() for s in energies]
    values = dict(zip(places, matmul(rows, unknowns, low_for(bits)).to_floats(), strict=True))
    return np.max([np.abs(values[s, t] - values[t, s]) for s, t in pairs], axis=0) / _UNIT


def _largest_shift(problem: DispersiveProblem, unknowns: Fixed) -> tuple[np.ndarray, np.ndarray]:
    """Return the largest |db_j| in the units of g0, in the window's inner half and in all of it."""
    ansatz, nodes = Ansatz(problem), grids.t_nodes(problem)
    shifts = np.abs(unknowns[ansatz.constant_columns].to_floats()[1:]) / _UNIT
    inner = np.array([abs(nodes[j]) <= problem.t_window / 2 for j in ansatz.free_nodes], bool)
    return shifts[inner].max(axis=0, initial=0), shifts.max(axis=0, initial=0)
