"""Where the next points of a convex boundary should go, from its points and tangents so far.

An edge is three points: its start, the corner where the tangents at its ends meet, and its end.
The plane is that of the solves, in g**2 for a coupling, but gaps are judged as they are shown:
|g| magnifies what is near an axis.
"""

import heapq
from collections.abc import Sequence

import numpy as np

from dispboot.solving.area import signed_area

# Along a curve; close at both ends, where one that meets |g| = 0 bends most.
_STEPS = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2
# A g**2 below this share of its range is zero, to the solver's accuracy.
_VANISHING = 1e-6


def next_points(
    edges: np.ndarray, centre: np.ndarray, squared: np.ndarray, count: int
) -> np.ndarray:
    """Guesses of `count` boundary points. `squared` says which axes are couplings."""
    # The second term spreads the points over a region whose sides are all straight.
    areas = [
        _shown_area(edge, squared) + 1e-6 * _shown_area(np.array([centre, *edge[::2]]), squared)
        for edge in edges
    ]
    spans = np.ptp(_shown(edges[:, 0], squared), axis=0)
    spans[spans == 0] = 1
    shares = zip(edges, allotted(areas, count), strict=True)
    return np.vstack([_along(edge, share, squared, spans) for edge, share in shares])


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


def triangle_area(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> float:
    return abs(cross(b - a, c - a)) / 2


def _shown(points: np.ndarray, squared: np.ndarray) -> np.ndarray:
    return np.where(squared, np.sqrt(np.maximum(points, 0)), points)


def _shown_area(triangle: np.ndarray, squared: np.ndarray) -> float:
    if not squared.any():
        return triangle_area(*triangle)
    sides = zip(triangle, np.roll(triangle, -1, axis=0), strict=True)
    ring = _shown(np.vstack([a + np.outer(_STEPS, b - a) for a, b in sides]), squared)
    return abs(signed_area(ring.tolist()))


def _along(edge: np.ndarray, count: int, squared: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """`count` points of one edge. `spans` are the region's width and height, as it is shown."""
    shares = np.arange(1, count + 1) / (count + 1)
    if not squared.any() or not count:
        return _parabola(edge, shares)
    # A side on which a coupling vanishes is straight, and needs no points but its ends.
    vanishes = squared & (edge < _VANISHING * spans**2)
    starts_flat, ends_flat = (vanishes[::2] & vanishes[1]).any(axis=1)
    if starts_flat and ends_flat:
        return np.vstack([edge[1], _parabola(edge, np.arange(1, count) / count)])
    on_side = np.zeros((0, 2))
    if starts_flat or ends_flat:
        # That side ends short of the tangents' corner, so half of the points close in along it.
        curved, corner, flat = edge[::-1] if starts_flat else edge
        on_side = corner + np.outer(0.25 ** np.arange(1, count - count // 2 + 1), flat - corner)
        edge, shares = np.array([curved, corner, corner]), np.linspace(0, 1, count // 2 + 1)[1:]
    moves = np.abs(np.diff(_shown(_parabola(edge, _STEPS), squared), axis=0))
    ways = np.cumsum([0, *(moves / spans).sum(axis=1)])
    return np.vstack([_parabola(edge, np.interp(shares * ways[-1], ways, _STEPS)), on_side])


def _parabola(edge: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """It touches both tangents, and is the best guess of the arc."""
    (start, corner, end), u = edge, steps[:, None]
    return (1 - u) ** 2 * start + 2 * u * (1 - u) * corner + u * u * end
