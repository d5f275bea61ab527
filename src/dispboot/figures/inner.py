"""Draw inner bounds: in a panel of bounds against a mass or a size, or as a polygon.

What an amplitude reaches is filled, and its edge is a solid green line. Beside an outer bound, the
shading between the two is all that is left open.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.markers import CARETDOWNBASE, CARETUPBASE

from dispboot.figures.outer_region import Outline, as_solved, bent_sides, failure
from dispboot.figures.style import COLOURS, MOST_FILLED
from dispboot.physics.goals import Axes, Goal
from dispboot.tables.cells import is_crossed
from dispboot.tables.polygon import convex_hull

NAME = "inner bound"
COLOUR = COLOURS[2]
LINE: dict[str, Any] = {"ls": "-", "lw": 1.1}
FILL: dict[str, Any] = {"alpha": 0.25, "lw": 0, "zorder": 0.7}
FILL_KEY = {"label": "reached by unitary amplitudes", "color": COLOUR, **FILL}
# Among several regions, a polygon has the colour of its outer bound, and so needs another look.
_LINE_AMONG_OTHERS, _FILL_AMONG_OTHERS = {"ls": "-."}, {"alpha": 0.5}
# The filling of a panel has this label, which no legend shows.
UNLISTED = "_reached"
# A figure's table has these columns. The first is true where `value` is itself an inner bound. The
# second is true where nothing is held, so that the free theory, whose values are 0, is reached too.
IS_INNER, IS_UNHELD = "is_inner", "is_unheld"


def is_inner(rows: pd.DataFrame) -> np.ndarray:
    """Tell which rows have a `value` that is itself an inner bound."""
    return rows[IS_INNER].to_numpy(bool) if IS_INNER in rows else np.zeros(len(rows), bool)


def values_of(rows: pd.DataFrame) -> np.ndarray:
    """Return each row's inner bound, or NaN if it has none or it crosses an outer bound."""
    values = rows.reindex(columns=["inner"])["inner"].to_numpy(float)
    return np.where(list(map(is_crossed, rows["audit"])), np.nan, values)


def by_place(rows: pd.DataFrame, across: str) -> pd.Series:
    """Return the best inner bound of one goal's rows at each value of the column `across`."""
    sign = _sign(rows)
    return (
        sign
        * pd.Series(sign * values_of(rows), rows[across].to_numpy(float)).groupby(level=0).max()
    )


def style_of(sign: int) -> dict[str, Any]:
    """Return the style of a bound on a maximum or a minimum. Its markers point outwards."""
    return {"marker": CARETUPBASE if sign > 0 else CARETDOWNBASE, "ms": 5, **LINE}


def draw_curve(panel: Any, rows: pd.DataFrame, across: str, is_alone: bool, **style: Any) -> None:
    """Draw one goal's inner bounds. If the curve `is_alone` in its panel, fill what is reached.

    That is all between the bound and the free theory, since mixtures of amplitudes are unitary too.
    """
    bounds = by_place(rows, across)
    panel.plot(bounds.index, bounds.to_numpy(), **style_of(_sign(rows)), **style)
    if is_alone and IS_UNHELD in rows and rows[IS_UNHELD].all():
        # The filling runs off the panel, and must not widen it.
        limits = panel.dataLim.frozen()
        panel.fill_between(bounds.index, 0, bounds.to_numpy(), **FILL_KEY | {"label": UNLISTED})
        panel.dataLim.set(limits)


def notes(rows: pd.DataFrame) -> list[str]:
    """Return a phrase for a panel's title that counts the estimates without their inner bound."""
    sought = rows.reindex(columns=["inner_status"])["inner_status"].notna() & ~is_inner(rows)
    missing = int((sought & np.isnan(values_of(rows))).sum())
    return [f"{missing} without an {NAME}"] if missing else []


def draw_polygons(
    panel: Any,
    axes: Axes,
    polygons: Mapping[str, pd.DataFrame],
    colours: Mapping[str, str],
    with_origin: bool,
) -> tuple[dict[str, Outline], list[str]]:
    """Draw each distinct polygon once. Return the outlines by label, and notes on missing ones.

    A polygon is the convex hull of its amplitudes' points and, `with_origin`, of the free theory.
    """
    outlines: dict[str, Outline] = {}
    shared: dict[bytes, list[str]] = {}
    notes = []
    for label, rows in polygons.items():
        found = rows[rows["status"] == "optimal"]
        if found.empty or any(map(is_crossed, found["audit"])):
            notes.append(f"no {NAME}: {label} ({failure(rows) or 'it crosses its outer bound'})")
            continue
        points = [*map(tuple, as_solved(found, axes).tolist()), *[(0.0, 0.0)] * with_origin]
        ring = bent_sides(np.array(convex_hull(points)), axes).reshape(-1, 2)
        outlines[label] = Outline(ring, is_sound=True)
        shared.setdefault(ring.tobytes(), []).append(label)
    for labels in shared.values():
        ring, is_for_all = outlines[labels[0]].ring, labels == list(colours)
        name = NAME if is_for_all else f"{NAME}: {'; '.join(labels)}"
        look = {"color": COLOUR if is_for_all else colours[labels[0]]}
        line, fill = ({}, {}) if is_for_all else (_LINE_AMONG_OTHERS, _FILL_AMONG_OTHERS)
        panel.plot(*ring.T, label=name, **LINE | look | line)
        if len(shared) <= MOST_FILLED:
            key = FILL_KEY["label"] if labels is next(iter(shared.values())) else None
            panel.fill(*ring.T, **FILL_KEY | look | fill | {"label": key})
    return outlines, notes


def _sign(rows: pd.DataFrame) -> int:
    return Goal.named(rows["goal"].iloc[0]).sign
