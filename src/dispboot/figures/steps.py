"""Draw the steps of a ladder, from the rows of its convergence.csv.

Each goal has a panel of its moves from step to step, against the accuracy at which the ladder may
stop. A goal with one case also has a panel of its values, with its answer and error as a band. A
goal without any number, such as an unbounded one, has a note in the place of its panels.
"""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, NullFormatter

from dispboot.audit import flags
from dispboot.figures import flagged, inner, outer
from dispboot.figures.comparison import key, notice
from dispboot.figures.labels import describe, goal_symbol, symbol
from dispboot.figures.style import COLOURS, LEGEND_BELOW, new_figure
from dispboot.figures.titles import titled
from dispboot.ladder.kinds import BOUNDARY
from dispboot.physics.goals import Goal
from dispboot.tables.marks import is_flagged
from dispboot.tables.outer import LOOSE_REASON

_ESTIMATE: dict[str, Any] = {"marker": "o", "ms": 3.5, "ls": "--", "lw": 0.9}
_BOUND: dict[str, Any] = {"marker": "s", "ms": 3.5, **outer.LINE}
_REACHED: dict[str, Any] = {"marker": "^", "ms": 4, **inner.LINE}
_ACCURACY: dict[str, Any] = {"color": "0.4", "lw": 2.5, "alpha": 0.4}
_BAND: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.2, "lw": 0}
# A logarithmic axis has no 0, so a smaller move is drawn at this share of the accuracy.
_LEAST_MOVE = 1e-3
# With more cases than colours, the legend does not name them.
_MOST_NAMED = len(COLOURS)
# A figure has at most this many panels side by side.
_MOST_COLUMNS = 2
# Below each step stands one size of each side.
_SIZE_NAMES = {"lmax": "estimate", "inner_nmax": "inner", "nt": "outer"}


def steps_figure(
    steps: pd.DataFrame, bounds: pd.DataFrame, varied: list[str], accuracy: float
) -> Figure:
    """Draw the `steps`. `bounds` is the study's bounds.csv, and its cases differ in `varied`."""
    has_estimate = "value" in steps
    steps = steps if has_estimate else steps.assign(value=np.nan, move=np.nan, status="")
    cases = list(dict.fromkeys(steps["case"]))
    colours = dict(zip(cases, cycle(COLOURS), strict=False))
    questions = dict(list(steps.groupby("goal", sort=False)))
    empty = [name for name, rows in questions.items() if name != BOUNDARY and _has_no_number(rows)]
    notes = [_why_empty(name, bounds[bounds["goal"] == name]) for name in empty]
    questions = {name: rows for name, rows in questions.items() if name not in empty}
    if not questions:
        return titled(notice("No step has a value to draw."), notes)
    with_values = [name for name in questions if name != BOUNDARY and len(cases) == 1]
    count = len(questions) + len(with_values)
    columns = min(count, _MOST_COLUMNS)
    figure, grid = new_figure(-(-count // columns), columns, squeeze=False)
    panels = iter(grid.flat)
    for name, rows in questions.items():
        if name in with_values:
            _draw_values(next(panels), rows, bounds[bounds["goal"] == name].iloc[0])
        _draw_moves(next(panels), rows, colours, accuracy)
    for unused in panels:
        unused.remove()

    keys: list[Any] = [key("estimate", **_ESTIMATE)] * has_estimate + [key("accuracy", **_ACCURACY)]
    keys += [key(inner.NAME, color=inner.COLOUR, **_REACHED)] * ("inner" in steps)
    keys += [key(outer.NAME, **_BOUND)] * ("dual" in steps)
    keys += [Patch(label="unflagged answer, with its error", **_BAND)] * bool(
        with_values and has_estimate
    )
    keys += [key("flagged", **flagged.POINT)] * bool(is_flagged(steps).any())
    keys += [key(f"loose {outer.NAME}", **outer.LOOSE)] * bool(_is_loose(steps).any())
    if 1 < len(cases) <= _MOST_NAMED:
        for case, rows in steps.groupby("case", sort=False):
            keys.append(
                Patch(label=describe(varied, tuple(rows[varied].iloc[0])), fc=colours[case])
            )
    figure.legend(
        handles=keys,
        ncols=columns + 1 if len(keys) > 2 * columns + 1 else len(keys),
        fontsize=8,
        **LEGEND_BELOW,
    )
    return titled(figure, notes)


def _has_no_number(rows: pd.DataFrame) -> bool:
    return bool(rows.filter(["value", "dual", "inner"]).isna().all(axis=None))


def _why_empty(goal: str, answers: pd.DataFrame) -> str:
    return f"{goal} is not drawn: its status is {' or '.join(dict.fromkeys(answers['status']))}."


def _draw_values(panel: Any, rows: pd.DataFrame, answer: pd.Series) -> None:
    """Draw one case's estimates and bounds, with the sizes of each step below it."""
    x = rows["step"].to_numpy(float)
    _curve(panel, x, rows["value"].to_numpy(float), is_flagged(rows), COLOURS[0], _ESTIMATE)
    if "dual" in rows:
        bound, loose = rows["dual"].to_numpy(float), _is_loose(rows)
        far = loose & outer.is_off_scale(bound, np.append(bound[~loose], rows["value"]))
        _curve(panel, x, np.where(far, np.nan, bound), loose, outer.COLOUR, _BOUND, outer.LOOSE)
    if "inner" in rows:
        panel.plot(x, inner.values_of(rows), color=inner.COLOUR, **_REACHED)
    if pd.notna(answer["error"]) and answer["audit"] == flags.OK:
        panel.axhspan(answer["value"] - answer["error"], answer["value"] + answer["error"], **_BAND)
    if answer["status"] != "optimal":
        panel.set_title(f"the answer is {answer['status']}", fontsize=8, loc="right")
    sizes = [size for size in _SIZE_NAMES if size in rows]
    texts = (("–" if pd.isna(n) else f"{n:g}" for n in own) for own in rows[sizes].to_numpy())
    panel.set_xticks(x, ["\n".join(own) for own in texts])
    names = (f"{symbol(size.removeprefix('inner_'))} ({_SIZE_NAMES[size]})" for size in sizes)
    panel.set(xlabel=", ".join(names), ylabel=goal_symbol(_goal(rows)))
    panel.ticklabel_format(axis="y", useOffset=False)


def _draw_moves(panel: Any, rows: pd.DataFrame, colours: dict[str, str], accuracy: float) -> None:
    """Draw how far each step has moved the estimate and the bounds of each case."""
    for case, own in rows.groupby("case", sort=False):
        x, colour = own["step"].to_numpy(float), colours[str(case)]
        moves = own.filter(like="move").astype(float).clip(lower=_LEAST_MOVE * accuracy)
        _curve(panel, x, moves["move"].to_numpy(), is_flagged(own), colour, _ESTIMATE)
        bounds = {"dual_move": (outer.COLOUR, _BOUND), "inner_move": (inner.COLOUR, _REACHED)}
        for name, (usual, style) in bounds.items():
            if name in moves:
                panel.plot(x, moves[name], color=colour if len(colours) > 1 else usual, **style)
    panel.axhline(accuracy, **_ACCURACY)
    is_boundary = rows["goal"].iloc[0] == BOUNDARY
    moved = "the boundary" if is_boundary else goal_symbol(_goal(rows))
    last = max(2, int(rows["step"].max()))
    panel.set(yscale="log", xlabel="step", ylabel=f"move of {moved}")
    panel.set(xticks=range(2, last + 1), xlim=(1.7, last + 0.3))
    # The axis has at least one decade on each side of the accuracy, and so some labels.
    low, high = panel.get_ylim()
    panel.set_ylim(min(low, accuracy / 11), max(high, 2 * accuracy))
    panel.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
    panel.yaxis.set_minor_formatter(NullFormatter())


def _curve(
    panel: Any,
    x: np.ndarray,
    y: np.ndarray,
    doubted: np.ndarray,
    colour: str,
    style: dict[str, Any],
    mark: dict[str, Any] = flagged.POINT,
) -> None:
    panel.plot(x, np.where(doubted, np.nan, y), color=colour, **style)
    flagged.draw_doubted(panel, x, y, doubted, colour, mark)


def _is_loose(rows: pd.DataFrame) -> np.ndarray:
    return np.array([LOOSE_REASON in reason for reason in rows.get("reason", [""] * len(rows))])


def _goal(rows: pd.DataFrame) -> Goal:
    return Goal.named(rows["goal"].iloc[0])
