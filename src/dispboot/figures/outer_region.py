"""Outer polygons in the plane of two observables."""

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

# Close at both ends, where a side that meets |g| = 0 bends most.
_STEPS = (1 - np.cos(np.linspace(0, np.pi, 49)))[:, None] / 2


class Outline(NamedTuple):
    """Of an estimate's region."""

    ring: np.ndarray
    is_sound: bool


def draw_polygons(
    panel: Any,
    axes: Axes,
    polygons: Mapping[str, pd.DataFrame],
    outlines: Mapping[str, Outline | None],
    colours: Mapping[str, str],
) -> list[str]:
    """Draw each polygon once, and return a note on each that is missing.

    `outlines` are those of the estimates that have these labels. A polygon with another label
    is a result of its own. The gap ends at the largest estimate, and a sound one comes first.
    """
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
        sides = _sides(corners, axes)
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
        panel.fill([], [], color=shaded[0] if len(shaded) == 1 else outer.COLOUR, **outer.GAP_KEY)
    return notes


def _keep_scale(
    panel: Any, axes: Axes, rows: pd.DataFrame, outlines: Mapping[str, Outline | None]
) -> list[str]:
    """Leave out of view the loose corners that dwarf the rest, with a note."""
    corners = _corners(rows, axes)
    points, loose = corners[names_of(axes)].to_numpy(float), is_flagged(corners)
    others = np.vstack([points[~loose], *(line.ring for line in outlines.values() if line)])
    if not (far := outer.is_off_scale(points, others).any(axis=1)).any():
        return []
    panel.ignore_existing_data_limits = True
    panel.update_datalim(np.vstack([others, points[~far]]))
    return [f"a {doubt_word(rows['audit'])} {outer.NAME} runs off the scale"]


def _corners(rows: pd.DataFrame, axes: Axes) -> pd.DataFrame:
    return rows[rows["status"] == "optimal"].dropna(subset=names_of(axes))


def failure(rows: pd.DataFrame) -> str:
    """How the solves ended that gave no point."""
    return ", ".join(sorted(set(rows["status"]) - {"optimal", "skipped"}))


def _sides(corners: pd.DataFrame, axes: Axes) -> np.ndarray:
    """[side, step, axis]. They are straight in g**2, so they bend in |g|."""
    squared = np.array([axis.is_squared for axis in axes])
    points = corners[names_of(axes)].to_numpy(float)
    solved = np.where(squared, points**2, points)
    steps = _STEPS if squared.any() else np.array([[0], [1]])
    sides = solved[:, None] * (1 - steps) + np.roll(solved, -1, axis=0)[:, None] * steps
    return np.where(squared, np.sqrt(np.abs(sides)), sides)


def _draw(panel: Any, corners: pd.DataFrame, sides: np.ndarray, name: str, colour: str) -> bool:
    """Whether any of it is loose."""
    loose = is_flagged(corners)
    weak = (loose | np.roll(loose, -1))[:, None, None]
    style = flagged.LINE if weak.all() else outer.LINE
    panel.plot(*np.where(weak, np.nan, sides).reshape(-1, 2).T, color=colour, label=name, **style)
    if loose.any():
        panel.plot(*np.where(weak, sides, np.nan).reshape(-1, 2).T, color=colour, **flagged.LINE)
        panel.plot(*sides[loose, 0].T, color=colour, **outer.LOOSE)
    return bool(loose.any())


def _shade(panel: Any, polygon: np.ndarray, inner: np.ndarray, colour: str) -> None:
    """The polygon with a hole, clipped so that an estimate past it adds nothing."""
    hole = inner[::-1] if signed_area(inner) * signed_area(polygon) > 0 else inner
    rim, cut = (Path(np.vstack([ring, ring[:1]]), closed=True) for ring in (polygon, hole))
    patch = panel.add_patch(PathPatch(Path.make_compound_path(rim, cut), color=colour, **outer.GAP))
    patch.set_clip_path(rim, panel.transData)
