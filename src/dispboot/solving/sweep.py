"""The radial sweep of a convex region, in rounds whose solves are independent.

Round 0 finds the two ends of the first axis. Round 1 finds the second axis's range at a value in
between, and the middle of that range is the *centre* c. Later rounds shoot *rays* from the centre.
With a unit vector e along the ray and a unit vector f across it, a ray's solve is

    maximise e . x   such that   f . x = f . c.

If m is the Lagrange multiplier of that constraint, then e - m f is an outward normal of the region
at the point found. So each solve gives a point and a tangent. The points make one polygon and the
tangents a larger one, and `arcs` aims the next rays where the two are furthest apart. Both belong
to the estimate: neither is an inner or an outer bound.

A ray meets the end of an axis only by chance. So round 2 begins with the two ends of the second
axis, unless they are known already, and shoots rays with the rest of its solves.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispboot.physics.goals import Axes, Weights
from dispboot.physics.questions import Conditions, Question
from dispboot.solving.arcs import cross, next_points, triangle_area, unit_vector
from dispboot.solving.record import Record

# Round 1 holds the first axis at 0, if that is further from both ends than the range over this
# number. Otherwise it takes the middle, since a centre near the boundary would aim the rays badly.
_MARGIN_PARTS = 10
# Two tangents count as one line if each point's distance from the other tangent adds up to less
# than this, relative to 1 + the size of the coordinates. That is ten times the solver's tolerance.
_SAME_LINE = 1e-7
# An end of the second axis is known if no point can lie beyond those found by more than this share
# of its range. That is the last digit that the tables show.
_KNOWN_END = 1e-6


def round_sizes(angles: int) -> list[int]:
    """Return the number of solves in each round of a sweep with `angles` points.

    Rounds 0 and 1 have two each. The others bring the total to a quarter, a half and all of them.
    """
    totals = sorted({2, 4, *(max(4, angles // part) for part in (4, 2, 1))})
    return [total - before for before, total in zip([0, *totals], totals, strict=False)]


@dataclass(frozen=True)
class Vertex:
    """The point of the boundary that an optimal solve found, with its tangent."""

    record: Record
    theta: float  # its angle about the centre
    point: np.ndarray
    normal: np.ndarray  # outward; the region lies behind the line through the point


class Sweep:
    """What the solves so far say of the region. `records` are in the order they were asked for.

    Points and vectors are as solved, and in the `units` of the axes. So the size of the
    coefficients in an axis that is a combination does not affect the sweep.
    """

    def __init__(self, axes: Axes, conditions: Conditions, records: Sequence[Record]) -> None:
        self.axes, self._conditions, self._records = axes, conditions, records
        self.units = np.array([axis.unit for axis in axes])

    def questions(self, count: int) -> list[Question] | None:
        """Return the next round's questions, or None if a solve of round 0 or 1 was not optimal.

        `count` is the size of the round, which matters from round 2 on.
        """
        (x, y), (x_unit, y_unit) = self.axes, self.units.tolist()
        asking = self._conditions.asking
        if not all(record.optimal for record in self._records[:4]):
            return None
        if not self._records:
            return [asking({x: sign / x_unit, y: 0.0}) for sign in (1.0, -1.0)]
        if len(self._records) == 2:
            high, low = (float(self._point(record)[0]) for record in self._records)
            margin = (high - low) / _MARGIN_PARTS
            inside = 0.0 if low + margin < 0 < high - margin else (low + high) / 2
            return [asking({y: sign / y_unit}, ({x: 1 / x_unit}, inside)) for sign in (1.0, -1.0)]
        signs = self._open_ends()[:count] if len(self._records) == 4 else []
        ends = [asking({y: sign / y_unit, x: 0.0}) for sign in signs]
        return ends + [self._ray(direction) for direction in self._directions(count - len(ends))]

    def is_ray(self, question: Question) -> bool:
        """Tell whether a question is held to a line of the plane, as that of an end is not."""
        return any(self.vector(weights).any() for weights, _ in question.hold[-1:])

    @property
    def centre(self) -> np.ndarray | None:
        """Return the middle of the two points of round 1, or None if they were not both found."""
        anchors = self._records[2:4]
        if len(anchors) < 2 or not all(record.optimal for record in anchors):
            return None
        return (self._point(anchors[0]) + self._point(anchors[1])) / 2

    def theta(self, record: Record) -> float:
        """Return the angle of a solve's point about the centre, from 0 to 2 pi.

        Without a point or a centre, return the angle that the solve was aimed at, or NaN if it was
        skipped. The angle is taken in the axes' values as solved, not in their `units`.
        """
        if not record.question.maximise:
            return math.nan
        known = record.optimal and self.centre is not None
        way = self._point(record) - self.centre if known else self.vector(record.question.maximise)
        x, y = way * self.units
        return math.atan2(y, x) % math.tau

    def vertices(self) -> list[Vertex]:
        """Return the optimal points, counter-clockwise."""
        vertices = []
        for record in self._records:
            if record.optimal:
                normal = self.vector(record.question.maximise)
                # A ray holds a sum of the axes last. No other sum has an axis.
                for weights, _ in record.question.hold[-1:]:
                    across = self.vector(weights)
                    normal = normal - record.solution.multipliers[-1] * across
                unit = unit_vector(normal)
                vertices.append(Vertex(record, self.theta(record), self._point(record), unit))
        return sorted(vertices, key=lambda vertex: vertex.theta)

    def edges(self) -> list[tuple[Vertex, np.ndarray, Vertex]]:
        """Return each two neighbouring points, with the corner where their tangents meet."""
        vertices = self.vertices() if self.centre is not None else []
        pairs = zip(vertices, vertices[1:] + vertices[:1], strict=True)
        return [(start, _corner(start, end), end) for start, end in pairs]

    def gap(self) -> float:
        """Return by what share the polygon of the tangents is larger than that of the points."""
        edges, centre = self.edges(), self.centre
        if centre is None:
            return math.nan
        inner = sum(triangle_area(centre, start.point, end.point) for start, _, end in edges)
        between = sum(triangle_area(start.point, corner, end.point) for start, corner, end in edges)
        return between / inner if inner else 0.0

    def _open_ends(self) -> list[float]:
        """Return the signs of the second axis's ends that are not known, the less certain first."""
        found, corners = np.array([(start.point[1], own[1]) for start, own, _ in self.edges()]).T
        lowest = max(corners.min(), 0) if self.axes[1].is_never_negative else corners.min()
        room = {1.0: corners.max() - found.max(), -1.0: found.min() - lowest}
        signs = (sign for sign in room if room[sign] > _KNOWN_END * np.ptp(found))
        return sorted(signs, key=lambda sign: -room[sign])

    def _directions(self, count: int) -> list[np.ndarray]:
        """Return the vectors from the centre to the guesses of the next `count` points."""
        centre = self.centre
        assert centre is not None
        edges = np.array([(start.point, corner, end.point) for start, corner, end in self.edges()])
        squared = np.array([axis.is_squared for axis in self.axes])
        return list(next_points(edges, centre, squared, count) - centre)

    def _ray(self, direction: np.ndarray) -> Question:
        """Return the question for the furthest point from the centre in this direction."""
        theta = math.atan2(direction[1], direction[0])
        across = self._weights(-math.sin(theta), math.cos(theta))
        through_centre = (across, float(self.vector(across) @ self.centre))
        along = self._weights(math.cos(theta), math.sin(theta))
        return self._conditions.asking(along, through_centre)

    def _point(self, record: Record) -> np.ndarray:
        return np.array([axis.value_in(record.values) for axis in self.axes]) / self.units

    def vector(self, weights: Weights) -> np.ndarray:
        """Return the vector v for which v . point is the sum of the axes with these weights."""
        return np.array([weights.get(axis, 0.0) for axis in self.axes]) * self.units

    def _weights(self, *vector: float) -> Weights:
        """Return the weights of the axes for a vector. This is the inverse of `vector`."""
        return dict(zip(self.axes, (vector / self.units).tolist(), strict=True))


def _corner(start: Vertex, end: Vertex) -> np.ndarray:
    """Return the point where two tangents meet, or the chord's middle if they are one line.

    The middle also serves if rounding has put a point outside its neighbour's tangent.
    """
    chord, turn = end.point - start.point, cross(start.normal, end.normal)
    # The start lies `rise` behind the tangent at the end, and the end `fall` behind the other.
    rise, fall = float(end.normal @ chord), -float(start.normal @ chord)
    if min(turn, rise, fall) <= 0 or rise + fall < _SAME_LINE * (1 + np.abs(start.point).max()):
        return start.point + chord / 2
    return start.point + np.array([-start.normal[1], start.normal[0]]) * rise / turn
