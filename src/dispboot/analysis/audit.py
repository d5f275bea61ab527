"""Check solutions from their stored unknowns, with more bits than their table had.

Nothing here reads a table, a whitening or a program: the integrals are done again, with
another quadrature, for the solutions' own discontinuities.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dispboot.analysis import crossing, unitarity
from dispboot.analysis.record import Record
from dispboot.assembly.methods import rows_of
from dispboot.assembly.rows import Rows
from dispboot.model.published import DUAL_G0_RANGE
from dispboot.precision.fixed import Fixed, low_for, stack
from dispboot.precision.products import matmul

INACCURATE = "inaccurate"
AUDIT_COLUMNS = (
    "audit",
    "value_error",
    "grid_violation",
    "between_violation",
    "between_scaled",
    "above_violation",
    "above_scaled",
    "wave_sum_mismatch",
    "wave_sum_mismatch_edge",
    "crossing_defect",
    "db",
    "db_edge",
)

_EXTRA_BITS = 21
# Beyond this, a solution is not the optimum of the program that it claims to solve.
_ACCURACY = 1e-5
# Beyond this, the audit flags a violation of unitarity: it would show in a plot of |S_l|.
_NOTABLE = 0.05


def audit(records: Sequence[Record]) -> list[dict[str, Any]]:
    """The figures of each solution of one problem; none for one that is not optimal."""
    solved = [record for record in records if record.extremum]
    if not solved:
        return [{} for _ in records]
    problem = solved[0].problem
    bits = max(solved[0].bits, rows_of(problem.without_overrides()).bits) + _EXTRA_BITS
    rows = rows_of(problem.without_overrides(), bits)
    unknowns = stack([record.extremum.unknowns for record in solved if record.extremum], axis=1)

    figures = _unitarity(rows, unknowns)
    observed = matmul(rows.observables(), unknowns, low_for(bits)).to_floats()
    reported = np.array(
        [[record.values[name] for record in solved] for name in problem.observables]
    )
    figures["value_error"] = (np.abs(observed - reported) / (1 + np.abs(reported))).max(axis=0)
    if problem.method == "dispersion":
        mismatch = crossing.wave_sum_mismatch(problem, bits, unknowns)
        figures["wave_sum_mismatch"], figures["wave_sum_mismatch_edge"] = mismatch
        figures["crossing_defect"] = crossing.crossing_defect(problem, bits, unknowns)
        figures["db"], figures["db_edge"] = crossing.largest_shift(problem, unknowns)

    columns = ({key: float(row[i]) for key, row in figures.items()} for i in range(len(solved)))
    reports = [next(columns) if record.extremum else {} for record in records]
    return [
        {"audit": "; ".join(_flags(record, report)) or "ok", **report} if report else {}
        for record, report in zip(records, reports, strict=True)
    ]


def _unitarity(rows: Rows, unknowns: Fixed) -> dict[str, np.ndarray]:
    grid, linear = rows.grid(), rows.linear_grid()
    full = unitarity.full_violation(rows, grid + unitarity.between(rows, grid, 2), unknowns)
    tail = unitarity.linear_violation(rows, linear + unitarity.above(rows, linear, 2), unknowns)
    on_grid = np.concatenate([full.scaled[: len(grid)], tail.scaled[: len(linear)]])
    parts = {
        "grid_violation": on_grid,
        "between_violation": full.physical[len(grid) :],
        "between_scaled": full.scaled[len(grid) :],
        "above_violation": tail.physical[len(linear) :],
        "above_scaled": tail.scaled[len(linear) :],
    }
    return {key: values.max(axis=0, initial=0) for key, values in parts.items()}


def _flags(record: Record, figures: dict[str, float]) -> list[str]:
    raised = {
        INACCURATE: not max(figures["value_error"], figures["grid_violation"]) < _ACCURACY,
        "under-constrained": not record.problem.particles and _is_excluded(record.values),
        "coarse grid": figures["between_violation"] > _NOTABLE,
        "loose tail": figures["above_violation"] > _NOTABLE,
    }
    return [flag for flag, is_raised in raised.items() if is_raised]


def _is_excluded(values: dict[str, float]) -> bool:
    """Without bound states g2 is an integral of Im M(s, 4/3), which is positive."""
    low, high = DUAL_G0_RANGE
    return not low <= values["g0"] <= high or values["g2"] < -_ACCURACY
