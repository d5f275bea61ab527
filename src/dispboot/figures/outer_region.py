"""Draw outer polygons, which bound the allowed region of two observables from outside.

A polygon's table has a row for each corner, and then one for each direction whose search failed
("Outer bounds" in docs/formats.md).
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from dispboot.figures import flagged, outer
from dispboot.physics.goals import Axes, names_of
from dispboot.solving.area import signed_area
from dispboot.tables.cells import doubt_word
from dispboot.tables.marks import is_flagged

# A bent side is drawn through the points at these shares of its length. They crowd towards both
# ends, where a side that meets |g| = 0 bends most.
_STEPS = (1 - np.cos(np.linspace(0, np.pi, 49))) / 2


class Outline(NamedTuple):
    """The closed outline of an estimate's region, as it was drawn."""

    ring: np.ndarray  # [point, axis]
    is_sound: bool  # None of its points is flagged.


def draw_polygons(
    panel: Any,
    axes: Axes,
    polygons: Mapping[str, pd.DataFrame],
    outlines: Mapping[str, Outline | None],
    colours: Mapping[str, str],
    gap_key: Mapping[str, Any],
) -> list[str]:
    """Draw each distinct polygon once, and return notes on those missing or out of view.

    `outlines` has the outline of each estimate by its label, or None if it has no points. A polygon
    with the same label is that estimate's outer bound, and any other is a result of its own. The
    gap is shaded as far as the largest sound estimate that has the polygon, or the largest flagged
    one if none is sound. An inner bound's outline may stand in the place of an estimate's, and
    `gap_key` is the legend's entry for the shading.
    """
    # Estimates that differ only in their truncation have the same polygon, so equal ones are
    # grouped.
    shared: dict[Any, list[str]] = {}
    for label, rows in polygons.items():
        corners = _corners(rows, axes)
        same = corners[names_of(axes)].to_numpy(float).tobytes(), is_flagged(corners).tobytes()
        shared.setdefault((*same, failure(rows)) if label in outlines else label, []).append(label)
    notes, shaded, loose = [], [], False
    for labels in shared.values():
        rows, first = polygons[labels[0]], labels[0]
        is_for_all = labels == list(outlines)
        name = outer.NAME if is_for_all else f"{outer.NAME}: {'; '.join(labels)}"
        colour = outer.COLOUR if is_for_all else colours[first]
        if (corners := _corners(rows, axes)).empty:
            notes.append(f"no {name} ({failure(rows)})")
            continue
        if failed := len(rows) - len(corners):
            name += f", {failed} of its directions not solved"
        sides = bent_sides(as_solved(corners, axes), axes)
        loose |= _draw(panel, corners, sides, name, colour)
        if inner := [line for label in labels if (line := outlines.get(label)) is not None]:
            nearest = max(inner, key=lambda line: (line.is_sound, abs(signed_area(line.ring))))
            _shade(panel, sides.reshape(-1, 2), nearest.ring, colour)
            shaded.append(colour)
    if loose:
        rows = pd.concat(polygons.values())
        notes += _keep_scale(panel, axes, rows, outlines)
        panel.plot([], [], color="0.3", **outer.doubted_key(rows))
    if shaded:
        panel.fill([], [], color=shaded[0] if len(shaded) == 1 else outer.COLOUR, **gap_key)
    return notes


def _keep_scale(
    panel: Any, axes: Axes, rows: pd.DataFrame, outlines: Mapping[str, Outline | None]
) -> list[str]:
    """Leave out of view the loose corners that dwarf the rest. Return a note if there are any."""
    corners = _corners(rows, axes)
    points, loose = corners[names_of(axes)].to_numpy(float), is_flagged(corners)
    others = np.vstack([points[~loose], *(line.ring for line in outlines.values() if line)])
    if not (far := outer.is_off_scale(points, others).any(axis=1)).any():
        return []
    panel.ignore_existing_data_limits = True
    panel.update_datalim(np.vstack([others, points[~far]]))
    return [f"a {doubt_word(rows['audit'])} {outer.NAME} runs off the scale"]


def _corners(rows: pd.DataFrame, axes: Axes) -> pd.DataFrame:
    """Return the rows of a polygon's table that are corners."""
    return rows[rows["status"] == "optimal"].dropna(subset=names_of(axes))


def failure(*tables: pd.DataFrame) -> str:
    """Return the statuses of the solves in these tables that were tried and gave no point."""
    statuses = {status for rows in tables for status in rows["status"]}
    return ", ".join(sorted(statuses - {"optimal", "skipped"}))


def as_solved(rows: pd.DataFrame, axes: Axes) -> np.ndarray:
    """Return the points of these rows as [point, axis], with each coupling squared."""
    return np.column_stack([axis.as_solved(rows[axis.name].to_numpy(float)) for axis in axes])


def bent_sides(corners: np.ndarray, axes: Axes) -> np.ndarray:
    """Return points along the sides of a closed polygon, as [side, step, axis].

    `corners` are [corner, axis] with couplings squared, and side i starts at corner i. A side is
    straight in g**2, so it bends in the |g| that is returned. If neither axis is a coupling,
    a side has only its two ends.
    """
    squared = np.array([axis.is_squared for axis in axes])
    shares = _STEPS[:, None] if squared.any() else np.array([[0], [1]])
    sides = corners[:, None] * (1 - shares) + np.roll(corners, -1, axis=0)[:, None] * shares
    return np.where(squared, np.sqrt(np.abs(sides)), sides)


def sides_where(sides: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """Return the x and the y of `bent_sides`, with NaN in the sides that are not `chosen`."""
    return np.where(chosen[:, None, None], sides, np.nan).reshape(-1, 2).T


def _draw(panel: Any, corners: pd.DataFrame, sides: np.ndarray, name: str, colour: str) -> bool:
    """Draw a polygon, with the sides at its loose corners dotted. Tell whether it has any."""
    loose = is_flagged(corners)
    weak = loose | np.roll(loose, -1)
    style = flagged.LINE if weak.all() else outer.LINE
    panel.plot(*sides_where(sides, ~weak), color=colour, label=name, **style)
    if loose.any():
        panel.plot(*sides_where(sides, weak), color=colour, **flagged.LINE)
        panel.plot(*sides[loose, 0].T, color=colour, **outer.LOOSE)
    return bool(loose.any())


def _shade(panel: Any, polygon: np.ndarray, inner: np.ndarray, colour: str) -> None:
    """Shade the gap between the polygon and the `inner` outline, which are both [point, axis].

    Matplotlib leaves a hole where the inner ring runs against the outer one. The shading is clipped
    to the polygon, so that an estimate that passes it adds nothing.
    """
    hole = inner[::-1] if signed_area(inner) * signed_area(polygon) > 0 else inner
    rim, cut = (Path(np.vstack([ring, ring[:1]]), closed=True) for ring in (polygon, hole))
    patch = panel.add_patch(PathPatch(Path.make_compound_path(rim, cut), color=colour, **outer.GAP))
    patch.set_clip_path(rim, panel.transData)
