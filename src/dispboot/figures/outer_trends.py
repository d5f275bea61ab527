"""Draw the outer bounds in the panels of `trends`, in the styles of `outer`.

The `rows` are those of a bounds.csv, and `across` is the column on the horizontal axis. A row has
its outer bound in `dual` if that stands beside an estimate, and in `value` if the study has
`method: dual`. A `sign` is 1 for a maximum and -1 for a minimum.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.markers import CARETDOWNBASE, CARETUPBASE
from matplotlib.patches import Patch

from dispboot.config.case import PHYSICAL_SETTINGS
from dispboot.figures import flagged, inner, outer
from dispboot.figures.comparison import key
from dispboot.figures.style import LEGEND_BELOW
from dispboot.physics.goals import Goal
from dispboot.tables.cells import doubt_of_dual, doubt_word
from dispboot.tables.marks import is_flagged

# A figure's table has this column if some of its values are themselves outer bounds. It is true in
# the rows that come from `method: dual`.
IS_OUTER = "is_outer"
# A curve of estimates is given by its rows of a bounds.csv and its colour.
Curve = tuple[pd.DataFrame, str]


@dataclass
class _Shared:
    """An outer bound, and the curves of the estimates that share it."""

    bounds: pd.DataFrame  # as `_bounds` returns them
    curves: list[Curve]

    def admits(self, rows: pd.DataFrame, bounds: pd.DataFrame, settings: list[str]) -> bool:
        """Tell whether a curve has the same `settings`, and the same bounds where both have any."""
        same = rows[settings].iloc[0].equals(self.curves[0][0][settings].iloc[0])
        both = self.bounds.index.intersection(bounds.index)
        return same and self.bounds.loc[both].equals(bounds.loc[both])


def is_outer(rows: pd.DataFrame) -> np.ndarray:
    """Tell which rows have a `value` that is itself an outer bound."""
    return rows[IS_OUTER].to_numpy(bool) if IS_OUTER in rows else np.zeros(len(rows), bool)


def on_scale(rows: pd.DataFrame) -> pd.DataFrame:
    """Return one goal's rows, with NaN in the place of each loose bound that dwarfs the rest."""
    if not (far := _is_off_scale(rows)).any():
        return rows
    rows = rows.assign(value=rows["value"].mask(far & is_outer(rows)))
    return rows.assign(dual=rows["dual"].mask(far)) if "dual" in rows else rows


def draw_alone(panel: Any, rows: pd.DataFrame, across: str, label: str | None) -> None:
    """Draw the outer bounds of a study that has no estimates."""
    _line(panel, _bounds(rows, across), _sign(rows), label=label)


def draw_beside(panel: Any, curves: Sequence[Curve], across: str) -> None:
    """Draw each outer bound of these curves once, and shade its gap.

    That reaches to the inner bound if there is one, and otherwise to the nearest estimate.
    """
    shared: list[_Shared] = []
    for rows, colour in curves:
        if (rows := rows[_has_dual(rows)]).empty:
            continue
        bounds = _bounds(rows, across)
        settings = [name for name in rows if name.startswith(PHYSICAL_SETTINGS) and name != across]
        if group := next((g for g in shared if g.admits(rows, bounds, settings)), None):
            group.bounds = group.bounds.combine_first(bounds)
            group.curves.append((rows, colour))
        else:
            shared.append(_Shared(bounds, [(rows, colour)]))
    for group in shared:
        rows = pd.concat(rows for rows, _ in group.curves)
        # Of several outer bounds, each takes the colour of its first estimate.
        colour, sign = group.curves[0][1] if len(shared) > 1 else outer.COLOUR, _sign(rows)
        _line(panel, group.bounds, sign, color=colour)
        reached = inner.by_place(rows, across)
        inside = reached if reached.notna().any() else _nearest(rows, across, sign)
        _shade(panel, group.bounds["bound"], inside, sign, colour)
        if (past := outer.is_past(rows)).any():
            panel.plot(rows[across][past], rows["value"][past], **outer.PAST)


def notes(rows: pd.DataFrame) -> list[str]:
    """Return phrases for a panel's title that count the loose and the missing outer bounds."""
    loose = int(_is_loose(rows).sum())
    failed = int((_has_dual(rows) & np.isnan(_values(rows))).sum())
    far = f" ({count} off the scale)" if (count := _is_off_scale(rows).sum()) else ""
    counts = {f"with a {doubt_word(rows['audit'])} outer bound{far}": loose}
    counts["without an outer bound"] = failed
    return [f"{count} {what}" for what, count in counts.items() if count]


def add_legend(figure: Figure, bounds: pd.DataFrame) -> None:
    """Put a legend of the kinds of line below the panels, if there are any bounds."""
    drawn, has_inner = np.isfinite(_values(bounds)), np.isfinite(inner.values_of(bounds)).any()
    if not (drawn.any() or has_inner):
        return
    loose = _is_loose(bounds)
    keys: list[Any] = []
    is_bound = is_outer(bounds) | inner.is_inner(bounds)
    if not is_bound[(bounds["status"] == "optimal").to_numpy()].all():
        keys.append(key("estimate", marker="o", ms=3.5, ls="--", lw=0.9))
    if has_inner:
        style = inner.style_of(_sign(bounds))
        keys.append(key(f"{inner.NAME}, pointing outwards", color=inner.COLOUR, **style))
    shadings = [own.get_label() == inner.UNLISTED for p in figure.axes for own in p.collections]
    if any(shadings):
        keys.append(Patch(**inner.FILL_KEY))
    if (drawn & ~loose).any():
        label = f"{outer.NAME}, pointing inwards"
        keys.append(key(label, color=outer.COLOUR, **_sound(_sign(bounds))))
    if loose.any():
        keys.append(key(**outer.doubted_key(bounds)))
    if not all(shadings):
        keys.append(Patch(color=outer.COLOUR, **outer.OPEN_KEY if has_inner else outer.GAP_KEY))
    if outer.is_past(bounds).any():
        keys.append(key(**outer.PAST_KEY))
    width, height = figure.get_size_inches()
    columns = 2 if width < 9 else 3 if width < 13 else len(keys)
    figure.set_size_inches(width, height + 0.2 * -(-len(keys) // columns))
    figure.legend(handles=keys, ncols=columns, fontsize=8, **LEGEND_BELOW)


def _has_dual(rows: pd.DataFrame) -> np.ndarray:
    """Tell for which rows an outer bound was sought beside the estimate."""
    return rows.reindex(columns=["dual_status"])["dual_status"].notna().to_numpy()


def _values(rows: pd.DataFrame) -> np.ndarray:
    """Return each row's outer bound, or NaN if it has none."""
    values = np.where(is_outer(rows) & (rows["status"] == "optimal"), rows["value"], np.nan)
    if "dual_status" in rows:
        values = np.where(rows["dual_status"] == "optimal", rows["dual"], values)
    return values.astype(float)


def _is_loose(rows: pd.DataFrame) -> np.ndarray:
    """Tell which rows have an outer bound that is loose or flagged. Both are drawn alike."""
    loose = is_outer(rows) & is_flagged(rows)
    if "dual_status" in rows:
        doubts = np.array([bool(doubt_of_dual(row)) for _, row in rows.iterrows()], bool)
        loose |= doubts & _has_dual(rows)
    return loose


def _is_off_scale(rows: pd.DataFrame) -> np.ndarray:
    """Tell which rows have a loose bound that dwarfs the estimates and the sound bounds."""
    bounds, loose = _values(rows), _is_loose(rows)
    others = np.append(bounds[~loose], rows["value"].to_numpy(float)[~is_outer(rows)])
    return loose & outer.is_off_scale(bounds, others)


def _bounds(rows: pd.DataFrame, across: str) -> pd.DataFrame:
    """Return a table of the columns `bound` and `loose`, indexed by the values of `across`.

    A bound that failed stays as NaN, so that no line is drawn through it.
    """
    columns = {"bound": _values(rows), "loose": _is_loose(rows)}
    table = pd.DataFrame(columns, index=rows[across].to_numpy(float))
    return table[~table.index.duplicated()].sort_index()


def _sign(rows: pd.DataFrame) -> int:
    return Goal.named(rows["goal"].iloc[0]).sign


def _sound(sign: int) -> dict[str, Any]:
    """Return the style of a sound outer bound, whose markers point to the allowed side."""
    return {"marker": CARETDOWNBASE if sign > 0 else CARETUPBASE, "ms": 5, **outer.LINE}


def _line(panel: Any, bounds: pd.DataFrame, sign: int, **style: Any) -> None:
    """Draw a table of `_bounds` as a curve, which is dotted beside each loose bound."""
    x, y = bounds.index.to_numpy(), bounds["bound"].to_numpy()
    loose = bounds["loose"].to_numpy(bool)
    (line,) = panel.plot(x, np.where(loose, np.nan, y), **_sound(sign), **style)
    flagged.draw_doubted(panel, x, y, loose, line.get_color(), outer.LOOSE)


def _nearest(rows: pd.DataFrame, across: str, sign: int) -> pd.Series:
    """Return the outermost estimate at each value of `across`.

    A flagged estimate counts only where there is no sound one.
    """
    solved = rows[rows["status"] == "optimal"]
    ranked = solved.assign(_sound=~is_flagged(solved), _reach=sign * solved["value"])
    best = ranked.sort_values(["_sound", "_reach"]).drop_duplicates(across, keep="last")
    return pd.Series(best["value"].to_numpy(float), best[across].to_numpy(float))


def _shade(panel: Any, bound: pd.Series, estimate: pd.Series, sign: int, colour: str) -> None:
    """Shade the gap between an outer bound and an estimate, wherever the estimate is inside."""
    x, edge = bound.index.to_numpy(), bound.to_numpy()
    near = estimate.reindex(bound.index).to_numpy()
    inside, known = sign * (edge - near) >= 0, np.isfinite(edge - near)
    # Each unbroken run of known points is shaded by itself, since the place where the two curves
    # cross can only be interpolated between known points.
    for run in np.split(np.arange(len(x)), np.flatnonzero(np.diff(known)) + 1):
        if not inside[run].any():
            continue
        if len(run) == 1:
            panel.vlines(x[run], near[run], edge[run], color=colour, **outer.GAP | {"lw": 6})
        else:
            style = {"interpolate": True, "color": colour, **outer.GAP}
            panel.fill_between(x[run], near[run], edge[run], inside[run], **style)
