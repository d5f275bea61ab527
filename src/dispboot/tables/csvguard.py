"""The apostrophe that keeps a spreadsheet from running a cell of a CSV file as a formula."""

from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def unguarded(cell: str) -> str:
    """Return a cell of a CSV file without the apostrophe that `guarded` gave it."""
    return cell[1:] if cell.startswith("'") and guarded(cell[1:]) == cell else cell


def guarded(cell: Any) -> Any:
    """Put an apostrophe before a formula. Text with its own gets one more, and so reads back."""
    if not isinstance(cell, str) or not cell.lstrip("' ").startswith(_FORMULA_STARTS):
        return cell
    try:
        float(cell)
    except ValueError:
        return f"'{cell}"
    return cell
