"""Iterates from a solve's way to its optimum, from which the solve of a similar task can start.

Each is a *waypoint*, and those of one solve are its *trail*. The optimum itself is a poor start,
because it lies on the boundary of the cones, where an interior-point method takes short steps.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# A trail has at most one waypoint in each of this many decades of the relative gap, from 1 down.
# More decades would serve tasks that are closer together, and take more space.
DECADES = 6


@dataclass(frozen=True)
class Waypoint:
    """An iterate: the program's unknowns y, the slacks s and multipliers z in entries, and s . z.

    `constraints` defines these. The multipliers and the gap s . z are in the units of the goal.
    """

    y: np.ndarray
    s: np.ndarray
    z: np.ndarray
    gap: float = math.nan


def decade_of(relative_gap: float) -> int | None:
    """Return n for a gap in (10**-(n + 1), 10**-n], or None if a trail has no such decade."""
    on_trail = 10.0**-DECADES < relative_gap <= 1
    return math.floor(-math.log10(relative_gap)) if on_trail else None


def nearest(trail: Sequence[Waypoint], gap: float) -> Waypoint:
    """Return the waypoint whose gap is closest to `gap` on a logarithmic scale."""
    return min(trail, key=lambda point: abs(math.log(point.gap / gap)))
