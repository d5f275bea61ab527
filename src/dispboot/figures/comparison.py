"""The panels, colours and legends of the figures that compare several solutions.

Their tables have a categorical column `goal` with each solution's label (`analyses`).
"""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dispboot.figures.style import COLOURS, LEGEND_BELOW, new_figure, plain

S_LABEL = "$s/m^2$"
NO_SPINS = "No solution has a partial wave of the chosen spins."
_PANEL_INCHES = (3.5, 2.7)
# A row of panels that heads a figure is so many times as tall as the others, which is a choice.
_TALLER = 1.5
_LEGEND_ROW_INCHES = 0.22
_INCHES_PER_LETTER = 0.075


def panels(count: int, columns: int = 3) -> tuple[Figure, list[Axes]]:
    """Return a figure with `count` panels in at most `columns` columns, and the panels by rows."""
    columns = min(count, columns)
    rows = -(-count // columns)
    width, height = _PANEL_INCHES
    size = (max(width * columns, 5.6), max(height * rows, 3.6))
    figure, grid = new_figure(rows, columns, size, squeeze=False)
    for spare in grid.flat[count:]:
        spare.remove()
    return figure, list(grid.flat[:count])


def panels_under(above: int, count: int) -> tuple[Figure, list[Axes], list[Axes]]:
    """Return a figure with some panels `above`, then `count` in three columns, and both lists.

    The panels above fill rows of their own, which are taller.
    """
    rows = -(-above // 3)
    figure, axes = panels(3 * rows + count)
    for spare in axes[above : 3 * rows]:
        spare.remove()
    if above:
        grid: Any = axes[0].get_gridspec()
        grid.set_height_ratios([_TALLER] * rows + [1] * (grid.nrows - rows))
        figure.set_figheight(figure.get_figheight() + (_TALLER - 1) * rows * _PANEL_INCHES[1])
    if rest := above % 3:
        places = grid[rows - 1, :].subgridspec(1, rest)
        for column, panel in enumerate(axes[above - rest : above]):
            panel.set_subplotspec(places[0, column])
    return figure, axes[:above], axes[3 * rows :]


def by_goal(frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, str]]:
    """Yield each solution's label, rows and colour. Its colour is the same in every figure."""
    for index, label in enumerate(frame["goal"].cat.categories):
        rows = frame[frame["goal"] == label]
        if len(rows):
            yield label, rows, COLOURS[index % len(COLOURS)]


def key(label: str, **style: Any) -> Line2D:
    """Return an entry for a legend, which is grey unless `style` gives a colour."""
    return Line2D([], [], label=label, **{"color": "0.3", **style})


def add_legend(figure: Figure, frame: pd.DataFrame, others: Sequence[Line2D] = ()) -> None:
    """Put a legend of the solutions and then the `others` below the panels, and make room."""
    handles = [key(plain(label), color=colour) for label, _, colour in by_goal(frame)]
    handles += others
    width, height = figure.get_size_inches()
    longest = max(len(str(handle.get_label()).replace("\\", "")) for handle in handles)
    columns = min(len(handles), max(1, int(width / (0.7 + _INCHES_PER_LETTER * longest))))
    figure.set_size_inches(width, height + _LEGEND_ROW_INCHES * -(-len(handles) // columns))
    figure.legend(handles=handles, ncols=columns, fontsize=9, **LEGEND_BELOW)


def notice(text: str) -> Figure:
    """Return a figure that holds only a text, which says why there is nothing to show."""
    figure, axes = new_figure(size=(5.6, 1.5))
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, ha="center", va="center")
    return figure
