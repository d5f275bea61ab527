"""Draw bounds against a size of the truncation, a mass or another setting.

The tables here have the rows of a bounds.csv. In a panel, `across` is the column on the horizontal
axis, and a *curve* joins the rows that agree in all the other `varied` columns.
"""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, Locator, MaxNLocator

from dispboot.config.case import PHYSICAL_SETTINGS
from dispboot.figures import flagged, inner, outer, outer_trends
from dispboot.figures.labels import describe, goal_symbol, number, symbol
from dispboot.figures.style import new_figure
from dispboot.physics.goals import Goal
from dispboot.tables.marks import is_flagged
from dispboot.tables.verdicts import varied_sizes

# A panel reaches at least this far above and below its middle: a share of the middle value, plus a
# share of the quantity's unit. Both are choices, well above the error of a solve.
_LEAST_REACH, _LEAST_REACH_AT_ZERO = 5e-6, 1e-7
# A figure of convergence has at most this many panels for each goal. A panel with more curves than
# this is crowded. An axis has about this many ticks. All three are choices for legibility.
_MOST_PANELS, _MOST_CURVES, _MOST_TICKS = 3, 5, 7
# A legend of few curves stands inside its panel, and a longer one below it. Beyond that, none fits.
_MOST_NAMED_INSIDE, _MOST_NAMED_BELOW = 4, 16
# The sizes of a crowded panel are held at one value in this order, until few enough curves remain.
_HELD_FIRST = ("nlin", "ns", "smax", "lmax", "nmax", "kmax")


def convergence_figure(bounds: pd.DataFrame, settings: list[str]) -> Figure:
    """Draw each goal's bound against each size that varies alone, starting with kmax.

    A size varies alone if two cases differ in nothing else. `settings` are the columns besides the
    sizes in which cases may differ.
    """
    sizes = [size for size in varied_sizes(bounds) if size not in settings]
    varied = [*(s for s in settings if bounds[s].nunique() > 1), *sizes]
    cases = len(bounds) // bounds["goal"].nunique()
    alone = [size for size in sizes if _curves(bounds, size, varied).ngroups < cases]
    across = sorted(alone, key=lambda size: size != "kmax")[:_MOST_PANELS] or sizes[:1]
    # These columns tell the curves apart. If no size varies alone, one curve runs through all the
    # truncations.
    apart = varied if alone else [column for column in varied if column not in sizes]
    figure, goals = _panels(bounds, len(across))
    for panels, rows in goals:
        # A truncation that lies on a curve in some panel is not repeated as a lone point in others.
        joined = {size: _curves(rows, size, apart)[size].transform("size") > 1 for size in across}
        stray = ~np.any(list(joined.values()), axis=0)
        for panel, size in zip(panels, across, strict=True):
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
    """Draw each goal's bound against each `scanned` column, such as a mass or a held value.

    `settings` are the columns besides the sizes that may tell curves apart.
    """
    varied = [column for column in settings if bounds[column].nunique() > 1]
    varied += [size for size in varied_sizes(bounds) if size not in varied]
    figure, goals = _panels(bounds, len(scanned))
    for panels, rows in goals:
        for panel, column in zip(panels, scanned, strict=True):
            _draw(panel, rows, column, varied)
            if column == "flavours":
                panel.xaxis.set_major_locator(_ticks(rows[column]))
            if column == "order":
                panel.set_xscale("log", base=2)
                panel.set_xticks(sorted(set(rows["order"])))
                panel.xaxis.set_major_formatter(FuncFormatter(lambda x, _: number("order", x)))
    outer_trends.add_legend(figure, bounds)
    return figure


def _panels(bounds: pd.DataFrame, each: int) -> tuple[Figure, list[tuple[Any, pd.DataFrame]]]:
    """Return a figure with `each` panels for every goal, and each goal's panels and rows.

    A goal's panels form a row with one vertical axis. Goals with one panel each stand side by side.
    """
    goals = [rows for _, rows in bounds.groupby("goal", sort=False)]
    if each > 1:
        figure, grid = new_figure(len(goals), each, squeeze=False, sharey="row")
    else:
        figure, grid = new_figure(1, len(goals), squeeze=False)
    paired = list(zip(grid.reshape(len(goals), -1), goals, strict=True))
    for panels, rows in paired:
        prefix = f"{outer.NAME} on " if outer_trends.is_outer(rows).all() else ""
        panels[0].set_ylabel(prefix + goal_symbol(Goal.named(rows["goal"].iloc[0])))
    return figure, paired


def _uncrowded(rows: pd.DataFrame, across: str, varied: list[str]) -> pd.DataFrame:
    """Return the rows, or a slice of them if they make too many curves to read.

    A size is held at the value that keeps the most rows, and at the largest of several such. It is
    not held if that would lose a value of `across`.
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
    """Return ticks at the sizes themselves if their labels have room, and else at round numbers."""
    values = np.unique(sizes.dropna())
    if len(values) > 1 and np.diff(values).min() * 2 * _MOST_TICKS >= np.ptp(values):
        return FixedLocator(values.tolist())
    return MaxNLocator(_MOST_TICKS, integer=True)


def _curves(rows: pd.DataFrame, across: str, varied: list[str]) -> Any:
    """Return the rows grouped into curves. If nothing else varies, they are all one group."""
    others = [column for column in varied if column != across]
    return rows.assign(_all="").groupby(others or ["_all"], dropna=False)


def _keep_noise_flat(panel: Any, goal: Goal) -> None:
    """Widen the vertical range, so that the solver's error does not look like a trend."""
    if np.isfinite(panel.dataLim.intervaly).all():
        middle = panel.dataLim.intervaly.mean()
        reach = _LEAST_REACH * abs(middle) + _LEAST_REACH_AT_ZERO * goal.quantity.unit
        panel.update_datalim([(0, middle - reach), (0, middle + reach)], updatex=False)
        panel.autoscale_view()


def _draw_inner_beside(panel: Any, curves: list[pd.DataFrame], across: str) -> None:
    """Draw the inner bound beside these curves of estimates, once for each physical setting."""
    beside = [rows for rows in curves if not inner.is_inner(rows).any() and "inner" in rows]
    if not beside:
        return
    rows = pd.concat(beside)
    theories = _curves(rows, across, [name for name in rows if name.startswith(PHYSICAL_SETTINGS)])
    for _, own in theories:
        if np.isfinite(inner.values_of(own)).any():
            inner.draw_curve(panel, own, across, theories.ngroups == 1, color=inner.COLOUR)


def _draw(panel: Any, rows: pd.DataFrame, across: str, varied: list[str]) -> None:
    """Draw one goal's curves in a panel, with notes on the flagged and the missing values."""
    others = [column for column in varied if column != across and rows[column].nunique() > 1]
    # A grid size that changes only along with other columns tells no curves apart, so the legend
    # leaves it out.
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
        if inner.is_inner(curve).all():
            look = {"color": inner.COLOUR} if curves.ngroups == 1 else {}
            inner.draw_curve(panel, curve, across, curves.ngroups == 1, label=label, **look)
            estimates.append((curve, panel.lines[-1].get_color()))
            continue
        solved = curve[curve["status"] == "optimal"].sort_values(across)
        x, y = solved[across].to_numpy(), solved["value"].to_numpy()
        doubted = is_flagged(solved)
        sound = np.where(doubted, np.nan, y)
        (line,) = panel.plot(x, sound, marker=marker, ms=3.5, ls="--", lw=0.9, label=label)
        flagged.draw_doubted(panel, x, y, doubted, line.get_color())
        if "error" in solved:
            reach = solved["error"].to_numpy(float)
            ends = {"marker": "_", "ms": 5, "lw": 0.9, "color": line.get_color()}
            panel.plot([x, x], [y - reach, y + reach], **ends)
        estimates.append((curve, line.get_color()))
    _draw_inner_beside(panel, [curve for curve, _ in estimates], across)
    outer_trends.draw_beside(panel, estimates, across)
    _keep_noise_flat(panel, Goal.named(rows["goal"].iloc[0]))
    panel.set_xlabel(symbol(across))
    panel.ticklabel_format(axis="y", useOffset=False)
    notes = []
    if count := (is_flagged(rows) & ~outer_trends.is_outer(rows)).sum():
        notes.append(rf"$\times$ {count} flagged by the audit")
    if (rows["status"] == "unbounded").all():
        panel.text(0.5, 0.5, "unbounded", ha="center", transform=panel.transAxes)
        panel.set(xticks=[], yticks=[])
        return
    if unsolved := int((rows["status"] != "optimal").sum()):
        notes.append(f"{unsolved} not solved, and not drawn")
    bounds_notes = inner.notes(rows) + outer_trends.notes(rows)
    if lines := ["; ".join(line) for line in (notes, bounds_notes) if line]:
        panel.set_title("\n".join(lines), fontsize=8, loc="right")
    if others and curves.ngroups <= _MOST_NAMED_INSIDE:
        panel.legend(fontsize=8, frameon=False)
    elif others and curves.ngroups <= _MOST_NAMED_BELOW:
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 2}
        panel.legend(fontsize=7, frameon=False, **below)
