"""The look of every figure. Nothing here touches pyplot or leaves a global setting changed."""

from contextlib import AbstractContextManager
from io import BytesIO
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# These are Okabe and Ito's palette without its yellow, and then five of Paul Tol's muted colours.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288", "#44AA99", "#888888"),
)
# With more regions than this, none is filled, since the overlapping colours would hide the lines.
MOST_FILLED = 2
_PANEL_INCHES = (4.4, 3.3)
LEGEND_BELOW: dict[str, Any] = {"frameon": False, "loc": "outside lower center"}
# These are the settings that `own_settings` resets. The two others belong to the user's session.
_SETTINGS = [key for key in matplotlib.rcParamsDefault if key not in ("backend", "interactive")]


def own_settings() -> AbstractContextManager[None]:
    """Return a context in which Matplotlib has its defaults, whatever the user has set.

    A user's matplotlibrc may ask for LaTeX or for fonts that are missing. Font type 42 embeds the
    fonts of a PDF as TrueType.
    """
    defaults: Any = {key: matplotlib.rcParamsDefault[key] for key in _SETTINGS}
    return matplotlib.rc_context(defaults | {"pdf.fonttype": 42, "savefig.dpi": 200})


class _Figure(Figure):
    """A figure that keeps its look when a user draws it, and that shows itself in a notebook."""

    def draw(self, renderer: Any) -> None:
        """Draw with `own_settings`, since Matplotlib makes the ticks only at this point."""
        with own_settings():
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """Return a picture for a notebook, which shows a plain Figure only after using pyplot."""
        self.savefig(picture := BytesIO(), format="png")
        return picture.getvalue()


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None, **subplot_kwargs: Any
) -> tuple[Figure, Any]:
    """Return a figure of `size` inches and its panels, in the shape that `subplots` gives them."""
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
    """Escape text so that Matplotlib draws it as written.

    Otherwise $ would start mathematics, and a leading _ would keep a label out of the legend.
    """
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped
