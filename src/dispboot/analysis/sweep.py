"""The radial sweep of a convex region, in rounds whose solves are independent.

Round 0 finds the two ends of the first axis. Round 1 finds the second axis's range at a value
in between, whose middle is the centre. Later rounds shoot rays from the centre, aimed where the
inner polygon of the points and the outer polygon of their tangents are furthest apart. That is
judged as the region is shown: the solves are in g**2, and |g| magnifies what is near an axis.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispboot.analysis.record import Record
from dispboot.physics.combinations import is_coupling, unit_of, value_of
from dispboot.solvers.program import Task

Hold = list[tuple[dict[str, float], float]]

# Along a curve, close at both ends, where one that meets |g| = 0 bends most.
_STEPS = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2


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

    def __init__(self, axes: tuple[str, str], hold: Hold, records: Sequence[Record]) -> None:
        self.axes, self._hold, self._records = axes, hold, records
        self.units = np.array([unit_of(axis) for axis in axes])
        self._squared = np.array([is_coupling(axis) for axis in axes])

    def tasks(self, count: int) -> list[Task] | None:
        """The next round, or None if an earlier one left nothing to stand on."""
        (x, y), (x_unit, y_unit) = self.axes, self.units.tolist()
        if not all(record.optimal for record in self._records[:4]):
            return None
        if not self._records:
            return [Task({x: sign / x_unit}, self._hold) for sign in (1.0, -1.0)]
        if len(self._records) == 2:
            high, low = (float(self._point(record)[0]) for record in self._records)
            margin = (high - low) / 10
            inside = 0.0 if low + margin < 0 < high - margin else (low + high) / 2
            hold = [*self._hold, ({x: 1 / x_unit}, inside)]
            return [Task({y: sign / y_unit}, hold) for sign in (1.0, -1.0)]
        return [self._ray(direction) for direction in self._directions(count)]

    @property
    def centre(self) -> np.ndarray | None:
        anchors = self._records[2:4]
        if len(anchors) < 2 or not all(record.optimal for record in anchors):
            return None
        return (self._point(anchors[0]) + self._point(anchors[1])) / 2

    def theta(self, record: Record) -> float:
        """A point's angle from the centre, or the angle that a failed solve was aimed at."""
        if not record.task.maximise:
            return math.nan
        known = record.optimal and self.centre is not None
        way = self._point(record) - self.centre if known else self.vector(record.task.maximise)
        x, y = way * self.units
        return math.atan2(y, x) % math.tau

    def vertices(self) -> list[Vertex]:
        """The optimal points, counter-clockwise."""
        vertices = []
        for record in self._records:
            if record.optimal:
                normal = self.vector(record.task.maximise)
                if len(record.task.hold) > len(self._hold):
                    across = self.vector(record.task.hold[-1][0])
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
        inner = sum(_area(centre, start.point, end.point) for start, _, end in edges)
        between = sum(_area(start.point, corner, end.point) for start, corner, end in edges)
        return between / inner if inner else 0.0

    def _directions(self, count: int) -> list[np.ndarray]:
        edges, centre = self.edges(), self.centre
        assert centre is not None
        # The second term spreads the points over a region whose sides are all straight.
        areas = [
            self._shown_area(start.point, corner, end.point)
            + 1e-6 * self._shown_area(centre, start.point, end.point)
            for start, corner, end in edges
        ]
        return [
            point - centre
            for (start, corner, end), share in zip(edges, allotted(areas, count), strict=True)
            for point in self._along_arc(start.point, corner, end.point, share)
        ]

    def _shown(self, points: np.ndarray) -> np.ndarray:
        return np.where(self._squared, np.sqrt(np.maximum(points, 0)), points)

    def _shown_area(self, *corners: np.ndarray) -> float:
        if not self._squared.any():
            return _area(*corners)
        sides = zip(corners, corners[1:] + corners[:1], strict=True)
        ring = self._shown(np.vstack([a + np.outer(_STEPS, b - a) for a, b in sides]))
        x, y = (ring - ring[0]).T
        return abs(float(x @ np.roll(y, -1) - y @ np.roll(x, -1))) / 2

    def _along_arc(
        self, start: np.ndarray, corner: np.ndarray, end: np.ndarray, count: int
    ) -> np.ndarray:
        """Points on the parabola that touches both tangents, which is the best guess of the arc."""

        def parabola(steps: np.ndarray) -> np.ndarray:
            u = steps[:, None]
            return (1 - u) ** 2 * start + 2 * u * (1 - u) * corner + u * u * end

        shares = np.arange(1, count + 1) / (count + 1)
        if self._squared.any():
            moves = np.abs(np.diff(self._shown(parabola(_STEPS)), axis=0))
            ways = np.cumsum([0, *(moves / np.maximum(moves.sum(axis=0), 1e-300)).sum(axis=1)])
            shares = np.interp(shares * ways[-1], ways, _STEPS)
        return parabola(shares)

    def _ray(self, direction: np.ndarray) -> Task:
        theta = math.atan2(direction[1], direction[0])
        across = self._weights(-math.sin(theta), math.cos(theta))
        through_centre = (across, float(self.vector(across) @ self.centre))
        return Task(self._weights(math.cos(theta), math.sin(theta)), [*self._hold, through_centre])

    def _point(self, record: Record) -> np.ndarray:
        return np.array([value_of(axis, record.values) for axis in self.axes]) / self.units

    def vector(self, weights: dict[str, float]) -> np.ndarray:
        return np.array([weights.get(axis, 0.0) for axis in self.axes]) * self.units

    def _weights(self, *vector: float) -> dict[str, float]:
        return dict(zip(self.axes, (vector / self.units).tolist(), strict=True))


def allotted(areas: Sequence[float], count: int) -> list[int]:
    """How many of `count` new points each arc gets, from the areas between its polygons."""
    # n points on a smooth arc leave 1 / (n + 1)**2 of that area.
    shares, gains = [0] * len(areas), [(-0.75 * area, i) for i, area in enumerate(areas)]
    heapq.heapify(gains)
    for _ in range(count):
        index = heapq.heappop(gains)[1]
        shares[index] += 1
        n = shares[index] + 1
        heapq.heappush(gains, (areas[index] * (1 / (n + 1) ** 2 - 1 / n**2), index))
    return shares


def unit_vector(vector: np.ndarray) -> np.ndarray:
    return vector / np.linalg.norm(vector)


def cross(a: np.ndarray, b: np.ndarray) -> float:
    return float(a[0] * b[1] - a[1] * b[0])


def _area(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> float:
    return abs(cross(b - a, c - a)) / 2


def _corner(start: Vertex, end: Vertex) -> np.ndarray:
    """Where two tangents meet; the chord's middle if they are one line, up to rounding."""
    chord, turn = end.point - start.point, cross(start.normal, end.normal)
    rise, fall = float(end.normal @ chord), -float(start.normal @ chord)
    if min(turn, rise, fall) <= 0 or rise + fall < 1e-7 * (1 + np.abs(start.point).max()):
        return start.point + chord / 2
    return start.point + np.array([-start.normal[1], start.normal[0]]) * rise / turn
