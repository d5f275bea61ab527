"""The directions of an outer polygon, in rounds whose searches are independent.

Round 0 is the two ends of each axis. A search also says where its line touches the region, so
later rounds aim where the corners lie furthest from the chords. Nothing depends on the axes' units.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispboot.solving.arcs import allotted, cross, unit_vector

ENDS = 4
# Beside an estimate, whose own points show the shape.
MOST_BESIDE_ESTIMATE = 14


@dataclass(frozen=True)
class Tangent:
    normal: np.ndarray
    point: np.ndarray | None  # None if its search failed


def later_round_sizes(angles: int) -> list[int]:
    """Each round at most doubles the directions, except that a short last one joins the other."""
    sizes, total = [], ENDS
    while total < angles:
        sizes.append(angles - total if angles <= 2.5 * total else total)
        total += sizes[-1]
    return sizes


def next_directions(tangents: Sequence[Tangent], count: int) -> list[np.ndarray]:
    """Normals, each of length 1 in units of the region's width and height."""
    points = np.array([tangent.point for tangent in tangents if tangent.point is not None])
    spans, sizes = np.ptp(points, axis=0), np.abs(points).max(axis=0)
    scale = np.where(spans > 1e-9 * sizes, spans, np.where(sizes > 0, sizes, 1.0))
    scaled = [
        Tangent(unit_vector(t.normal * scale), None if t.point is None else t.point / scale)
        for t in tangents
    ]
    scaled.sort(key=lambda tangent: math.atan2(tangent.normal[1], tangent.normal[0]))
    pairs = list(zip(scaled, scaled[1:] + scaled[:1], strict=True))
    legs = [_legs(start, end) for start, end in pairs]
    areas = [
        first * second * cross(start.normal, end.normal) / 2
        for (first, second), (start, end) in zip(legs, pairs, strict=True)
    ]
    # The normals of the parabola that touches both tangents, which is the best guess of the arc.
    return [
        unit_vector((1 - u) * first * start.normal + u * second * end.normal) / scale
        for (start, end), (first, second), share in zip(
            pairs, legs, allotted(areas, count), strict=True
        )
        for u in np.arange(1, share + 1) / (share + 1)
    ]


def _legs(start: Tangent, end: Tangent) -> tuple[float, float]:
    """How far the corner of two neighbours is from the point of each."""
    turn = cross(start.normal, end.normal)
    if start.point is None or end.point is None or turn < 1e-9:
        return turn / 4, turn / 4  # about those of a circle
    chord = end.point - start.point
    first, second = float(end.normal @ chord) / turn, -float(start.normal @ chord) / turn
    # Inexact points can put a corner behind them; and a direction must not repeat its neighbour.
    least = max(first, second, 1e-3 * turn) / 50
    return max(first, least), max(second, least)
