"""How a number that the audit flagged is told from a sound one, in a figure."""

from collections.abc import Mapping
from typing import Any

import numpy as np

# A sound point is a filled dot, on a solid or dashed line.
POINT = {"marker": "x", "ms": 5, "mew": 1.1, "ls": "none", "zorder": 4}
LINE = {"ls": ":", "lw": 0.9}


def draw_doubted(
    panel: Any,
    x: np.ndarray,
    y: np.ndarray,
    doubted: np.ndarray,
    colour: str,
    point: Mapping[str, Any] = POINT,
) -> None:
    """The doubted points of a curve. Only the stretches that end at one are dotted."""
    if doubted.any():
        weak = np.flatnonzero(doubted[:-1] | doubted[1:])
        panel.plot(*(values[[weak, weak + 1]] for values in (x, y)), color=colour, **LINE)
        panel.plot(x[doubted], y[doubted], color=colour, **point)
