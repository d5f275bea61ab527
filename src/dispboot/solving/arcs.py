"""Where the next points of a convex boundary should go, given its points and tangents so far.

An *edge* is three points: a known point A, the corner C where the tangents at A and B meet, and the
next known point B. The boundary's *arc* from A to B lies in that triangle. Our guess of the arc is
the parabola that touches both tangents,

    P(u) = (1 - u)**2 A + 2 u (1 - u) C + u**2 B,    0 <= u <= 1.

Placing n points on a smooth arc leaves triangles with 1 / (n + 1)**2 of the area, so each new point
goes to the edge where it removes the most area.

The region is convex in the plane of the solves, which has g**2 for a coupling. But areas and
distances are measured as they are shown, since |g| magnifies what is near an axis. The argument
`squared` says for each axis whether it is a coupling.
"""

import heapq
from collections.abc import Sequence

import numpy as np

from dispboot.solving.area import signed_area

# A curve is traced at these values of u. They crowd at both ends, where a curve that meets |g| = 0
# bends most. Their number is empirical.
_STEPS = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2
# A g**2 below this share of its range is zero, to the solver's accuracy.
_VANISHING = 1e-6
# An edge's area also counts this share of the triangle from the centre to its ends. That spreads
# the points over a region whose sides are all straight, and is too small to matter in any other.
_SECTOR_SHARE = 1e-6
# In the search for the end of a straight side, the distance to the corner shrinks by this factor
# from point to point. The value is empirical: a smaller one gets closer, in coarser steps.
_CLOSING_IN = 0.25


def next_points(
    edges: np.ndarray, centre: np.ndarray, squared: np.ndarray, count: int
) -> np.ndarray:
    """Return guesses of `count` more boundary points, as [point, axis].

    `edges` is [edge, 3, axis], and `centre` is a point inside the region.
    """
    areas = [
        _shown_area(edge, squared) + _SECTOR_SHARE * _shown_area(np.array([centre, a, b]), squared)
        for edge, (a, b) in zip(edges, edges[:, ::2], strict=True)
    ]
    spans = np.ptp(_shown(edges[:, 0], squared), axis=0)
    spans[spans == 0] = 1
    shares = zip(edges, allotted(areas, count), strict=True)
    return np.vstack([_along(edge, share, squared, spans) for edge, share in shares])


def allotted(areas: Sequence[float], count: int) -> list[int]:
    """Return how many of `count` new points each arc gets, given the areas of their triangles."""
    # The heap has the change of area that each arc's next point would bring: at first, 1/4 - 1.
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
    """Return a triangle's area as it is shown. In |g| its sides are curves."""
    if not squared.any():
        return triangle_area(*triangle)
    sides = zip(triangle, np.roll(triangle, -1, axis=0), strict=True)
    ring = _shown(np.vstack([a + np.outer(_STEPS, b - a) for a, b in sides]), squared)
    return abs(signed_area(ring.tolist()))


def _along(edge: np.ndarray, count: int, squared: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Return `count` guesses on one edge. `spans` are the region's width and height, as shown.

    Without a coupling the guesses are evenly spaced in u. With one, they are evenly spaced along
    the curve as it is shown.
    """
    shares = np.arange(1, count + 1) / (count + 1)
    if not squared.any() or not count:
        return _parabola(edge, shares)
    # A side on which a coupling vanishes is straight, and needs no points but its ends. An edge
    # starts or ends on such a side if the coupling vanishes both there and at the corner.
    vanishes = squared & (edge < _VANISHING * spans**2)
    starts_flat, ends_flat = (vanishes[::2] & vanishes[1]).any(axis=1)
    if starts_flat and ends_flat:
        return np.vstack([edge[1], _parabola(edge, np.arange(1, count) / count)])
    on_side = np.zeros((0, 2))
    if starts_flat or ends_flat:
        # The straight side ends somewhere short of the corner, so half of the points close in on
        # the corner along it. The others go along the other tangent, up to the corner.
        curved, corner, flat = edge[::-1] if starts_flat else edge
        distances = _CLOSING_IN ** np.arange(1, count - count // 2 + 1)
        on_side = corner + np.outer(distances, flat - corner)
        edge, shares = np.array([curved, corner, corner]), np.linspace(0, 1, count // 2 + 1)[1:]
    moves = np.abs(np.diff(_shown(_parabola(edge, _STEPS), squared), axis=0))
    lengths = np.cumsum([0, *(moves / spans).sum(axis=1)])
    return np.vstack([_parabola(edge, np.interp(shares * lengths[-1], lengths, _STEPS)), on_side])


def _parabola(edge: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return P(u) at the values `steps` of u, as [step, axis]."""
    (start, corner, end), u = edge, steps[:, None]
    return (1 - u) ** 2 * start + 2 * u * (1 - u) * corner + u * u * end
