"""The allowed region of two observables."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dispboot.figures import flagged, outer
from dispboot.figures.labels import quantity_symbol
from dispboot.figures.outer_region import Outline, draw_polygons, failure
from dispboot.figures.style import COLOURS, new_figure, plain
from dispboot.physics import published
from dispboot.physics.goals import Axes, names_of
from dispboot.physics.observables import G0
from dispboot.tables.marks import flags_note, is_flagged


def boundary_figure(
    axes: Axes,
    regions: Mapping[str, pd.DataFrame],
    curves: Mapping[str, np.ndarray],
    with_tips: bool,
    with_origin: bool = False,
    polygons: Mapping[str, pd.DataFrame] | None = None,
) -> Figure:
    """`regions` are rows of boundary.csv; `curves` are points (x, y) or half-planes (a, b, c).

    `polygons` are the rows of outer polygons. One with the label of a region is its outer bound.
    """
    polygons = polygons or {}
    figure, panel = new_figure(size=(6.8, 4.9))
    panel.set(xlabel=quantity_symbol(axes[0]), ylabel=quantity_symbol(axes[1]))
    colours = dict(zip({**regions, **polygons}, cycle(COLOURS), strict=False))
    outlines = {}
    for label, rows in regions.items():
        name = f"estimate: {label}" if polygons else label
        # Beside outer bounds, solid lines and shading are theirs.
        look = {"color": colours[label], "ls": "--" if polygons else "-"}
        filled = len(regions) < 3 and not polygons
        outlines[label] = _region(panel, axes, name, rows, look, filled, with_origin)
    notes = draw_polygons(panel, axes, polygons, outlines, colours)
    if not panel.lines:
        tables = [*regions.values(), *polygons.values()]
        statuses = {status for rows in tables for status in rows["status"]} - {"skipped"}
        message = f"no boundary: {', '.join(sorted(statuses))}"
        panel.text(0.5, 0.5, message, ha="center", transform=panel.transAxes)
        return figure
    audits = [audit for rows in regions.values() for audit in rows["audit"][is_flagged(rows)]]
    if audits:
        panel.plot(
            [], [], color="0.3", label="flagged by the audit", **flagged.POINT | flagged.LINE
        )
        notes.insert(0, flags_note(audits))
    if polygons:
        notes += _missing_estimates(regions)
        _ring_those_past(panel, axes, regions)
    if notes:
        panel.set_title("\n".join(notes), fontsize=8, loc="right")
    if with_tips:
        tips = np.array(published.TIPS)[:, :: 1 if axes[0] == G0 else -1]
        label = f"published tips ({published.TIPS_SOURCE})"
        panel.plot(
            *tips.T, "*", ms=11, color=COLOURS[4], mec="black", mew=0.5, label=label, zorder=5
        )
    for index, (label, rows) in enumerate(curves.items()):
        style = {"color": "black", "lw": 0.9, "ls": ("--", ":", "-.")[index % 3]}
        points = rows if rows.shape[1] == 2 else _clipped(panel, rows)
        gaps = np.isnan(np.pad(points[:, 0], 1, constant_values=np.nan))
        if (alone := gaps[:-2] & gaps[2:]).any():  # No line would show these.
            style |= {"marker": "D", "ms": 3, "markevery": alone.tolist()}
        panel.plot(*points.T, label=plain(label), **style)
    for axis, limit in zip(axes, (panel.set_xlim, panel.set_ylim), strict=True):
        if axis.is_squared:
            limit(0, None)
    _legend(figure)
    return figure


def _missing_estimates(regions: Mapping[str, pd.DataFrame]) -> list[str]:
    return [
        f"no estimate: {label} ({failure(rows)})"
        for label, rows in regions.items()
        if not (rows["status"] == "optimal").any()
    ]


def _ring_those_past(panel: Any, axes: Axes, regions: Mapping[str, pd.DataFrame]) -> None:
    past = [rows[names_of(axes)].to_numpy(float)[outer.is_past(rows)] for rows in regions.values()]
    if any(map(len, past)):
        panel.plot(*np.vstack(past).T, **outer.PAST_KEY)


def _legend(figure: Figure) -> None:
    """In two columns, if they fit."""
    style: dict[str, Any] = {"fontsize": 8, "frameon": False, "loc": "outside lower center"}
    legend = figure.legend(ncols=2, **style)
    if legend.get_window_extent().width > figure.bbox.width:
        legend.remove()
        figure.legend(**style)


def _region(
    panel: Any,
    axes: Axes,
    label: str,
    rows: pd.DataFrame,
    style: Mapping[str, str],
    filled: bool,
    with_origin: bool,
) -> Outline | None:
    """Draw an estimate, and return its outline."""
    solved = rows[rows["status"] == "optimal"]
    if solved.empty:
        return None
    colour = style["color"]
    points, doubted = solved[names_of(axes)].to_numpy(float), is_flagged(solved)
    sides, weak = _sides(points, doubted, axes, with_origin)
    counts = {"not solved": len(rows) - len(points), "flagged": int(doubted.sum())}
    label += "".join(f", {n} of {len(rows)} points {what}" for what, n in counts.items() if n)
    if filled and not doubted.any():
        panel.fill(*sides.reshape(-1, 2).T, color=colour, alpha=0.15, lw=0)
    strong = np.where(weak[:, None, None], np.nan, sides).reshape(-1, 2)
    panel.plot(*strong.T, lw=1.2, label=label, **style)
    panel.plot(*points[~doubted].T, "o", color=colour, ms=2.2)
    if doubted.any():
        dotted = np.where(weak[:, None, None], sides, np.nan).reshape(-1, 2)
        panel.plot(*dotted.T, color=colour, **flagged.LINE)
        panel.plot(*points[doubted].T, color=colour, **flagged.POINT)
    return Outline(sides.reshape(-1, 2), not doubted.any())


def _sides(
    points: np.ndarray, doubted: np.ndarray, axes: Axes, with_origin: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The closed polygon, [side, step, axis], and which sides end at a doubted point.

    The sides are straight in g**2, so they bend in |g|.

    A sliver that the sweep leaves at the origin would look large in |g|. The free theory is
    there, so it joins the corners where the region is known to hold it.
    """
    squared = np.array([axis.is_squared for axis in axes])
    corners = np.where(squared, points**2, points)
    if with_origin and squared.any() and len(corners) > 3:
        from scipy.spatial import ConvexHull  # slow to load, and seldom needed

        corners = np.vstack([corners, (0, 0)])
        hull = ConvexHull(corners, qhull_options="QJ").vertices
        corners, doubted = corners[hull], np.append(doubted, False)[hull]
    steps = np.linspace(0, 1, 16 if squared.any() else 2)[:, None]
    sides = corners[:, None] * (1 - steps) + np.roll(corners, -1, axis=0)[:, None] * steps
    return np.where(squared, np.sqrt(np.abs(sides)), sides), doubted | np.roll(doubted, -1)


def _clipped(panel: Any, half_planes: np.ndarray) -> np.ndarray:
    """The closed outline of what the half-planes leave of a box around the data."""
    low, high = panel.dataLim.min, panel.dataLim.max
    (x0, y0), (x1, y1) = low - (high - low) / 2, high + (high - low) / 2
    polygon = np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])
    for *normal, offset in half_planes:
        kept = []
        for start, end in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
            here, there = start @ normal - offset, end @ normal - offset
            if here <= 0:
                kept.append(start)
            if here * there < 0:
                kept.append(start + (end - start) * here / (here - there))
        polygon = np.array(kept).reshape(-1, 2)
    return np.concatenate([polygon, polygon[:1]])
