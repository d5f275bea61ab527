"""The error of an estimate, from its values at the steps of a ladder.

Let v_1, v_2 and v_3 be the last three values, and d_1 = v_2 - v_1 and d_2 = v_3 - v_2 their moves.
The error of v_3 is the largest of three numbers:

- The *spread*, max(v) - min(v).
- The *tail*. If both moves go the same way, it is the sum of all further moves, where each is
  smaller than the last by the ratio q = d_2 / d_1:  tail = |d_2| q / (1 - q). If d_2 more than
  undoes d_1, it is that sum for the net move d_1 + d_2, at the slowest ratio.
- A *least error*, which stands for the drifts that are too slow for three steps to show. It halves
  with each further step. If there is an inner bound, the halving stops at the distance to that.

These rules are empirical. "How honest the error is" in docs/ladder.md measures them.
"""

import math
from collections.abc import Sequence

import numpy as np

from dispboot.ladder.climb import JUDGED_STEPS

# The ratio q counts as at most this, which is about that of an error that falls like 1/kmax. Moves
# that do not shrink then leave a tail of four more.
_SLOWEST_RATIO = 0.8
# After three steps the error is at least this share of the value. That is about how far the best
# converged estimates still drift inwards, as the grids get finer and smax rises to 72. Each further
# step multiplies it by the second number. But all the steps can share an overshoot as large:
# max g0 stays 0.035% beyond an inner bound that has converged.
_LEAST_SHARE, _SHRINKING = 5e-4, 0.5
# An arc of a boundary is traced at these values of its parameter.
_ALONG_AN_ARC = np.linspace(0, 1, 33)[:, None, None]


def error_of(
    values: Sequence[float], scale: float, room: float = math.inf, unreached: float = 0.0
) -> float:
    """Return the error of the last of the values, or NaN if there are too few to tell.

    The values must grow outwards, so those of a minimum come with their signs reversed. `scale` is
    the size of the quantity. `room` is how far the last value lies inside its outer bound: no tail
    reaches further out than that, and a value past the bound is wrong by at least its excess.
    `unreached` is how far the last value lies beyond its inner bound.
    """
    if len(values) < JUDGED_STEPS:
        return math.nan
    first, second, last = values[-JUDGED_STEPS:]
    before, move = second - first, last - second
    if before * move > 0:
        ratio, onwards = min(move / before, _SLOWEST_RATIO), abs(move)
    else:
        ratio, onwards = _SLOWEST_RATIO, max(abs(move) - abs(before), 0)
    tail = onwards * ratio / (1 - ratio)
    at_first = scale * _LEAST_SHARE
    least = max(at_first * _SHRINKING ** (len(values) - JUDGED_STEPS), min(unreached, at_first))
    return max(spread_of(values), min(tail, room) if move > 0 else tail, least, -room)


def spread_of(values: Sequence[float]) -> float:
    return max(values[-JUDGED_STEPS:]) - min(values[-JUDGED_STEPS:])


def reach_along(normals: np.ndarray, points: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """Return the largest value of normal . x on a convex boundary, for each of the normals.

    All arrays are [point, axis]. The boundary passes through the `points`, counter-clockwise, and
    its tangents at each point and the next meet in the `corners`. Between them it is taken as the
    parabola of `solving.arcs`. So two steps can be compared although their points differ.
    """
    u, ends = _ALONG_AN_ARC, np.roll(points, -1, axis=0)
    curve = (1 - u) ** 2 * points + 2 * u * (1 - u) * corners + u**2 * ends
    return (curve.reshape(-1, 2) @ normals.T).max(axis=0)
