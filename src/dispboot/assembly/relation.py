"""The dispersion relation as rows over the unknowns: Re M = H + b(t) + spinning poles.

Scalar poles are left out here; they enter the partial waves directly.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from dispboot.assembly import poles
from dispboot.model import grids
from dispboot.model.ansatz import Ansatz
from dispboot.model.problem import Problem
from dispboot.precision.fixed import Fixed, concatenate, low_for, stack
from dispboot.precision.reals import real, working_precision
from dispboot.tables.calibration import Points, calibrate
from dispboot.tables.transform import GUARD_BITS, Transform


def subtraction_rows(
    problem: Problem, bits: int, ts: Sequence[Fraction], free: bool = True
) -> Fixed:
    """b(t), all that does not depend on s: [t, unknown]. With `free`, a node gets its db_j."""
    ansatz = Ansatz(problem)
    if problem.splits:
        return Fixed.zeros((len(ts), ansatz.size))
    s0, t0 = problem.point
    points: dict[Fraction, list[Fraction]] = {t: [t0] for t in ts}
    points[t0] = [s0, *ts]
    # One rule for all: at t = -t0 the two terms diverge, and only their difference is smooth.
    transform = Transform(problem, bits, calibrate(problem, bits, points))
    crossed = transform.rows(points[t0], t0)
    direct = concatenate([transform.rows([t0], t) for t in ts])

    nodes = grids.t_nodes(problem)
    shifted = [nodes[j] for j in ansatz.free_nodes]
    with working_precision(bits + GUARD_BITS):
        others = [
            [real(1)]
            + [real(int(free and t == node)) for node in shifted]
            + [
                real(poles.spinning_subtraction(problem, b, t) if b.spin else 0)
                for b in problem.particles
            ]
            for t in ts
        ]
        extra = Fixed.from_reals(np.array(others, dtype=object), low_for(bits))
    return concatenate([crossed[1:] - crossed[:1] - direct, extra], axis=1)


def pole_rows(
    problem: Problem, bits: int, energies: Sequence[Fraction], ts: Sequence[Fraction]
) -> Fixed:
    """The s- and u-channel poles of the spinning states: [energy, t, particle]."""
    with working_precision(bits + GUARD_BITS):
        values = np.full((len(energies), len(ts), len(problem.particles)), real(0), dtype=object)
        for index, particle in enumerate(problem.particles):
            if particle.spin:
                for j, t in enumerate(ts):
                    values[:, j, index] = poles.spinning_poles(particle, energies, t)
        return Fixed.from_reals(values, low_for(bits))


def complete(problem: Problem, table: Fixed, pole_terms: Fixed, subtraction: Fixed) -> Fixed:
    """Re M [energy, t, unknown] from its three parts."""
    constants = Ansatz(problem).constant_columns
    gap = Fixed.zeros((*table.shape[:2], constants.stop - constants.start), table.low)
    return concatenate([table, gap, pole_terms], axis=2) + subtraction


def amplitude_rows(problem: Problem, bits: int, points: Points, free: bool = True) -> list[Fixed]:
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
