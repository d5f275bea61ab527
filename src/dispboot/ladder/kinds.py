"""The two kinds of question, a goal and a boundary, and how the steps of each are compared."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np

from dispboot.audit import flags
from dispboot.audit.findings import Finding
from dispboot.ladder.climb import Climb, Heights
from dispboot.ladder.inner import Reach
from dispboot.ladder.question import Question, Standing
from dispboot.ladder.uncertainty import error_of, reach_along, spread_of
from dispboot.methods.problem import Side
from dispboot.physics.goals import Axes, Goal
from dispboot.solvers.program import Status
from dispboot.tables import inner, outer
from dispboot.tables.rows import Row
from dispboot.tables.study import ROWS

# This stands in the column `goal` of a boundary's steps.
BOUNDARY = "boundary"


def standings(climb: Climb, heights: Heights, is_proved: bool = False) -> Iterator[Standing]:
    """Yield the standing of each question at these heights. With `is_proved`, read the proofs."""
    study = climb.study
    indices = {(t.case, t.side, t.part, t.goal): i for i, t in enumerate(climb.tracks)}

    @cache
    def solved(index: int) -> list[list[Row]]:
        """Return the rows of each step of an estimate's or an inner bound's track."""
        track = climb.tracks[index]
        taken = zip(track.rungs, climb.steps[index][: heights[index]], strict=False)
        steps = (ROWS[track.side](study, rung, step.answers, climb.folder) for rung, step in taken)
        return [own.bounds() if track.part == "bounds" else own.boundary() for own in steps]

    asked = [("bounds", goal) for goal in study.goals] + [("boundary", None)] * bool(study.axes)
    for case, (part, goal) in product(range(len(study.cases)), asked):
        # The estimates of all goals are one track.
        goals = {side: None if side is Side.ESTIMATE else goal for side in study.sides}
        tracks = {side: indices[case, side, part, own] for side, own in goals.items()}
        name = str(goal) if goal else BOUNDARY
        steps: dict[Side, list[list[Row]]] = {
            side: [[row for row in rows if row.get("goal", name) == name] for rows in solved(index)]
            for side, index in tracks.items()
            if side is not Side.OUTER
        }
        yield (_Bound if goal else _Boundary)(climb, name, tracks, steps).standing(
            heights, is_proved
        )


class _Bound(Question):
    """A goal. Its values are compared as they are shown, relative to their size."""

    ends = 1

    @property
    def _goal(self) -> Goal:
        return next(goal for goal in self._climb.study.goals if str(goal) == self._name)

    def _status(self, rows: Sequence[Row]) -> str:
        return rows[0]["status"]

    def _beside(self, rows: Sequence[Row], findings: Sequence[Finding]) -> list[Row]:
        return [outer.beside_bound(rows[0], self._goal, findings[0])]

    def _beside_inner(self, rows: Sequence[Row], reached: Sequence[Row]) -> list[Row]:
        return [inner.beside_bound(rows[0], self._goal, reached[0])]

    def _reach(self, rows: Sequence[Row]) -> Reach:
        value = rows[0]["value"]
        return Reach(np.array([self._goal.sign * value]), np.array([self._scale(value)]))

    def _outer_rows(self, rows: Sequence[Row], polygon: Sequence[Row]) -> Sequence[Row]:
        return [{"status": rows[0].get("dual_status"), "value": rows[0].get("dual")}]

    def _polygon(self, findings: Sequence[Finding]) -> list[Row]:
        return []

    def _with_errors(self, rows: list[Row], steps: list[list[Row]]) -> tuple[list[Row], float]:
        (row,), sign = rows, self._goal.sign
        values, scale = [sign * own["value"] for (own,) in steps], self._scale(row["value"])
        room = sign * row["dual"] - values[-1] if "dual" in row else math.inf
        reach = self._inner and self._inner.best_reach
        unreached = values[-1] - float(reach.values[0]) if reach else 0.0
        if math.isnan(error := error_of(values, scale, room, unreached)):
            return [_with_too_few_steps(row)], error
        return [row | {"error": error, "spread": spread_of(values)}], error / scale

    def _move(self, before: Sequence[Row], after: Sequence[Row]) -> float:
        return abs(after[0]["value"] - before[0]["value"]) / self._scale(after[0]["value"])

    def _outer_move(self, before: Sequence[Finding], after: Sequence[Finding]) -> float:
        return self._move(*([outer.bound_row(self._goal, own[0])] for own in (before, after)))

    def _gap(self, rows: Sequence[Row]) -> float:
        return rows[0].get("dual_gap", math.inf)

    def _step_columns(self, rows: Sequence[Row]) -> Row:
        return {name: rows[0].get(name) for name in ("value", "audit", "solution")}

    def _outer_step_columns(self, findings: Sequence[Finding]) -> Row:
        row = outer.beside_bound({"status": ""}, self._goal, findings[0])
        return {name: row.get(name) for name in ("dual", "rigour", "reason")}

    def _scale(self, value: float) -> float:
        return max(abs(value), outer.NEGLIGIBLE * self._goal.quantity.unit)


class _Boundary(Question):
    """A boundary. It is compared as it is solved, with each axis in units of its own range.

    A point's value at an earlier step is how far that step's region reached along the point's
    normal. The outer polygon's directions differ from step to step, so its move is that of the
    ends of its axes.
    """

    ends = 4

    @property
    def _axes(self) -> Axes:
        assert self._climb.study.axes
        return self._climb.study.axes

    def _status(self, rows: Sequence[Row]) -> str:
        statuses = [row["status"] for row in rows]
        if set(statuses) == {Status.SKIPPED}:
            return str(Status.SKIPPED)
        faults = (status for status in statuses if status not in (Status.OPTIMAL, Status.SKIPPED))
        fault = next(faults, Status.FAILED)
        return str(Status.OPTIMAL if self._with_tangents(rows) else fault)

    def _beside(self, rows: Sequence[Row], findings: Sequence[Finding]) -> list[Row]:
        return list(map(outer.Region(self._axes, findings).beside, rows))

    def _beside_inner(self, rows: Sequence[Row], reached: Sequence[Row]) -> list[Row]:
        return inner.beside_points(rows, self._axes, reached)

    def _reach(self, rows: Sequence[Row]) -> Reach:
        points = inner.solved_points(rows, self._axes)
        ends = np.concatenate([points.max(axis=0), -points.min(axis=0)])
        return Reach(ends, np.tile(inner.ranges_of(points, self._axes), 2))

    def _outer_rows(self, rows: Sequence[Row], polygon: Sequence[Row]) -> Sequence[Row]:
        return polygon

    def _polygon(self, findings: Sequence[Finding]) -> list[Row]:
        problem = self._climb.tracks[self._own].rungs[0]
        return outer.with_spectrum_flags(problem, outer.Region(self._axes, findings).rows())

    def _with_errors(self, rows: list[Row], steps: list[list[Row]]) -> tuple[list[Row], float]:
        errors = [error_of(own, 1.0) for own in self._reaches(steps).T.tolist()]
        by_file = dict(zip((r["solution"] for r in self._with_tangents(rows)), errors, strict=True))

        def judged(row: Row) -> Row:
            if (error := by_file.get(row["solution"])) is None:
                return row
            return _with_too_few_steps(row) if math.isnan(error) else row | {"error": error}

        return list(map(judged, rows)), max(errors)

    def _move(self, before: Sequence[Row], after: Sequence[Row]) -> float:
        return float(np.abs(np.diff(self._reaches([before, after]), axis=0)).max())

    def _outer_move(self, before: Sequence[Finding], after: Sequence[Finding]) -> float:
        # These are the largest x, -x, y and -y, in the units of the axes.
        old, new = (np.reshape([end.limit for end in own], (2, 2)) for own in (before, after))
        ranges = np.maximum(new.sum(axis=1, keepdims=True), outer.NEGLIGIBLE)
        return float((np.abs(new - old) / ranges).max())

    def _gap(self, rows: Sequence[Row]) -> float:
        return math.inf

    def _step_columns(self, rows: Sequence[Row]) -> Row:
        audits = [row["audit"] for row in rows if "audit" in row]
        return {"audit": flags.joined(flags.raised_by(audits))} if audits else {}

    def _outer_step_columns(self, findings: Sequence[Finding]) -> Row:
        return {}

    def _reaches(self, steps: Sequence[Sequence[Row]]) -> np.ndarray:
        """Return how far each step reaches along the normals of the last, as [step, point]."""
        ranges = inner.ranges_of(self._coordinates(steps[-1], ""), self._axes)
        last = self._with_tangents(steps[-1])
        normals = np.array([[row[f"normal_{x}"] for x in self._axes] for row in last])
        normals /= np.linalg.norm(normals * ranges, axis=1, keepdims=True)
        return np.array(
            [
                reach_along(normals, self._coordinates(own, ""), self._coordinates(own, "outer_"))
                for own in steps
            ]
        )

    def _coordinates(self, rows: Sequence[Row], prefix: str) -> np.ndarray:
        """Return the points, or with the prefix `outer_` their corners, as solved."""
        points = self._with_tangents(rows)
        return np.array([[x.as_solved(row[f"{prefix}{x}"]) for x in self._axes] for row in points])

    def _with_tangents(self, rows: Sequence[Row]) -> list[Row]:
        return [row for row in rows if f"normal_{self._axes[0]}" in row]


def _with_too_few_steps(row: Row) -> Row:
    return row | {"audit": flags.joined([*flags.flags_in(row["audit"]), flags.FEW_STEPS])}
