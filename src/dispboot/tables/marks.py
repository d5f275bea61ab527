"""Which rows of a table have a number that the audit flagged, and how a reader is told."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from dispboot.audit.flags import flags_in, raised_by

MARK = "†"


def is_flagged(rows: pd.DataFrame) -> np.ndarray:
    """Tell which rows of a bounds.csv or a boundary.csv have both a number and a flag."""
    raised = np.array([bool(flags_in(audit)) for audit in rows["audit"].fillna("")], bool)
    return raised & (rows["status"] == "optimal").to_numpy()


def flags_note(audits: Iterable[str]) -> str:
    """Return the footnote to `MARK`, which names each flag among these `audit` columns."""
    return f"flagged by the audit: {', '.join(raised_by(audits))}"
