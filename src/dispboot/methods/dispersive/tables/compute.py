"""Compute the dispersive integral H on a grid of energies and values of t, in memory."""

import math
from collections.abc import Sequence
from fractions import Fraction

from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.calibration import calibrate
from dispboot.methods.dispersive.tables.separated import SeparatedTransform
from dispboot.methods.dispersive.tables.transform import Transform
from dispboot.physics.kinematics import THRESHOLD
from dispboot.precision.fixed import Fixed, concatenate, stack

# About this many energies go into one matrix product. They share the cost of sampling the
# discontinuity, and more would take more memory. The value is empirical.
SLAB_ENERGIES = 512


def table_transform(problem: DispersiveProblem, bits: int) -> SeparatedTransform:
    """Return the transform for a problem's own energies and t nodes.

    Its quadrature is chosen for the whole grid, so it is the same in every shard and MPI rank.
    """
    grid = grids.energies(problem)
    points = dict.fromkeys(grids.t_nodes(problem), grid)
    return SeparatedTransform(problem, bits, calibrate(problem, bits, points, problem.nodes), grid)


def tabulate(
    problem: DispersiveProblem,
    bits: int,
    energies: Sequence[Fraction],
    ts: Sequence[Fraction],
    unknowns: Fixed | None = None,
) -> Fixed:
    """Return H [energy, t, column] to `bits` binary places.

    The columns are the basis functions, or the solutions in `unknowns` [unknown, solution].
    """
    quadrature = calibrate(problem, bits, dict.fromkeys(ts, energies))
    transform: Transform | SeparatedTransform
    # The separated form takes longer to set up, which only many energies repay.
    if unknowns is None and len(energies) > problem.kmax and min(energies) > THRESHOLD:
        transform = SeparatedTransform(problem, bits, quadrature, energies)
    else:
        transform = Transform(problem, bits, quadrature, unknowns)
    step = math.ceil(len(energies) / max(1, round(len(energies) / SLAB_ENERGIES)))
    slabs = [energies[i : i + step] for i in range(0, len(energies), step)]
    return concatenate([stack([transform.rows(slab, t) for t in ts], axis=1) for slab in slabs])
