"""Where a sweep's ray starts: between the paths that led to the points on either side of it."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from dispboot import storage
from dispboot.errors import StorageError
from dispboot.physics.goals import Question
from dispboot.solvers.trail import Waypoint, nearest
from dispboot.solving.arcs import cross
from dispboot.solving.record import Record
from dispboot.solving.sweep import Sweep

# The start's gap, as a share of how far each neighbour is from being optimal for the other's
# goal. The number of steps hardly changes between 0.2 and 1.
_GAP_SHARE = 0.5
_LEAST_GAP = 1e-6
_PARTS = ("y", "s", "z", "gap")


def warm_start(
    sweep: Sweep, question: Question, trail_of: Callable[[Record], Sequence[Waypoint]]
) -> Waypoint | None:
    """None until the sweep has a centre, and if a neighbour has left no trail."""
    centre, ray = sweep.centre, sweep.vector(question.maximise)
    for start, _, end in sweep.edges():
        ends, spokes = (start, end), np.array([start.point, end.point]) - centre
        weights = np.array([cross(ray, spokes[1]), cross(spokes[0], ray)])
        if weights.min() >= 0 and cross(*spokes) > 0:
            break
    else:
        return None
    weights /= weights.sum()
    # Each neighbour's goal and tangent are scaled to be 1 at its point and 0 at the centre.
    goals = (np.array([sweep.vector(end.record.question.maximise) for end in ends]) * spokes).sum(1)
    normals = np.array([end.normal for end in ends])
    heights, trails = (normals * spokes).sum(1), [trail_of(end.record) for end in ends]
    if not all(trails) or min(*goals, *heights) <= 0:
        return None
    tangents = normals / heights[:, None]
    gap = max(_GAP_SHARE * (2 - (tangents * spokes[::-1]).sum()), _LEAST_GAP)
    points = [nearest(trail, gap * goal) for trail, goal in zip(trails, goals, strict=True)]
    # The blended tangent meets the ray here, unless it is nearly parallel to it.
    reach = 1 / max(weights @ tangents @ ray, 0.5 / np.linalg.norm(weights @ spokes))
    return Waypoint(
        weights @ [point.y for point in points],
        weights @ [point.s for point in points],
        (weights * reach / goals) @ [point.z for point in points],
    )


def trail_file(solution: Path) -> Path:
    return solution.with_suffix(".trail")


def write_trail(path: Path, trail: Sequence[Waypoint]) -> None:
    with storage.create(path, "trail") as file:
        for part in _PARTS:
            storage.put_array(file, part, np.array([getattr(point, part) for point in trail]))


def read_trail(path: Path) -> list[Waypoint]:
    """A trail only saves time, so one that is missing or damaged is empty."""
    try:
        with storage.opened(path, "trail") as file:
            columns = [file[part][...] for part in _PARTS]
    except StorageError:
        return []
    return [Waypoint(*parts) for parts in zip(*columns, strict=True)]
