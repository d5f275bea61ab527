"""Write and read CSV files that are never left half written, and are safe in a spreadsheet."""

from pathlib import Path

import pandas as pd

from dispboot import storage
from dispboot.tables.csvguard import guarded, unguarded


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write a table, with an apostrophe before text that a spreadsheet would run as a formula."""
    safe = frame.copy()
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = safe[name].astype(object).map(guarded)
    safe.columns = [guarded(name) for name in safe.columns]
    with storage.replacing(path) as scratch:
        safe.to_csv(scratch, index=False, lineterminator="\n", encoding="utf-8")


def read_table(path: Path | str) -> pd.DataFrame:
    """Return a table that `write_csv` wrote. A missing cell of text reads as an empty string."""
    text: tuple[str, ...]
    text = ("goal", "case", "name", "audit", "verdict", "advice", "reason", "solution")
    text += ("inner_solution",)
    frame = pd.read_csv(path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""])
    present = [column for column in text if column in frame]
    frame = frame.rename(columns=unguarded).fillna(dict.fromkeys(present, ""))
    for column in present:
        frame[column] = frame[column].map(unguarded).astype(frame[column].dtype)
    return frame
