"""The apostrophe that keeps a spreadsheet from running a cell of a CSV file as a formula.

This is apart from `csvfile` so that the report can use it without loading pandas.
"""

from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def unguarded(cell: str) -> str:
    """Return a cell of a CSV file without the apostrophe that `guarded` gave it."""
    return cell[1:] if cell.startswith("'") and guarded(cell[1:]) == cell else cell


def guarded(cell: Any) -> Any:
    """Return the cell, with an apostrophe before it if it is text that starts like a formula.

    A number such as -1.5 needs none. A formula that already has apostrophes before it gets one
    more, so that `unguarded` always restores the original.
    """
    if not isinstance(cell, str) or not cell.lstrip("' ").startswith(_FORMULA_STARTS):
        return cell
    try:
        float(cell)
    except ValueError:
        return f"'{cell}"
    return cell
