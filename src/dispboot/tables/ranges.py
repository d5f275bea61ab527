"""The ends of a boundary's two axes, as rows in the form of bounds.csv.

An outer bound is the furthest corner of the outer polygon, and an inner bound the furthest point
that was reached. An estimate is the furthest point of its sweep. If the sweep has too few points to
solve for an end of the second axis, or that solve fails, its region may reach further, as far as
the corners between its tangents. That distance is the estimate's *slack*.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from dispboot.audit import flags
from dispboot.methods.problem import Side
from dispboot.physics.goals import Axes, Goal
from dispboot.solvers.program import Status
from dispboot.tables.outer import LOOSE_REASON
from dispboot.tables.rows import Row, noted
from dispboot.tables.verdicts import SETTLED_SPREAD

# This key marks an estimate whose slack is a noticeable share of its axis. It is no column.
HAS_SLACK = "has_slack"
# A bound beside another side has this column for its value, and these for the sizes of its step.
BESIDE = {Side.OUTER: ("dual", ("nt", "nmax")), Side.INNER: ("inner", ("inner_nmax",))}


def range_rows(axes: Axes, own: Side, tables: Mapping[Side, Sequence[Row]]) -> Iterator[Row]:
    """Yield a row for each end of each axis in each case.

    `tables` has the rows of the boundary of the study's `own` side, and those of any polygons.
    """
    goals = [Goal(sense, axis) for axis in axes for sense in ("min", "max")]
    for case in dict.fromkeys(row["case"] for row in tables[own]):
        of_case = {side: [r for r in rows if r["case"] == case] for side, rows in tables.items()}
        for goal in goals:
            row = _end(goal, own, of_case[own])
            for side in (side for side in BESIDE if side is not own and of_case.get(side)):
                row = _beside(row, side, _end(goal, side, of_case[side]))
            yield row


def _end(goal: Goal, side: Side, rows: Sequence[Row]) -> Row:
    """Return the row of the furthest point with its `value`, or that of the failure behind none."""
    axis = goal.quantity.name
    found = [row for row in rows if row["status"] == Status.OPTIMAL]
    if side is Side.ESTIMATE:  # Points without tangents are those of a sweep that broke off.
        found = [row for row in found if math.isfinite(row[f"outer_{axis}"])]
    if found:
        row = max(found, key=lambda row: goal.sign * row[axis])
        row = row | {"value": row[axis]}
        row = _with_slack(goal, row, found) if side is Side.ESTIMATE else row
    else:
        faults = (row for row in rows if row["status"] not in (Status.OPTIMAL, Status.SKIPPED))
        row = next(faults, rows[0] | {"status": str(Status.FAILED)}) | {"value": math.nan}
    # In a boundary's table, these two are along each point's own normal.
    return row | {"goal": str(goal), "dual": math.nan, "inner": math.nan}


def _with_slack(goal: Goal, row: Row, points: Sequence[Row]) -> Row:
    """Return an estimate's row with its slack marked, and with any `error` in its axis's units.

    A ladder gives the error as a share of the axis's range, as solved. The slack is added to it.
    """
    axis = goal.quantity
    values = [axis.as_solved(point[axis.name]) for point in points]
    span, value = max(values) - min(values), axis.as_solved(row["value"])
    corners = (goal.sign * axis.as_solved(point[f"outer_{axis}"]) for point in points)
    slack = max(0.0, max(corners) - goal.sign * value)
    row = row | {HAS_SLACK: slack > SETTLED_SPREAD * span}
    if math.isfinite(error := row.get("error", math.nan) * span + slack):
        row["error"] = max(abs(axis.as_shown(value + d) - row["value"]) for d in (error, -error))
    return row


def _beside(row: Row, side: Side, bound: Row) -> Row:
    """Return the row with the columns that a bound of this side has in bounds.csv."""
    column, sizes = BESIDE[side]
    row = row | {column: bound["value"], f"{column}_status": bound["status"]}
    row |= {size: bound.get(size) for size in sizes if pd.isna(row.get(size))}
    raised = flags.flags_in(bound["audit"])
    if side is Side.OUTER:
        row["rigour"] = bound["rigour"]
        row = noted(row, LOOSE_REASON) if flags.LOOSE_BOUND in raised else row
    shared = (flag for flag in raised if flag in (flags.LIGHT_STATE, flags.CROSSED))
    return row | {"audit": flags.joined([*flags.flags_in(row["audit"]), *shared])}
