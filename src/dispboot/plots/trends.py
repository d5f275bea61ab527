"""Bounds against the truncation, a mass or the subtraction order."""

from fractions import Fraction
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dispboot.analysis.convergence import varied_sizes
from dispboot.plots import flagged
from dispboot.plots.labels import describe, goal_symbol, symbol
from dispboot.plots.style import new_figure


def convergence_figure(bounds: pd.DataFrame, settings: list[str]) -> Figure:
    """A row for each goal: the bound against kmax, lmax and each other size that varies alone."""
    sizes = varied_sizes(bounds)
    varied = [*(s for s in settings if bounds[s].nunique() > 1), *sizes]
    alone = [size for size in sizes if _curves(bounds, size, varied).ngroups < _cases(bounds)]
    across = sorted(alone, key=lambda size: size != "kmax")[:3] or sizes[:1]
    goals = list(bounds.groupby("goal", sort=False))
    size_inches = (4.4 * len(across) + 1.2, (3.3 + (len(varied) > 2)) * len(goals) + 0.7)
    figure, panels = new_figure(len(goals), len(across), size_inches, squeeze=False, sharey="row")
    for row, (goal, rows) in zip(panels, goals, strict=True):
        row[0].set_ylabel(goal_symbol(goal))
        for panel, size in zip(row, across, strict=True):
            _draw(panel, rows, size, varied if alone else [s for s in varied if s not in sizes])
            panel.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    return figure


def scan_figure(bounds: pd.DataFrame, scanned: list[str], settings: list[str]) -> Figure:
    """A panel for each goal and each mass or order that is scanned."""
    varied = [column for column in settings if bounds[column].nunique() > 1]
    varied += varied_sizes(bounds)
    goals = list(bounds.groupby("goal", sort=False))
    if len(scanned) == 1:
        figure, panels = new_figure(1, len(goals), squeeze=False)
        panels = panels.T
    else:
        figure, panels = new_figure(len(goals), len(scanned), squeeze=False, sharey="row")
    for row, (goal, rows) in zip(panels, goals, strict=True):
        row[0].set_ylabel(goal_symbol(goal))
        for panel, column in zip(row, scanned, strict=True):
            _draw(panel, rows, column, varied)
            if column == "order":
                panel.set_xscale("log", base=2)
                panel.set_xticks(sorted(set(rows["order"])))
                panel.xaxis.set_major_formatter(FuncFormatter(_order_text))
    return figure


def _order_text(order: float, _: int) -> str:
    return str(Fraction(order).limit_denominator(1024))


def _cases(bounds: pd.DataFrame) -> int:
    return len(bounds) // bounds["goal"].nunique()


def _curves(rows: pd.DataFrame, across: str, varied: list[str]) -> Any:
    others = [column for column in varied if column != across]
    return rows.assign(_all="").groupby(others or ["_all"], dropna=False)


def _draw(panel: Any, rows: pd.DataFrame, across: str, varied: list[str]) -> None:
    others = [column for column in varied if column != across and rows[column].nunique() > 1]
    # A grid that only ever changes along with another size adds nothing to the legend.
    for column in ("nlin", "ns"):
        rest = [other for other in others if other != column]
        if rest and _curves(rows, across, rest).ngroups == _curves(rows, across, others).ngroups:
            others = rest
    curves = _curves(rows, across, others)
    for (values, curve), marker in zip(curves, cycle("osD^vP<"), strict=False):
        solved = curve[curve["status"] == "optimal"].sort_values(across)
        label = describe(others, values) if others else None
        x, y, doubted = solved[across], solved["value"], flagged.is_flagged(solved)
        sound = np.where(doubted, np.nan, y)
        (line,) = panel.plot(x, sound, marker=marker, ms=3.5, ls="--", lw=0.9, label=label)
        if doubted.any():
            # Only the stretches that end at a flagged point are dotted.
            weak = np.flatnonzero(doubted[:-1] | doubted[1:])
            ends = [np.asarray(values)[[weak, weak + 1]] for values in (x, y)]
            panel.plot(*ends, color=line.get_color(), **flagged.LINE)
            panel.plot(x[doubted], y[doubted], color=line.get_color(), **flagged.POINT)
    panel.set_xlabel(symbol(across))
    panel.ticklabel_format(axis="y", useOffset=False)
    notes = []
    if count := flagged.is_flagged(rows).sum():
        notes.append(rf"$\times$ {count} flagged by the audit")
    if unsolved := int((rows["status"] != "optimal").sum()):
        notes.append(f"{unsolved} not solved, and not drawn")
    if notes:
        panel.set_title("; ".join(notes), fontsize=8, loc="right")
    if others and curves.ngroups <= 4:
        panel.legend(fontsize=8, frameon=False)
    elif others and curves.ngroups <= 16:
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 2}
        panel.legend(fontsize=7, frameon=False, **below)
