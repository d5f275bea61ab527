"""The polygon that some half-planes leave, in exact arithmetic, with corners rounded outwards."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np

from dispboot.audit.rounding import rounded, shown
from dispboot.physics.goals import Axes

Point = tuple[Fraction, Fraction]
# A normal and a limit, in solved units: normal . x <= limit.
HalfPlane = tuple[Sequence[float], Fraction | float]

# Beyond the corner of any two lines whose coefficients are of a sane size.
_FAR = Fraction(10**100)
_BOX = -1


@dataclass(frozen=True)
class Corner:
    shown: tuple[Decimal, ...]
    solved: Point
    # Of the half-planes, those that end and that start here; None for a coupling's g**2 >= 0.
    edges: tuple[int | None, int | None]


class Polygon:
    """It has no corners if it is empty, or `is_open`."""

    def __init__(self, axes: Axes, half_planes: Sequence[HalfPlane]) -> None:
        exact = _intersection(axes, half_planes)
        self.is_open = any(edge == _BOX for _, edge in exact)
        self.corners = [] if self.is_open else _rounded_outwards(axes, exact)
        self._points = np.array([corner.solved for corner in self.corners], float).reshape(-1, 2)

    @property
    def centre(self) -> np.ndarray:
        """The centroid of its area."""
        mean = self._points.mean(axis=0)
        start, end = self._points - mean, np.roll(self._points, -1, axis=0) - mean
        areas = start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]
        return mean + (areas @ (start + end) / (3 * areas.sum()) if areas.sum() > 0 else 0)

    def gauge(self, point: Sequence[float]) -> float:
        """By what factor it must grow about its centre to reach a point. It needs an area."""
        start = self._points - self.centre
        normals = (np.roll(start, -1, axis=0) - start) @ np.array([[0, -1], [1, 0]])
        return float((normals @ (point - self.centre) / (normals * start).sum(axis=1)).max())

    def support(self, normal: Sequence[float]) -> Decimal:
        """The largest normal . x in it, rounded up."""
        a, b = map(Fraction, normal)
        return rounded(max(a * x + b * y for x, y in (c.solved for c in self.corners)), 1)


def _intersection(axes: Axes, half_planes: Sequence[HalfPlane]) -> list[tuple[Point, int | None]]:
    """Counter-clockwise, each corner with the edge that starts there."""
    ring: list[tuple[Point, int | None]] = [
        ((x * _FAR, y * _FAR), _BOX) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]
    signs = zip(axes, ((-1, 0), (0, -1)), strict=True)
    cuts: list[tuple[int | None, HalfPlane]]
    cuts = [(None, (normal, 0)) for axis, normal in signs if axis.is_never_negative]
    for edge, (normal, limit) in [*cuts, *enumerate(half_planes)]:
        a, b = map(Fraction, normal)
        past = [a * x + b * y - Fraction(limit) for (x, y), _ in ring]
        kept = []
        for index, (start, own) in enumerate(ring):
            end, here, there = (
                ring[index + 1 - len(ring)][0],
                past[index],
                past[index + 1 - len(ring)],
            )
            if here <= 0:
                kept.append((start, edge if here == 0 < there else own))
            if min(here, there) < 0 < max(here, there):
                x, y = (
                    p + (q - p) * here / (here - there) for p, q in zip(start, end, strict=True)
                )
                kept.append(((x, y), edge if here < 0 else own))
        ring = kept
    return ring


def _rounded_outwards(axes: Axes, ring: list[tuple[Point, int | None]]) -> list[Corner]:
    """The hull of every way to round each corner, which holds the exact polygon."""
    candidates = {}
    for index, (point, edge) in enumerate(ring):
        for signs in product((-1, 1), repeat=2):
            digits = tuple(map(shown, axes, point, signs))
            x, y = (axis.as_solved(Fraction(d)) for axis, d in zip(axes, digits, strict=True))
            candidates[x, y] = Corner(digits, (x, y), (ring[index - 1][1], edge))
    points = sorted(candidates)
    hull = _lower_hull(points)[:-1] + _lower_hull(points[::-1])[:-1]
    return [candidates[point] for point in hull or points]


def _lower_hull(points: list[Point]) -> list[Point]:
    hull: list[Point] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull
