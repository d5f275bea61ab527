"""CSV files that appear whole and are safe to open in a spreadsheet."""

from pathlib import Path
from typing import Any

import pandas as pd

from dispboot import storage

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = frame.copy()
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = safe[name].astype(object).map(_inert)
    safe.columns = [_inert(name) for name in safe.columns]
    with storage.replacing(path) as scratch:
        safe.to_csv(scratch, index=False, lineterminator="\n", encoding="utf-8")


def read_table(path: Path | str) -> pd.DataFrame:
    """One of a study's tables. Text that is missing is empty."""
    text = ("goal", "case", "name", "audit", "verdict", "advice", "reason", "solution")
    frame = pd.read_csv(path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""])
    frame = frame.rename(columns=lambda name: name.removeprefix("'"))  # as of the axis -g0 + g2
    return frame.fillna({column: "" for column in text if column in frame})


def _inert(cell: Any) -> Any:
    if not isinstance(cell, str) or not cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return cell
    try:
        float(cell)
    except ValueError:
        return f"'{cell}"
    return cell
