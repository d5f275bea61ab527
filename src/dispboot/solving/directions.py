"""The directions of an outer or an inner polygon, in rounds whose searches are independent.

A search in the direction n gives a line, n . x <= limit, and says where that line touches the
region. Round 0 is the two ends of each axis. Later rounds aim where the corners of the polygon lie
furthest from the chords between those points.

Two neighbouring tangents have the unit normals n and m, and meet in a corner. The *legs* a and b
are the distances from their points to that corner. The triangle between the corner and the chord
has the area a b (n x m) / 2, by which `arcs.allotted` shares out the new directions. These are
normals of the parabola that touches both tangents (`arcs`):

    (1 - u) a n + u b m,    at evenly spaced u between 0 and 1.

All this is done in units of the region's width and height, so the axes' own units do not matter.

A coupling's axis cuts the region off in a straight side at g**2 = 0. An inner polygon that missed
an end of that side would have a dent in |g|, so it first aims at those ends.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dispboot.physics.observables import Observable
from dispboot.physics.questions import Conditions, Question
from dispboot.solvers.program import Status
from dispboot.solving.arcs import allotted, cross, unit_vector
from dispboot.solving.shares import Share

# This is the reason of a search that is skipped, since `share_questions` gave it no question.
NO_REGION = "the ends of the axes gave no region to aim at"
# Round 0 has this many directions.
_ENDS = 4
# Beside an estimate, whose own points show the shape, a polygon has at most this many directions.
MOST_BESIDE_ESTIMATE = 14
# The last round may multiply the directions by this, which saves waiting for one more short round.
_LAST_GROWTH = 2.5
# A relative width, or an angle between normals, that is below this counts as zero.
_NEGLIGIBLE = 1e-9
# A leg is at least the longer one over _LEG_RATIO, where the longer counts as at least _LEAST_LEG
# times n x m. Inexact points could otherwise give a leg of zero or less, and a new direction would
# repeat its neighbour. Both values are empirical.
_LEG_RATIO, _LEAST_LEG = 50, 1e-3
# A point lies on a coupling's axis if its g**2 is below this share of the range: 1% in |g|.
ON_THE_AXIS = 1e-4
# The direction to an end of a straight side is that side's normal, plus this much of the next one.
# Any tilt that is less than the angle of that corner finds it.
_TILT = 0.1


@dataclass(frozen=True)
class Tangent:
    """The outward normal of one search, and the point at which its line touches the region."""

    normal: np.ndarray
    point: np.ndarray | None  # None if its search failed


def later_round_sizes(angles: int) -> list[int]:
    """Return the sizes of the rounds after round 0, which bring the directions to `angles`.

    Each round but the last doubles their number.
    """
    sizes, total = [], _ENDS
    while total < angles:
        sizes.append(angles - total if angles <= _LAST_GROWTH * total else total)
        total += sizes[-1]
    return sizes


def share_questions(
    share: Share,
    conditions: Conditions,
    earlier: Sequence[tuple[str, Question, Mapping[Observable, float]]],
    folder: Path,
    is_inner: bool = False,
) -> dict[Path, Question]:
    """Return the question for each file of a share, or none if no region was found so far.

    Each `earlier` search is given by its status, its question and the observables at its point.
    """
    statuses = {status for status, _, _ in earlier}
    if Status.INFEASIBLE in statuses or Status.OPTIMAL not in statuses:
        return {}
    tangents = []
    for status, question, values in earlier:
        normal = np.array([question.maximise[axis] for axis in share.axes])
        point = np.array([axis.value_in(values) for axis in share.axes])
        tangents.append(Tangent(normal, point if status == Status.OPTIMAL else None))
    couplings = [i for i, axis in enumerate(share.axes) if is_inner and axis.is_squared]
    normals = next_directions(tangents, share.indices.stop, couplings)
    return {
        path: conditions.asking(dict(zip(share.axes, normals[index].tolist(), strict=True)))
        for index, path in share.files(folder).items()
    }


def next_directions(
    tangents: Sequence[Tangent], count: int, couplings: Sequence[int] = ()
) -> list[np.ndarray]:
    """Return `count` new normals, each of length 1 in units of the region's width and height.

    The first of them aim at any missing ends of the straight sides of the axes `couplings`.
    """
    points = np.array([tangent.point for tangent in tangents if tangent.point is not None])
    spans, sizes = np.ptp(points, axis=0), np.abs(points).max(axis=0)
    scale = np.where(spans > _NEGLIGIBLE * sizes, spans, np.where(sizes > 0, sizes, 1.0))
    scaled = [
        Tangent(unit_vector(t.normal * scale), None if t.point is None else t.point / scale)
        for t in tangents
    ]
    scaled.sort(key=lambda tangent: math.atan2(tangent.normal[1], tangent.normal[0]))
    pairs = list(zip(scaled, scaled[1:] + scaled[:1], strict=True))
    ends = [
        unit_vector(flat.normal + _TILT * other.normal) / scale
        for pair in pairs
        for flat, other in (pair, pair[::-1])
        if any(_leaves_the_axis(flat, other, axis) for axis in couplings)
    ][:count]
    corners = [(start.normal, end.normal, *_legs(start, end)) for start, end in pairs]
    areas = [a * b * cross(n, m) / 2 for n, m, a, b in corners]
    return ends + [
        unit_vector((1 - u) * a * n + u * b * m) / scale
        for (n, m, a, b), share in zip(corners, allotted(areas, count - len(ends)), strict=True)
        for u in np.arange(1, share + 1) / (share + 1)
    ]


def _leaves_the_axis(flat: Tangent, other: Tangent, axis: int) -> bool:
    """Tell whether `flat` is the side on which this axis vanishes, and `other` touches off it."""
    if flat.point is None or other.point is None or abs(flat.normal[1 - axis]) > _NEGLIGIBLE:
        return False
    return bool(flat.point[axis] <= ON_THE_AXIS < other.point[axis])


def _legs(start: Tangent, end: Tangent) -> tuple[float, float]:
    """Return the distances from the points of two neighbouring tangents to their corner."""
    turn = cross(start.normal, end.normal)
    if start.point is None or end.point is None or turn < _NEGLIGIBLE:
        # The corner is not known, so take about the legs of a circle of diameter 1.
        return turn / 4, turn / 4
    chord = end.point - start.point
    first, second = float(end.normal @ chord) / turn, -float(start.normal @ chord) / turn
    least = max(first, second, _LEAST_LEG * turn) / _LEG_RATIO
    return max(first, least), max(second, least)
