"""Where the solve of a ray starts: between the solver's paths to the points on either side.

`sweep` defines rays and the centre, and `solvers.trail` defines waypoints and trails. Measured from
the centre, the two neighbouring points are the *spokes* x_1 and x_2, and their tangents are the
lines n_i . x = 1. The ray's unit vector e points along w_1 x_1 + w_2 x_2, with weights that are not
negative and add up to 1. The two neighbours differ by

    d = (1 - n_1 . x_2) + (1 - n_2 . x_1),

which is how far each is from being optimal for the other's tangent. From each trail we take the
waypoint (y_i, s_i, z_i) whose gap is nearest to a fixed share of d, and start the ray from

    y = sum of w_i y_i,    s = sum of w_i s_i,    z = R sum of w_i z_i / G_i.

The multipliers z and the gap are in the units of a goal. G_i is the value of a neighbour's goal at
its spoke, and R = 1 / (sum of w_i n_i . e) estimates the ray's own.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from dispboot import storage
from dispboot.errors import StorageError
from dispboot.physics.questions import Question
from dispboot.solvers.trail import Waypoint, nearest
from dispboot.solving.arcs import cross
from dispboot.solving.record import Record
from dispboot.solving.sweep import Sweep

# The start's gap is this share of d. The number of steps hardly changes between 0.03 and 0.3.
_GAP_SHARE = 0.1
# Neighbours on one straight side have d = 0, but a trail ends at about this gap.
_LEAST_GAP = 1e-6
# R is at most this multiple of the length of w_1 x_1 + w_2 x_2, since it would be huge for a ray
# that is nearly parallel to the tangents. The value is empirical.
_MOST_REACH = 2
_PARTS = ("y", "s", "z", "gap")


def warm_start(
    sweep: Sweep, question: Question, trail_of: Callable[[Record], Sequence[Waypoint]]
) -> Waypoint | None:
    """Return the waypoint from which to solve the question of a ray.

    Return None if the question is that of an axis's end, if the sweep has no centre yet, or if the
    ray has no two usable neighbours that have both left a trail.
    """
    if not sweep.is_ray(question):
        return None
    centre, ray = sweep.centre, sweep.vector(question.maximise)
    for start, _, end in sweep.edges():
        ends, spokes = (start, end), np.array([start.point, end.point]) - centre
        weights = np.array([cross(ray, spokes[1]), cross(spokes[0], ray)])
        if weights.min() >= 0 and cross(*spokes) > 0:
            break
    else:
        return None
    weights /= weights.sum()
    goals = (np.array([sweep.vector(own.record.question.maximise) for own in ends]) * spokes).sum(1)
    normals = np.array([own.normal for own in ends])
    heights, trails = (normals * spokes).sum(1), [trail_of(own.record) for own in ends]
    if not all(trails) or min(*goals, *heights) <= 0:
        return None
    tangents = normals / heights[:, None]
    gap = max(_GAP_SHARE * (2 - (tangents * spokes[::-1]).sum()), _LEAST_GAP)
    points = [nearest(trail, gap * goal) for trail, goal in zip(trails, goals, strict=True)]
    reach = 1 / max(weights @ tangents @ ray, 1 / _MOST_REACH / np.linalg.norm(weights @ spokes))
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
    """Return a stored trail. It only saves time, so a missing or damaged one counts as empty."""
    try:
        with storage.opened(path, "trail") as file:
            columns = [file[part][...] for part in _PARTS]
    except StorageError:
        return []
    return [Waypoint(*parts) for parts in zip(*columns, strict=True)]
