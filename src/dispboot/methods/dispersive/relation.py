"""The dispersion relation, (2.9) or (5.3), as rows over the unknowns:

    Re M(s, t) = H(s, t) + sum over spinning states of g**2 (poles in s and u) + b(t).

H is the dispersive integral, from `tables`. The subtraction function b(t) is all that does not
depend on s. It is `physics.dispersion.tied_subtraction` plus M(s0, t0), the spinning states'
`physics.bound_states.spinning_subtraction`, and with a free subtraction a shift db_j at a t node.

At a fractional order there is only H, and the left side is the E(s, t) of `ansatz`. Scalar poles
are left out here, since `waves` adds their partial waves exactly.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

import numpy as np

from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.calibration import calibrate
from dispboot.methods.dispersive.tables.transform import GUARD_BITS, Transform
from dispboot.physics.bound_states import spinning_poles, spinning_subtraction
from dispboot.physics.dispersion import Fractional, tied_subtraction
from dispboot.physics.kinematics import Points
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import matmul
from dispboot.precision.reals import real, reals, working_precision


def subtraction_rows(
    problem: DispersiveProblem, bits: int, ts: Sequence[Fraction], free: bool = True
) -> Fixed:
    """Return b(t) as [t, unknown]. A t that is a node gets its db_j, unless `free` is false."""
    ansatz = Ansatz(problem)
    if isinstance(relation := problem.relation, Fractional):
        return Fixed.zeros((len(ts), ansatz.size))
    s0, t0 = relation.point
    points: dict[Fraction, list[Fraction]] = {t: [t0] for t in ts}
    points[t0] = [s0, *ts]
    # At t = -t0, H(t, t0) and H(t0, t) both have u at the threshold and diverge. Their difference
    # is smooth, but only if one quadrature serves both.
    transform = Transform(problem, bits, calibrate(problem, bits, points))

    def integral(ss: list[Fraction], ts: list[Fraction]) -> Fixed:
        runs = groupby(zip(ss, ts, strict=True), key=lambda point: point[1])
        return concatenate([transform.rows([s for s, _ in run], t) for t, run in runs])

    nodes = grids.t_nodes(problem)
    shifted = [nodes[j] for j in ansatz.free_nodes]
    with working_precision(bits + GUARD_BITS):
        # These are the columns of M(s0, t0), of the db_j and of the squared couplings.
        others = [
            [real(1)]
            + [real(int(free and t == node)) for node in shifted]
            + [
                real(spinning_subtraction(relation.point, b, t) if b.spin else 0)
                for b in problem.theory.particles
            ]
            for t in ts
        ]
        extra = Fixed.from_reals(np.array(others, dtype=object), low_for(bits))
    return concatenate([tied_subtraction(integral, relation.point, ts), extra], axis=1)


@lru_cache(maxsize=1)
def node_subtraction(problem: DispersiveProblem, bits: int) -> Fixed:
    """Return b(t) at the t nodes. It is cached, since audits and refinements ask for it often."""
    return subtraction_rows(problem, bits, grids.t_nodes(problem))


def pole_rows(
    problem: DispersiveProblem, bits: int, energies: Sequence[Fraction], ts: Sequence[Fraction]
) -> Fixed:
    """Return the poles in s and u for g = 1, or zeros for a scalar: [energy, t, particle]."""
    s, particles = np.array(energies, dtype=object), problem.theory.particles
    with working_precision(bits + GUARD_BITS):
        values = np.full((len(s), len(ts), len(particles)), real(0), dtype=object)
        for index, b in enumerate(particles):
            for j, t in enumerate(ts if b.spin else ()):
                values[:, j, index] = reals(spinning_poles(b.mass2, b.spin, s, t))
        return Fixed.from_reals(values, low_for(bits))


def with_poles(
    problem: DispersiveProblem, bits: int, table: Fixed, poles: Fixed, unknowns: Fixed | None = None
) -> Fixed:
    """Return Re M less b(t) as [energy, t, column], from H and the terms of `pole_rows`.

    The last axis of `table` runs over the basis functions, or over the solutions in `unknowns`.
    """
    ansatz = Ansatz(problem)
    if unknowns is not None:
        return table + matmul(poles, unknowns[ansatz.coupling_columns], low_for(bits))
    constants = ansatz.constant_columns
    gap = Fixed.zeros((*table.shape[:2], constants.stop - constants.start), table.low)
    return concatenate([table, gap, poles], axis=2)


def amplitude_rows(
    problem: DispersiveProblem, bits: int, points: Points, free: bool = True
) -> list[Fixed]:
    """Return Re M at the points: an array [s, unknown] for each t in turn."""
    transform = Transform(problem, bits, calibrate(problem, bits, points))
    subtraction, rows = subtraction_rows(problem, bits, list(points), free), []
    for j, (t, energies) in enumerate(points.items()):
        table, poles = transform.rows(energies, t)[:, None], pole_rows(problem, bits, energies, [t])
        rows.append(with_poles(problem, bits, table, poles)[:, 0] + subtraction[j])
    return rows
