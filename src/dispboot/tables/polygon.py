"""The intersection of half-planes, in exact arithmetic, with its corners rounded outwards.

Each search of an outer boundary gives a half-plane, normal . x <= limit, where x has the two axes
as solved. Their intersection is found by cutting a huge box with one after another
(Sutherland-Hodgman clipping). A *ring* lists a polygon's corners counter-clockwise, each with the
edge that starts there. An edge is known by the index of its half-plane.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np

from dispboot.audit.rounding import rounded, shown
from dispboot.physics.goals import Axes
from dispboot.physics.observables import Number

Point = tuple[Fraction, Fraction]
HalfPlane = tuple[Sequence[float], Fraction | float]  # its normal and its limit

# The box reaches this far, which is beyond the corner of any two lines of a sane size.
_FAR = Fraction(10**100)
# This stands for the index of an edge that belongs to the box.
_BOX = -1


@dataclass(frozen=True)
class Corner:
    """A corner after rounding. `shown` are its digits, and `solved` is exactly the same point."""

    shown: tuple[Decimal, ...]
    solved: Point
    # These edges end and start here. An edge is None if it only says that an axis, such as a
    # squared coupling, is never negative.
    edges: tuple[int | None, int | None]


class Polygon:
    """The region that lies in all the half-planes.

    It has no corners if it is empty, or if it `is_open`, that is, unbounded.
    """

    def __init__(self, axes: Axes, half_planes: Sequence[HalfPlane]) -> None:
        exact = _intersection(axes, half_planes)
        self.is_open = any(edge == _BOX for _, edge in exact)
        self.corners = [] if self.is_open else _rounded_outwards(axes, exact)
        self._points = np.array([corner.solved for corner in self.corners], float).reshape(-1, 2)

    @property
    def centre(self) -> np.ndarray:
        """Return the centroid of its area, or the mean of its corners if it has no area."""
        mean = self._points.mean(axis=0)
        start, end = self._points - mean, np.roll(self._points, -1, axis=0) - mean
        areas = start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]
        return mean + (areas @ (start + end) / (3 * areas.sum()) if areas.sum() > 0 else 0)

    def gauge(self, point: Sequence[float]) -> float:
        """Return the factor by which it must be scaled about its centre to pass through a point.

        The factor is below 1 for a point inside. The polygon must have an area.
        """
        start = self._points - self.centre
        normals = (np.roll(start, -1, axis=0) - start) @ np.array([[0, -1], [1, 0]])
        return float((normals @ (point - self.centre) / (normals * start).sum(axis=1)).max())

    def support(self, normal: Sequence[float]) -> Decimal:
        """Return the largest value of normal . x in the polygon, rounded up."""
        a, b = map(Fraction, normal)
        return rounded(max(a * x + b * y for x, y in (c.solved for c in self.corners)), 1)


def _intersection(axes: Axes, half_planes: Sequence[HalfPlane]) -> list[tuple[Point, int | None]]:
    """Return the ring of the part of the box that lies in all the half-planes."""
    ring: list[tuple[Point, int | None]] = [
        ((x * _FAR, y * _FAR), _BOX) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]
    signs = zip(axes, ((-1, 0), (0, -1)), strict=True)
    cuts: list[tuple[int | None, HalfPlane]]
    cuts = [(None, (normal, 0)) for axis, normal in signs if axis.is_never_negative]
    for edge, (normal, limit) in [*cuts, *enumerate(half_planes)]:
        a, b = map(Fraction, normal)
        # This is positive for the corners that the half-plane cuts off.
        past = [a * x + b * y - Fraction(limit) for (x, y), _ in ring]
        kept = []
        for index, (start, own) in enumerate(ring):
            following = (index + 1) % len(ring)
            (end, _), here, there = ring[following], past[index], past[following]
            # The new edge starts where the ring leaves the half-plane: at a corner that lies on the
            # line, or where a side crosses it.
            if here <= 0:
                kept.append((start, edge if here == 0 < there else own))
            if min(here, there) < 0 < max(here, there):
                share = here / (here - there)
                x, y = (p + (q - p) * share for p, q in zip(start, end, strict=True))
                kept.append(((x, y), edge if here < 0 else own))
        ring = kept
    return ring


def _rounded_outwards(axes: Axes, ring: list[tuple[Point, int | None]]) -> list[Corner]:
    """Return the corners, counter-clockwise, of a polygon with few digits that contains the ring.

    It is the convex hull of the four ways to round each corner, with each coordinate up or down.
    """
    candidates = {}
    for index, (point, edge) in enumerate(ring):
        for signs in product((-1, 1), repeat=2):
            digits = tuple(map(shown, axes, point, signs))
            x, y = (axis.as_solved(Fraction(d)) for axis, d in zip(axes, digits, strict=True))
            candidates[x, y] = Corner(digits, (x, y), (ring[index - 1][1], edge))
    return [candidates[point] for point in convex_hull(candidates)]


def convex_hull(points: Iterable[tuple[Number, Number]]) -> list[tuple[Number, Number]]:
    """Return the corners of the convex hull of one or more points, counter-clockwise."""
    ordered = sorted(set(points))
    return _lower_hull(ordered)[:-1] + _lower_hull(ordered[::-1])[:-1] or ordered


def _lower_hull(points: list[tuple[Number, Number]]) -> list[tuple[Number, Number]]:
    """Return the lower half of the convex hull of sorted points, by Andrew's monotone chain.

    The points in reverse order give the upper half.
    """
    hull: list[tuple[Number, Number]] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull
