"""A table as plain text, Markdown and LaTeX, with marks and footnotes for doubted numbers."""

import re
from typing import Any

import pandas as pd
from tabulate import tabulate

from dispboot.tables.cells import doubt_of, gap_text, number_text, rigour_note
from dispboot.tables.latex import latex_text
from dispboot.tables.marks import MARK, flags_note, is_flagged
from dispboot.tables.outer import LOOSE_REASON

_LOOSE_MARK = "‡"
_MARKS = MARK + _LOOSE_MARK
_DOUBTS = {"flagged": MARK, "loose": _LOOSE_MARK}
# These columns are only rough measures, and get fewer significant digits than the usual 7.
_DIGITS = {"spread": 2, "gap": 2}


def cells(frame: pd.DataFrame) -> list[list[str]]:
    """Return the header and then the rows, as text.

    A number has the digits that its solve supports, and a mark if it is flagged or loose.
    """
    columns, rows = _columns(frame), frame.astype(object).to_dict("records")
    return [columns, *([_cell(name, row) for name in columns] for row in rows)]


def markdown(frame: pd.DataFrame) -> str:
    """Return the table in GitHub's Markdown, followed by its footnotes."""
    header, *body = ([re.sub(r"([\\|*_`<\[])", r"\\\1", c) for c in row] for row in cells(frame))
    lines = [tabulate(body, header, "github", disable_numparse=True)]
    lines += [line for note in _footnotes(frame) for line in ("", note)]
    return "\n".join(lines) + "\n"


def latex(frame: pd.DataFrame) -> str:
    """Return the table as a LaTeX tabular, with its footnotes as the last rows."""
    header, *body = (list(map(_latex_cell, row)) for row in cells(frame))
    numeric = (pd.api.types.is_numeric_dtype(frame[name]) for name in _columns(frame))
    columns = ["right" if is_number else "left" for is_number in numeric]
    table = tabulate(body, header, "latex_raw", disable_numparse=True, colalign=columns)
    lines = table.splitlines()[:-1]
    for note in _footnotes(frame):
        lines.append(rf"\multicolumn{{{len(columns)}}}{{l}}{{{_latex_cell(note)}}} \\")
    return "\n".join([*lines, r"\end{tabular}"]) + "\n"


def _columns(frame: pd.DataFrame) -> list[str]:
    """Return the columns to show. Beside an outer bound, a mark takes the place of `reason`."""
    hidden = {"inner_solution"} | ({"reason"} if "dual" in frame else set())
    return [name for name in frame if name not in hidden]


def _marked(frame: pd.DataFrame) -> list[bool]:
    """Tell which rows have a `value` that the audit flagged."""
    has_bounds = {"value", "status", "audit"} <= set(frame)
    return is_flagged(frame).tolist() if has_bounds else [False] * len(frame)


def _footnotes(frame: pd.DataFrame) -> list[str]:
    notes = []
    if any(marked := _marked(frame)):
        notes.append(f"{MARK} {flags_note(frame['audit'][marked])}")
    if "dual" in frame and any(LOOSE_REASON in reason for reason in frame["reason"]):
        notes.append(f"{_LOOSE_MARK} loose outer bound")
    if "rigour" in frame and (note := rigour_note(frame["rigour"])):
        notes.append(f"“{'dual' if 'dual' in frame else 'value'}” is an outer bound; {note}.")
    if "inner" in frame:
        notes.append("“inner” is an inner bound, which a checked unitary amplitude reaches.")
    return notes


def _cell(column: str, row: dict[Any, Any]) -> str:
    if pd.isna(value := row[column]):
        return ""
    if column in ("move", "dual_move", "inner_move"):
        return gap_text(value)
    usual = f"{value:.{_DIGITS.get(column, 7)}g}" if isinstance(value, float) else str(value)
    return (number_text(column, row) or usual) + _DOUBTS.get(doubt_of(column, row), "")


def _latex_cell(text: str) -> str:
    """Return a cell as LaTeX. A negative number is set in math mode, for a true minus sign."""
    if negative := re.fullmatch(rf"(-[\d.]+)([{_MARKS}%]?)", text):
        return f"${negative[1]}${_latex_cell(negative[2])}"
    return latex_text(text)
