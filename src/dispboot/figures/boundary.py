"""Draw the allowed region of two observables: its estimates, both bounds and overlays."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dispboot.figures import flagged, inner, outer, outer_region
from dispboot.figures.labels import quantity_symbol
from dispboot.figures.outer_region import Outline, bent_sides, failure, sides_where
from dispboot.figures.outline import corners_of
from dispboot.figures.style import COLOURS, LEGEND_BELOW, MOST_FILLED, new_figure, plain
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
    reached: Mapping[str, pd.DataFrame] | None = None,
) -> Figure:
    """Return the figure of allowed regions. Each mapping is by the label in the legend.

    `regions` are the estimates, as rows of a boundary.csv. `polygons` are the rows of outer
    polygons, and one with the label of a region is that region's outer bound. `reached` are the
    rows of inner polygons, in the same way. `curves` are the user's overlays, as points (x, y) or
    half-planes (a, b, c).

    `with_tips` adds the published tips of the region of g0 and g2. `with_origin` says that the
    regions are known to hold the free theory.
    """
    polygons, reached = polygons or {}, reached or {}
    has_bounds = bool(polygons or reached)
    figure, panel = new_figure(size=(6.8, 4.9))
    panel.set(xlabel=quantity_symbol(axes[0]), ylabel=quantity_symbol(axes[1]))
    colours = dict(zip({**regions, **reached, **polygons}, cycle(COLOURS), strict=False))
    outlines: dict[str, Outline | None] = {}
    for label, rows in regions.items():
        name = f"estimate: {label}" if has_bounds else label
        # Where there are bounds, solid lines and shading are kept for them.
        look = {"color": colours[label], "ls": "--" if has_bounds else "-"}
        filled = len(regions) <= MOST_FILLED and not has_bounds
        limits = (with_origin, polygons.get(label))
        outlines[label] = _region(panel, axes, name, rows, look, filled, *limits)
    inside, notes = inner.draw_polygons(panel, axes, reached, colours, with_origin)
    # The gap to an outer bound is shaded from the inner bound where there is one.
    outlines = dict.fromkeys(reached) | outlines | inside
    key = outer.OPEN_KEY if inside else outer.GAP_KEY
    notes += outer_region.draw_polygons(panel, axes, polygons, outlines, colours, key)
    if not panel.lines:
        message = (
            f"no boundary: {failure(*regions.values(), *reached.values(), *polygons.values())}"
        )
        panel.text(0.5, 0.5, message, ha="center", transform=panel.transAxes)
        return figure
    audits = [audit for rows in regions.values() for audit in rows["audit"][is_flagged(rows)]]
    if audits:
        cross = flagged.POINT | flagged.LINE
        panel.plot([], [], color="0.3", label="flagged by the audit", **cross)
        notes.insert(0, flags_note(audits))
    if has_bounds:
        notes += _missing_estimates(regions)
        _ring_those_past(panel, axes, regions)
    if notes:
        panel.set_title("\n".join(notes), fontsize=8, loc="right")
    if with_tips:
        tips = np.array(published.TIPS)[:, :: 1 if axes[0] == G0 else -1]
        label = f"published tips ({published.TIPS_SOURCE})"
        star = {"ms": 11, "color": COLOURS[4], "mec": "black", "mew": 0.5, "zorder": 5}
        panel.plot(*tips.T, "*", label=label, **star)
    for index, (label, rows) in enumerate(curves.items()):
        style = {"color": "black", "lw": 0.9, "ls": ("--", ":", "-.")[index % 3]}
        points = rows if rows.shape[1] == 2 else _clipped(panel, rows)
        # A point with a gap on both sides is on no line, so it needs a marker.
        gaps = np.isnan(np.pad(points[:, 0], 1, constant_values=np.nan))
        if (alone := gaps[:-2] & gaps[2:]).any():
            style |= {"marker": "D", "ms": 3, "markevery": alone.tolist()}
        panel.plot(*points.T, label=plain(label), **style)
    for axis, limit in zip(axes, (panel.set_xlim, panel.set_ylim), strict=True):
        if axis.is_squared:
            limit(0, None)
    _legend(figure)
    return figure


def _missing_estimates(regions: Mapping[str, pd.DataFrame]) -> list[str]:
    """Return a note on each region that has no solved point."""
    return [
        f"no estimate: {label} ({failure(rows)})"
        for label, rows in regions.items()
        if not (rows["status"] == "optimal").any()
    ]


def _ring_those_past(panel: Any, axes: Axes, regions: Mapping[str, pd.DataFrame]) -> None:
    """Draw a ring around each point of an estimate that lies past its outer bound."""
    past = [rows[names_of(axes)].to_numpy(float)[outer.is_past(rows)] for rows in regions.values()]
    if any(map(len, past)):
        panel.plot(*np.vstack(past).T, **outer.PAST_KEY)


def _legend(figure: Figure) -> None:
    """Put the legend below the panel, in two columns if they fit and in one otherwise."""
    legend = figure.legend(ncols=2, fontsize=8, **LEGEND_BELOW)
    if legend.get_window_extent().width > figure.bbox.width:
        legend.remove()
        figure.legend(fontsize=8, **LEGEND_BELOW)


def _region(
    panel: Any,
    axes: Axes,
    label: str,
    rows: pd.DataFrame,
    style: Mapping[str, str],
    filled: bool,
    with_origin: bool,
    polygon: pd.DataFrame | None,
) -> Outline | None:
    """Draw an estimate and return its outline, or None if it has no solved point.

    A region with a flagged point is never filled. `polygon` has the rows of its outer bound.
    """
    solved = rows[rows["status"] == "optimal"]
    if solved.empty:
        return None
    colour = style["color"]
    points, doubted = solved[names_of(axes)].to_numpy(float), is_flagged(solved)
    corners, is_weak = corners_of(solved, axes, with_origin, polygon)
    sides, weak = bent_sides(corners, axes), is_weak | np.roll(is_weak, -1)
    counts = {"not solved": len(rows) - len(points), "flagged": int(doubted.sum())}
    label += "".join(f", {n} of {len(rows)} points {what}" for what, n in counts.items() if n)
    if filled and not doubted.any():
        panel.fill(*sides.reshape(-1, 2).T, color=colour, alpha=0.15, lw=0)
    panel.plot(*sides_where(sides, ~weak), lw=1.2, label=label, **style)
    panel.plot(*points[~doubted].T, "o", color=colour, ms=2.2)
    if doubted.any():
        panel.plot(*sides_where(sides, weak), color=colour, **flagged.LINE)
        panel.plot(*points[doubted].T, color=colour, **flagged.POINT)
    return Outline(sides.reshape(-1, 2), not doubted.any())


def _clipped(panel: Any, half_planes: np.ndarray) -> np.ndarray:
    """Return the closed outline of what the half-planes a x + b y <= c leave of a box.

    The box is twice as wide and high as the data that the panel has so far. It is cut by one
    half-plane after another, as in the Sutherland-Hodgman algorithm.
    """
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
