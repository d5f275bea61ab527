"""How an outer bound is told from an estimate, and a loose one from a sound one, in figures."""

from typing import Any

import numpy as np
import pandas as pd

from dispboot.audit.flags import PAST_BOUND, flags_in
from dispboot.figures import flagged
from dispboot.tables.cells import doubt_word
from dispboot.tables.marks import is_flagged

NAME = "outer bound"
# Of a bound that several estimates share, or that has no other to be told from.
COLOUR = "0.1"
LINE: dict[str, Any] = {"ls": "-", "lw": 1.1}
LOOSE: dict[str, Any] = {"marker": "D", "ms": 4.5, "mfc": "white", "ls": "none", "zorder": 4}
# A ring around the cross of a flagged estimate.
PAST: dict[str, Any] = {"marker": "o", "ms": 10, "mfc": "none", "color": "#C00000", "ls": "none"}
GAP: dict[str, Any] = {"alpha": 0.2, "lw": 0, "zorder": 0.8}
GAP_KEY = {"label": f"gap between estimate and {NAME}", **GAP}
PAST_KEY = {"label": f"estimate past its {NAME}", **PAST}


def doubted_key(rows: pd.DataFrame) -> dict[str, Any]:
    return {"label": f"{doubt_word(rows['audit'])} {NAME}", **LOOSE, **flagged.LINE}


def is_off_scale(numbers: np.ndarray, others: np.ndarray) -> np.ndarray:
    """A loose bound can be huge, and would flatten all else. The first axis lists the points."""
    scale = np.nan_to_num(np.abs(others)).max(axis=0, initial=0)
    return (np.abs(numbers) > 10 * scale) & (scale > 0)


def is_past(rows: pd.DataFrame) -> np.ndarray:
    """Of rows of bounds.csv or boundary.csv, the estimates that their outer bound excludes."""
    past = np.array([PAST_BOUND in flags_in(audit) for audit in rows["audit"].fillna("")], bool)
    return past & is_flagged(rows)
