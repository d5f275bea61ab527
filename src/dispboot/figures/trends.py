"""Bounds against the truncation, a mass or the subtraction order."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, Locator, MaxNLocator

from dispboot.figures import flagged, outer, outer_trends
from dispboot.figures.labels import describe, goal_symbol, number, symbol
from dispboot.figures.style import new_figure
from dispboot.physics.goals import Goal
from dispboot.tables.marks import is_flagged
from dispboot.tables.verdicts import varied_sizes

# Of a panel about its middle: relative, and near zero.
_LEAST_REACH, _LEAST_REACH_AT_ZERO = 5e-6, 1e-7
# In one panel.
_MOST_CURVES, _MOST_TICKS = 5, 7
# The order in which the sizes of a crowded panel are held at one value.
_HELD_FIRST = ("nlin", "ns", "smax", "lmax", "nmax", "kmax")


def convergence_figure(bounds: pd.DataFrame, settings: list[str]) -> Figure:
    """For each goal, the bound against kmax, lmax and each other size that varies alone."""
    sizes = varied_sizes(bounds)
    varied = [*(s for s in settings if bounds[s].nunique() > 1), *sizes]
    alone = [size for size in sizes if _curves(bounds, size, varied).ngroups < _cases(bounds)]
    across = sorted(alone, key=lambda size: size != "kmax")[:3] or sizes[:1]
    goals = list(bounds.groupby("goal", sort=False))
    apart = varied if alone else [column for column in varied if column not in sizes]
    figure, panels = _panels(len(goals), len(across))
    for row, (goal, rows) in zip(panels, goals, strict=True):
        row[0].set_ylabel(_goal_label(goal, rows))
        # A truncation that is on a curve in one panel is no stray point in the others.
        joined = {size: _curves(rows, size, apart)[size].transform("size") > 1 for size in across}
        stray = ~np.any(list(joined.values()), axis=0)
        for panel, size in zip(row, across, strict=True):
            kept = rows[joined[size] | stray] if joined[size].any() else rows
            shown = _uncrowded(kept, size, apart)
            _draw(panel, shown, size, apart)
            if held := [s for s in sizes if shown[s].nunique() == 1 and s != size]:
                at = describe(held, tuple(shown[held].iloc[0]))
                panel.set_xlabel(f"{symbol(size)}, at {at}")
            panel.xaxis.set_major_locator(_ticks(shown[size]))
    outer_trends.add_legend(figure, bounds)
    return figure


def scan_figure(bounds: pd.DataFrame, scanned: list[str], settings: list[str]) -> Figure:
    """A panel for each goal and each mass or order that is scanned."""
    varied = [column for column in settings if bounds[column].nunique() > 1]
    varied += varied_sizes(bounds)
    goals = list(bounds.groupby("goal", sort=False))
    figure, panels = _panels(len(goals), len(scanned))
    for row, (goal, rows) in zip(panels, goals, strict=True):
        row[0].set_ylabel(_goal_label(goal, rows))
        for panel, column in zip(row, scanned, strict=True):
            _draw(panel, rows, column, varied)
            if column == "order":
                panel.set_xscale("log", base=2)
                panel.set_xticks(sorted(set(rows["order"])))
                panel.xaxis.set_major_formatter(FuncFormatter(lambda x, _: number("order", x)))
    outer_trends.add_legend(figure, bounds)
    return figure


def _panels(goals: int, each: int) -> tuple[Figure, Any]:
    """[goal, panel]. Goals with one panel each stand side by side."""
    if each > 1:
        return new_figure(goals, each, squeeze=False, sharey="row")
    figure, panels = new_figure(1, goals, squeeze=False)
    return figure, panels.T


def _uncrowded(rows: pd.DataFrame, across: str, varied: list[str]) -> pd.DataFrame:
    """A slice of a grid that has too many curves to read.

    A size is held at the value that keeps the most rows, and of those at the largest.
    """
    for size in _HELD_FIRST:
        others = [column for column in varied if column != across and rows[column].nunique() > 1]
        is_crowded = len(others) > 1 and _curves(rows, across, others).ngroups > _MOST_CURVES
        if size in others and is_crowded:
            value = rows[size].value_counts().sort_index(ascending=False).idxmax()
            if (kept := rows[rows[size] == value])[across].nunique() == rows[across].nunique():
                rows = kept
    return rows


def _ticks(sizes: pd.Series) -> Locator:
    """At the sizes themselves, if their labels have room."""
    values = np.unique(sizes.dropna())
    if len(values) > 1 and np.diff(values).min() * 2 * _MOST_TICKS >= np.ptp(values):
        return FixedLocator(values.tolist())
    return MaxNLocator(_MOST_TICKS, integer=True)


def _goal_label(goal: str, rows: pd.DataFrame) -> str:
    label = goal_symbol(Goal.named(goal))
    return f"{outer.NAME} on {label}" if outer_trends.is_outer(rows).all() else label


def _cases(bounds: pd.DataFrame) -> int:
    return len(bounds) // bounds["goal"].nunique()


def _curves(rows: pd.DataFrame, across: str, varied: list[str]) -> Any:
    others = [column for column in varied if column != across]
    return rows.assign(_all="").groupby(others or ["_all"], dropna=False)


def _keep_noise_flat(panel: Any, goal: Goal) -> None:
    """Values that differ only by the solver's error would fill the panel, with a dozen digits."""
    if np.isfinite(panel.dataLim.intervaly).all():
        middle = panel.dataLim.intervaly.mean()
        reach = _LEAST_REACH * abs(middle) + _LEAST_REACH_AT_ZERO * goal.quantity.unit
        panel.update_datalim([(0, middle - reach), (0, middle + reach)], updatex=False)
        panel.autoscale_view()


def _draw(panel: Any, rows: pd.DataFrame, across: str, varied: list[str]) -> None:
    others = [column for column in varied if column != across and rows[column].nunique() > 1]
    # A grid that only ever changes along with another size adds nothing to the legend.
    for column in ("nlin", "ns"):
        rest = [other for other in others if other != column]
        if rest and _curves(rows, across, rest).ngroups == _curves(rows, across, others).ngroups:
            others = rest
    curves = _curves(outer_trends.on_scale(rows), across, others)
    estimates = []
    for (values, curve), marker in zip(curves, cycle("osD^vP<"), strict=False):
        label = describe(others, values) if others else None
        if outer_trends.is_outer(curve).all():
            outer_trends.draw_alone(panel, curve, across, label)
            continue
        solved = curve[curve["status"] == "optimal"].sort_values(across)
        x, y = solved[across].to_numpy(), solved["value"].to_numpy()
        doubted = is_flagged(solved)
        sound = np.where(doubted, np.nan, y)
        (line,) = panel.plot(x, sound, marker=marker, ms=3.5, ls="--", lw=0.9, label=label)
        flagged.draw_doubted(panel, x, y, doubted, line.get_color())
        estimates.append((curve, line.get_color()))
    outer_trends.draw_beside(panel, estimates, across)
    _keep_noise_flat(panel, Goal.named(rows["goal"].iloc[0]))
    panel.set_xlabel(symbol(across))
    panel.ticklabel_format(axis="y", useOffset=False)
    notes = []
    if count := (is_flagged(rows) & ~outer_trends.is_outer(rows)).sum():
        notes.append(rf"$\times$ {count} flagged by the audit")
    if unsolved := int((rows["status"] != "optimal").sum()):
        notes.append(f"{unsolved} not solved, and not drawn")
    if lines := ["; ".join(line) for line in (notes, outer_trends.notes(rows)) if line]:
        panel.set_title("\n".join(lines), fontsize=8, loc="right")
    if others and curves.ngroups <= 4:
        panel.legend(fontsize=8, frameon=False)
    elif others and curves.ngroups <= 16:
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 2}
        panel.legend(fontsize=7, frameon=False, **below)
