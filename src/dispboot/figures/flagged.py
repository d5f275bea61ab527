"""The styles that tell a number that the audit flagged from a sound one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

# A flagged point is a cross on a dotted line. A sound one is filled, on a solid or dashed line.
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
    """Mark the points of a curve where `doubted` is true, and dot the stretches that end at one.

    The caller draws the rest of the curve. `point` is the style of the marks.
    """
    if doubted.any():
        weak = np.flatnonzero(doubted[:-1] | doubted[1:])
        panel.plot(*(values[[weak, weak + 1]] for values in (x, y)), color=colour, **LINE)
        panel.plot(x[doubted], y[doubted], color=colour, **point)
