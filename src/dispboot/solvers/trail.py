"""Points on a solve's way to its optimum, from which a similar task can start.

The optimum itself is of no use for that: it lies on the cones' boundary, where steps are short.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# A trail has a point in each of these decades of the relative gap, from 1 down.
DECADES = 6


@dataclass(frozen=True)
class Waypoint:
    """Unknowns, slacks and multipliers. The last and the gap are in the units of the goal."""

    y: np.ndarray
    s: np.ndarray
    z: np.ndarray
    gap: float = math.nan


def decade_of(relative_gap: float) -> int | None:
    """A point's place on a trail, if it has one."""
    on_trail = 10.0**-DECADES < relative_gap <= 1
    return math.floor(-math.log10(relative_gap)) if on_trail else None


def nearest(trail: Sequence[Waypoint], gap: float) -> Waypoint:
    return min(trail, key=lambda point: abs(math.log(point.gap / gap)))
