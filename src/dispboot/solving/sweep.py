"""The radial sweep of a convex region, in rounds whose solves are independent.

Round 0 finds the two ends of the first axis. Round 1 finds the second axis's range at a value
in between, whose middle is the centre. Later rounds shoot rays from the centre, aimed where the
inner polygon of the points and the outer polygon of their tangents are furthest apart.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispboot.physics.goals import Axes, Conditions, Question, Weights
from dispboot.solving.arcs import cross, next_points, triangle_area, unit_vector
from dispboot.solving.record import Record


def round_sizes(angles: int) -> list[int]:
    totals = sorted({2, 4, *(max(4, angles // part) for part in (4, 2, 1))})
    return [total - before for before, total in zip([0, *totals], totals, strict=False)]


@dataclass(frozen=True)
class Vertex:
    record: Record
    theta: float
    point: np.ndarray
    normal: np.ndarray  # outward; the region lies behind the line through the point


class Sweep:
    """What the solves so far say of the region. `records` are in the order they were asked for.

    Its points and vectors are in the `units` of the axes, so that a coefficient changes nothing.
    """

    def __init__(self, axes: Axes, conditions: Conditions, records: Sequence[Record]) -> None:
        self.axes, self._conditions, self._records = axes, conditions, records
        self.units = np.array([axis.unit for axis in axes])

    def questions(self, count: int) -> list[Question] | None:
        """The next round, or None if an earlier one left nothing to stand on."""
        (x, y), (x_unit, y_unit) = self.axes, self.units.tolist()
        asking = self._conditions.asking
        if not all(record.optimal for record in self._records[:4]):
            return None
        if not self._records:
            return [asking({x: sign / x_unit}) for sign in (1.0, -1.0)]
        if len(self._records) == 2:
            high, low = (float(self._point(record)[0]) for record in self._records)
            margin = (high - low) / 10
            inside = 0.0 if low + margin < 0 < high - margin else (low + high) / 2
            return [asking({y: sign / y_unit}, ({x: 1 / x_unit}, inside)) for sign in (1.0, -1.0)]
        return [self._ray(direction) for direction in self._directions(count)]

    @property
    def centre(self) -> np.ndarray | None:
        anchors = self._records[2:4]
        if len(anchors) < 2 or not all(record.optimal for record in anchors):
            return None
        return (self._point(anchors[0]) + self._point(anchors[1])) / 2

    def theta(self, record: Record) -> float:
        """A point's angle from the centre, or the angle that a failed solve was aimed at."""
        if not record.question.maximise:
            return math.nan
        known = record.optimal and self.centre is not None
        way = self._point(record) - self.centre if known else self.vector(record.question.maximise)
        x, y = way * self.units
        return math.atan2(y, x) % math.tau

    def vertices(self) -> list[Vertex]:
        """The optimal points, counter-clockwise."""
        vertices = []
        for record in self._records:
            if record.optimal:
                normal = self.vector(record.question.maximise)
                if len(record.question.hold) > len(self._conditions.fixed):
                    across = self.vector(record.question.hold[-1][0])
                    normal = normal - record.solution.multipliers[-1] * across
                unit = unit_vector(normal)
                vertices.append(Vertex(record, self.theta(record), self._point(record), unit))
        return sorted(vertices, key=lambda vertex: vertex.theta)

    def edges(self) -> list[tuple[Vertex, np.ndarray, Vertex]]:
        """Neighbouring points, with the corner of the outer polygon between them."""
        vertices = self.vertices() if self.centre is not None else []
        pairs = zip(vertices, vertices[1:] + vertices[:1], strict=True)
        return [(start, _corner(start, end), end) for start, end in pairs]

    def gap(self) -> float:
        """The area between the outer and the inner polygon, as a share of the inner one."""
        edges, centre = self.edges(), self.centre
        if centre is None:
            return math.nan
        inner = sum(triangle_area(centre, start.point, end.point) for start, _, end in edges)
        between = sum(triangle_area(start.point, corner, end.point) for start, corner, end in edges)
        return between / inner if inner else 0.0

    def _directions(self, count: int) -> list[np.ndarray]:
        centre = self.centre
        assert centre is not None
        edges = np.array([(start.point, corner, end.point) for start, corner, end in self.edges()])
        squared = np.array([axis.is_squared for axis in self.axes])
        return list(next_points(edges, centre, squared, count) - centre)

    def _ray(self, direction: np.ndarray) -> Question:
        theta = math.atan2(direction[1], direction[0])
        across = self._weights(-math.sin(theta), math.cos(theta))
        through_centre = (across, float(self.vector(across) @ self.centre))
        along = self._weights(math.cos(theta), math.sin(theta))
        return self._conditions.asking(along, through_centre)

    def _point(self, record: Record) -> np.ndarray:
        return np.array([axis.value_in(record.values) for axis in self.axes]) / self.units

    def vector(self, weights: Weights) -> np.ndarray:
        return np.array([weights.get(axis, 0.0) for axis in self.axes]) * self.units

    def _weights(self, *vector: float) -> Weights:
        return dict(zip(self.axes, (vector / self.units).tolist(), strict=True))


def _corner(start: Vertex, end: Vertex) -> np.ndarray:
    """Where two tangents meet; the chord's middle if they are one line, up to rounding."""
    chord, turn = end.point - start.point, cross(start.normal, end.normal)
    rise, fall = float(end.normal @ chord), -float(start.normal @ chord)
    if min(turn, rise, fall) <= 0 or rise + fall < 1e-7 * (1 + np.abs(start.point).max()):
        return start.point + chord / 2
    return start.point + np.array([-start.normal[1], start.normal[0]]) * rise / turn
