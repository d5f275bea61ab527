"""Inner bounds as rows of the tables: on their own, or beside estimates.

A bound is a value of a stored amplitude, and is shown only if that amplitude has passed its check.
An estimate that falls short of it by more than its own error is flagged. "Inner bounds" in
docs/formats.md describes the columns.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np

from dispboot.audit import flags
from dispboot.audit.findings import UNFINISHED
from dispboot.audit.rounding import rounded, shown
from dispboot.physics.goals import Axes, Goal, by_name
from dispboot.solvers.program import Status
from dispboot.solving.record import read_record
from dispboot.solving.shares import Answer, Share
from dispboot.tables.outer import NEGLIGIBLE
from dispboot.tables.rows import CaseRows, Row, flagged, noted
from dispboot.tables.verdicts import SETTLED_SPREAD
from dispboot.units import percent_text


class InnerRows(CaseRows):
    """The rows of one case's inner bounds, from their solution files."""

    own_columns = ("inner", "inner_status")
    beside_columns = ("inner", "inner_status", "inner_solution")

    def bounds(self) -> list[Row]:
        return [self._bound(answer) for answer in self._answers]

    def boundary(self) -> list[Row]:
        """Return a row for each amplitude that was found, and then for each search that failed."""
        axes = self._axes
        rows = [self._row(a, file) for a in self._answers for file in _files(a)]
        found = [row for row in rows if row["status"] == Status.OPTIMAL]
        points = solved_points(found, axes)
        for row, point in zip(found, points, strict=True):
            x, y = point - (points.max(axis=0) + points.min(axis=0)) / 2
            normal = [row[f"normal_{axis}"] for axis in axes]
            row |= {"theta": math.atan2(y, x) % math.tau, "inner": _support(point[None], normal)}
        failed = [row for row in rows if row["status"] != Status.OPTIMAL]
        return sorted(found, key=lambda row: row["theta"]) + failed

    def beside_bounds(self, rows: Iterable[Row]) -> list[Row]:
        return list(map(beside_bound, rows, self._study.goals, self.bounds()))

    def beside_boundary(self, rows: Iterable[Row]) -> list[Row]:
        return beside_points(list(rows), self._axes, self.boundary())

    @property
    def _axes(self) -> Axes:
        assert self._study.axes
        return self._study.axes

    def _bound(self, answer: Answer) -> Row:
        goal, row = answer.asked, self._row(answer, answer.solved)
        assert isinstance(goal, Goal)
        if row["status"] == Status.OPTIMAL:
            inwards = float(shown(goal.quantity, Fraction(row[_SOLVED]), -goal.sign))
            row |= {"value": inwards, "inner": inwards, goal.quantity.name: inwards}
        return {"goal": str(goal), **row}

    def _row(self, answer: Answer, file: Path) -> Row:
        """Return the row of one search, which has values only if its amplitude passed the check."""
        row: Row = {"solution": file.relative_to(self._folder).as_posix()}
        if not file.is_file():
            return _ended(row, Status.FAILED, UNFINISHED)
        record = read_record(file)
        solution, weights = record.solution, record.question.maximise
        row |= {"solver": record.solver, "bits": record.bits, "iterations": solution.iterations}
        row |= {"seconds": round(solution.seconds, 2)}
        axes = [axis for axis in self._study.axes or () if axis in weights]
        length = math.hypot(*weights.values())
        row |= {f"normal_{axis}": weights[axis] / length for axis in axes}
        if not record.optimal:
            return _ended(row, solution.status, solution.reason)
        if not (record.audit and answer.checks[0].is_file()):
            return _ended(row, Status.FAILED, "its check did not finish; see the logs")
        row |= {name: record.audit[name] for name in ("audit", "value_error")}
        if flags.refutes(row["audit"]):
            return _ended(
                row, row["audit"], f"its amplitude fails the check: {record.audit['cause']}"
            )
        values = {
            own: own.value_in(record.values)
            for own in (*record.values, *weights, *self._study.named)
        }
        row |= by_name({own: own.as_shown(value) for own, value in values.items()})
        row |= {name: getattr(solution, name) for name in ("primal_objective", "dual_objective")}
        if isinstance(answer.asked, Goal):
            row[_SOLVED] = values[answer.asked.quantity]
        return _ended(row, Status.OPTIMAL, "")


# A goal's row has its value as solved, and not yet rounded, under this key. It is no column.
_SOLVED = "as_solved"


def beside_bound(row: Row, goal: Goal, bound: Row) -> Row:
    """Return the row of an estimate, with the inner bound of the row `bound` and any flag."""
    row = _beside(row, bound) | {"inner_solution": bound["solution"]}
    if bound["status"] != Status.OPTIMAL:
        return row
    row["inner"] = inner = bound["value"]
    if goal.sign * (inner - row.get("dual", math.nan)) > 0:
        row = flagged(row, flags.CROSSED, "its inner bound lies past its outer bound")
    if row["status"] != Status.OPTIMAL:
        return row
    scale = max(abs(inner), NEGLIGIBLE * goal.quantity.unit)
    short = goal.sign * (inner - row["value"])
    if short > row.get("error", SETTLED_SPREAD * scale):
        reason = f"it lies {percent_text(short / scale)} short of its inner bound, {inner:.7g}"
        return flagged(row, flags.SHORT, reason)
    return row


def beside_points(rows: Sequence[Row], axes: Axes, reached: Sequence[Row]) -> list[Row]:
    """Return the rows of an estimate's boundary, with how far the `reached` points go along each.

    A shortfall is measured as a ladder's error is: with each axis in units of its range.
    """
    found = [row for row in reached if row["status"] == Status.OPTIMAL]
    # One row speaks for the polygon: a flagged one, or else one that was found, or else a failure.
    telling = [*(row for row in found if flags.flags_in(row["audit"])), *found, *reached][0]
    rows = [_beside(row, telling) for row in rows]
    tangents = [i for i, row in enumerate(rows) if f"normal_{axes[0]}" in row]
    if not (found and tangents):
        return rows
    inner, points = solved_points(found, axes), solved_points([rows[i] for i in tangents], axes)
    ranges = ranges_of(points, axes)
    for index, point in zip(tangents, points, strict=True):
        row = rows[index]
        normal = np.array([row[f"normal_{axis}"] for axis in axes])
        row["inner"] = _support(inner, normal.tolist())
        row["inner_solution"] = found[(inner @ normal).argmax()]["solution"]
        if row["inner"] > row.get("dual", math.inf):
            row = flagged(row, flags.CROSSED, "the inner polygon lies past the outer one")
        short = (row["inner"] - normal @ point) / np.linalg.norm(normal * ranges)
        if short > row.get("error", SETTLED_SPREAD):
            reason = f"it lies {percent_text(short)} of the axes' ranges inside the inner polygon"
            row = flagged(row, flags.SHORT, reason)
        rows[index] = row
    return rows


def solved_points(rows: Sequence[Row], axes: Axes) -> np.ndarray:
    """Return the points of these rows as [point, axis], with each coupling squared."""
    return np.array([[x.as_solved(row[x.name]) for x in axes] for row in rows]).reshape(-1, 2)


def ranges_of(points: np.ndarray, axes: Axes) -> np.ndarray:
    """Return the range of the points on each axis, as a divisor."""
    return np.maximum(np.ptp(points, axis=0), [NEGLIGIBLE * axis.unit for axis in axes])


def _beside(row: Row, bound: Row) -> Row:
    """Return an estimate's row with the status of an inner search, and what follows from that."""
    row = row | {"inner_status": bound["status"]}
    if bound["status"] != Status.OPTIMAL:
        is_news = bound["status"] != row["status"]
        return noted(row, f"no inner bound: {bound['reason']}") if is_news else row
    if flags.CROSSED in bound["audit"] or row.get("dual_status") == Status.INFEASIBLE:
        return flagged(row, flags.CROSSED, "an outer bound excludes its inner amplitude")
    if row["status"] == Status.INFEASIBLE:
        return flagged(row, flags.SHORT, "an inner amplitude meets the conditions")
    return row


def _support(points: np.ndarray, normal: Sequence[float]) -> float:
    """Return the largest value of normal . x among the points, rounded down."""
    return float(rounded(Fraction(float((points @ normal).max())), -1))


def _files(answer: Answer) -> list[Path]:
    asked = answer.asked
    return (
        list(asked.files(answer.solved).values()) if isinstance(asked, Share) else [answer.solved]
    )


def _ended(row: Row, status: str, reason: str) -> Row:
    return row | {"status": str(status), "inner_status": str(status), "reason": reason}
