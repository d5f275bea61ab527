"""The look of every figure. Nothing here touches pyplot or leaves a global setting changed."""

from contextlib import AbstractContextManager
from io import BytesIO
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# Okabe and Ito's palette without its yellow, then five of Paul Tol's muted colours.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288", "#44AA99", "#888888"),
)
_PANEL_INCHES = (4.4, 3.3)
_SETTINGS = [key for key in matplotlib.rcParamsDefault if key not in ("backend", "interactive")]


def own_settings() -> AbstractContextManager[None]:
    """Matplotlib's defaults. A user's matplotlibrc may ask for LaTeX or fonts that are missing."""
    defaults: Any = {key: matplotlib.rcParamsDefault[key] for key in _SETTINGS}
    return matplotlib.rc_context(defaults | {"pdf.fonttype": 42, "savefig.dpi": 200})


class _Figure(Figure):
    def draw(self, renderer: Any) -> None:
        """Ticks are made only now, when a figure may be in the user's hands."""
        with own_settings():
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only once pyplot has drawn something."""
        self.savefig(picture := BytesIO(), format="png")
        return picture.getvalue()


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None, **subplot_kwargs: Any
) -> tuple[Figure, Any]:
    """A figure of `size` inches and its axes, shaped as `Figure.subplots` shapes them."""
    width, height = _PANEL_INCHES
    size = size or (width * columns + 1.2, height * rows + 0.7)
    figure = _Figure(figsize=size, layout="constrained")
    axes = figure.subplots(rows, columns, **subplot_kwargs)
    for panel in figure.axes:
        panel.set_prop_cycle(color=COLOURS)
        panel.tick_params(which="both", direction="in", top=True, right=True, labelsize=9)
        panel.grid(color="0.92", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, axes


def plain(text: str) -> str:
    """Text that is drawn as written: not as mathematics, nor left out of a legend."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped
