"""The corners of the outline that is drawn through the points of an estimate's boundary.

The region is convex with each coupling squared, and the condition g**2 >= 0 cuts it off in a
straight side. A sweep's points may miss an end of that side by a sliver that is tiny in g**2, but
would look like a dent in |g|. So the outline follows the tangent of the nearest point down to the
axis, but never past the outer bound. An inner bound gets no such corner, since no amplitude is
known to reach it.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dispboot.figures.outer_region import as_solved
from dispboot.physics.goals import Axes
from dispboot.solving.directions import ON_THE_AXIS
from dispboot.tables.marks import is_flagged
from dispboot.tables.polygon import convex_hull

# A tangent is followed to the axis only from a point whose g**2 is below this share of the largest.
# From further away it could overshoot by as much as the chord falls short. The value is a choice.
_NEAR_THE_AXIS = 0.3


def corners_of(
    solved: pd.DataFrame, axes: Axes, with_origin: bool, polygon: pd.DataFrame | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the corners as [corner, axis], with couplings squared, and which of them are flagged.

    `solved` are the optimal rows of one case of a boundary.csv, in their order. `with_origin` says
    that the region holds the free theory, and `polygon` has the rows of its outer bound, if any.
    """
    points, doubted = as_solved(solved, axes), is_flagged(solved)
    if len(points) < 4 or not any(axis.is_squared for axis in axes):
        return points, doubted
    corners = {(0.0, 0.0): False} if with_origin else {}
    corners |= {(x, y): doubted[index] for index, (x, y) in _feet(solved, axes, polygon)}
    corners |= {(x, y): doubted[index] for index, (x, y) in enumerate(points.tolist())}
    hull = convex_hull(corners)
    return np.array(hull), np.array([corners[corner] for corner in hull])


def _feet(
    solved: pd.DataFrame, axes: Axes, polygon: pd.DataFrame | None
) -> Iterator[tuple[int, list[float]]]:
    """Yield the index of each point next to a side g = 0, and where its tangent meets that axis."""
    points = as_solved(solved, axes)
    normals = solved.reindex(columns=[f"normal_{axis}" for axis in axes]).to_numpy(float)
    for own, other in ((0, 1), (1, 0)):
        heights, largest = points[:, own], points[:, own].max()
        is_on = heights <= ON_THE_AXIS * largest
        is_next = (np.roll(is_on, 1) | np.roll(is_on, -1)) & ~is_on
        is_near = is_next & (heights < _NEAR_THE_AXIS * largest) & axes[own].is_squared
        for index in np.flatnonzero(is_near & (np.abs(normals[:, other]) > 0)).tolist():
            foot = np.zeros(2)
            foot[other] = normals[index] @ points[index] / normals[index, other]
            # The foot must lie behind all the other tangents too, but for the solver's error.
            past = ((foot - points) * normals).sum(axis=1)
            allowed = ON_THE_AXIS * np.abs(normals) @ np.ptp(points, axis=0)
            if not (past > allowed).any() and (foot[other] >= 0 or not axes[other].is_squared):
                foot[other] = np.clip(foot[other], *_allowed_on_the_axis(polygon, axes, own))
                yield index, foot.tolist()


def _allowed_on_the_axis(polygon: pd.DataFrame | None, axes: Axes, own: int) -> tuple[float, float]:
    """Return the range that an outer polygon leaves to the other axis where the axis `own` is 0."""
    corners = np.zeros((0, 2)) if polygon is None else as_solved(polygon, axes)
    ends = corners[corners[:, own] == 0, 1 - own]
    return (ends.min(), ends.max()) if len(ends) else (-np.inf, np.inf)
