"""The styles that tell an outer bound from an estimate, and a loose bound from a sound one.

An outer bound is a solid line, an estimate beside it is dashed, and the gap between them is shaded.
A *loose* bound still holds, but lies well outside what its search aimed at (docs/dual.md). It is a
hollow diamond on a dotted line. An outer bound with any other flag is drawn in the same way, and
the code of the figures calls both loose.
"""

from typing import Any

import numpy as np
import pandas as pd

from dispboot.audit.flags import PAST_BOUND, flags_in
from dispboot.figures import flagged
from dispboot.tables.cells import doubt_word
from dispboot.tables.marks import is_flagged

NAME = "outer bound"
# An outer bound has this colour if all the estimates in its panel share it.
COLOUR = "0.1"
LINE: dict[str, Any] = {"ls": "-", "lw": 1.1}
LOOSE: dict[str, Any] = {"marker": "D", "ms": 4.5, "mfc": "white", "ls": "none", "zorder": 4}
# An estimate that lies past its outer bound is flagged, and gets this ring around its cross.
PAST: dict[str, Any] = {"marker": "o", "ms": 10, "mfc": "none", "color": "#C00000", "ls": "none"}
GAP: dict[str, Any] = {"alpha": 0.2, "lw": 0, "zorder": 0.8}
GAP_KEY = {"label": f"gap between estimate and {NAME}", **GAP}
OPEN_KEY = {"label": "open: neither reached nor excluded", **GAP}
PAST_KEY = {"label": f"estimate past its {NAME}", **PAST}
# A loose bound is left out of view if it is this many times larger than all other numbers in its
# panel, which it would flatten. The factor is a choice.
_OFF_SCALE = 10


def doubted_key(rows: pd.DataFrame) -> dict[str, Any]:
    """Return the label and the style of the legend's entry for the loose bounds in these rows."""
    return {"label": f"{doubt_word(rows['audit'])} {NAME}", **LOOSE, **flagged.LINE}


def is_off_scale(numbers: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Tell which of the `numbers` dwarf all the `others`.

    Both arrays are [point], or [point, axis] with each axis judged by itself.
    """
    scale = np.nan_to_num(np.abs(others)).max(axis=0, initial=0)
    return (np.abs(numbers) > _OFF_SCALE * scale) & (scale > 0)


def is_past(rows: pd.DataFrame) -> np.ndarray:
    """Tell which rows of a bounds.csv or boundary.csv have an estimate past its outer bound."""
    past = np.array([PAST_BOUND in flags_in(audit) for audit in rows["audit"].fillna("")], bool)
    return past & is_flagged(rows)
