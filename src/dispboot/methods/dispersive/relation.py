"""The dispersion relation as rows over the unknowns: Re M = H + b(t) + spinning poles, (5.3).

Scalar poles are left out here; they enter the partial waves directly.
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
from dispboot.precision.fixed import Fixed, concatenate, low_for, stack
from dispboot.precision.reals import real, reals, working_precision


def subtraction_rows(
    problem: DispersiveProblem, bits: int, ts: Sequence[Fraction], free: bool = True
) -> Fixed:
    """b(t), all that does not depend on s: [t, unknown]. With `free`, a node gets its db_j."""
    ansatz = Ansatz(problem)
    if isinstance(relation := problem.relation, Fractional):
        return Fixed.zeros((len(ts), ansatz.size))
    s0, t0 = relation.point
    points: dict[Fraction, list[Fraction]] = {t: [t0] for t in ts}
    points[t0] = [s0, *ts]
    # One rule for all: at t = -t0 the two terms diverge, and only their difference is smooth.
    transform = Transform(problem, bits, calibrate(problem, bits, points))

    def integral(ss: list[Fraction], ts: list[Fraction]) -> Fixed:
        runs = groupby(zip(ss, ts, strict=True), key=lambda point: point[1])
        return concatenate([transform.rows([s for s, _ in run], t) for t, run in runs])

    nodes = grids.t_nodes(problem)
    shifted = [nodes[j] for j in ansatz.free_nodes]
    with working_precision(bits + GUARD_BITS):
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
    """At the t nodes, which an audit and a refinement ask for again and again."""
    return subtraction_rows(problem, bits, grids.t_nodes(problem))


def pole_rows(
    problem: DispersiveProblem, bits: int, energies: Sequence[Fraction], ts: Sequence[Fraction]
) -> Fixed:
    """The s- and u-channel poles of the spinning states: [energy, t, particle]."""
    with working_precision(bits + GUARD_BITS):
        values = np.full(
            (len(energies), len(ts), len(problem.theory.particles)), real(0), dtype=object
        )
        s = np.array(energies, dtype=object)
        for index, b in enumerate(problem.theory.particles):
            for j, t in enumerate(ts if b.spin else ()):
                values[:, j, index] = reals(spinning_poles(b.mass2, b.spin, s, t))
        return Fixed.from_reals(values, low_for(bits))


def complete(
    problem: DispersiveProblem, table: Fixed, pole_terms: Fixed, subtraction: Fixed
) -> Fixed:
    """Re M [energy, t, unknown] from its three parts."""
    constants = Ansatz(problem).constant_columns
    gap = Fixed.zeros((*table.shape[:2], constants.stop - constants.start), table.low)
    return concatenate([table, gap, pole_terms], axis=2) + subtraction


def amplitude_rows(
    problem: DispersiveProblem, bits: int, points: Points, free: bool = True
) -> list[Fixed]:
    """Re M at scattered points: for each t in turn, [s, unknown]."""
    transform = Transform(problem, bits, calibrate(problem, bits, points))
    subtraction = subtraction_rows(problem, bits, list(points), free)
    return [
        complete(
            problem,
            stack([transform.rows(energies, t)], axis=1),
            pole_rows(problem, bits, energies, [t]),
            subtraction[j],
        )[:, 0]
        for j, (t, energies) in enumerate(points.items())
    ]
