"""A table as plain text, Markdown and LaTeX."""

import re
from typing import Any

import pandas as pd
from tabulate import tabulate

from dispboot.plots import flagged

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX[flagged.MARK] = r"\textsuperscript{\dag}"
_DIGITS = {"spread": 2, "gap": 2}


def cells(frame: pd.DataFrame) -> list[list[str]]:
    """The header and the rows, with numbers to the digits that a solve gives, marked if flagged."""
    rows = frame.astype(object).itertuples(index=False)
    body = [[_cell(v, _DIGITS.get(c, 7)) for c, v in zip(frame, row, strict=True)] for row in rows]
    for row, marked in zip(body, _marked(frame), strict=True):
        if marked:
            row[list(frame).index("value")] += flagged.MARK
    return [list(frame.columns), *body]


def markdown(frame: pd.DataFrame) -> str:
    header, *body = ([re.sub(r"([\\|*_`<\[])", r"\\\1", c) for c in row] for row in cells(frame))
    lines = [tabulate(body, header, "github", disable_numparse=True)]
    lines += ["", _footnote(frame)] if any(_marked(frame)) else []
    return "\n".join(lines) + "\n"


def latex(frame: pd.DataFrame) -> str:
    header, *body = (list(map(_latex_cell, row)) for row in cells(frame))
    columns = ["right" if pd.api.types.is_numeric_dtype(frame[c]) else "left" for c in frame]
    table = tabulate(body, header, "latex_raw", disable_numparse=True, colalign=columns)
    lines = table.splitlines()[:-1]
    if any(_marked(frame)):
        lines.append(rf"\multicolumn{{{len(columns)}}}{{l}}{{{_latex_cell(_footnote(frame))}}} \\")
    return "\n".join([*lines, r"\end{tabular}"]) + "\n"


def _marked(frame: pd.DataFrame) -> list[bool]:
    has_bounds = {"value", "status", "audit"} <= set(frame)
    return flagged.is_flagged(frame).tolist() if has_bounds else [False] * len(frame)


def _footnote(frame: pd.DataFrame) -> str:
    return f"{flagged.MARK} {flagged.note(frame['audit'][_marked(frame)])}"


def _cell(value: Any, digits: int) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def _latex_cell(text: str) -> str:
    if negative := re.fullmatch(rf"(-[\d.]+)({flagged.MARK}?)", text):
        return f"${negative[1]}${_latex_cell(negative[2])}"
    special = rf"[\\~^&%$#_{{}}{flagged.MARK}]"
    return re.sub(special, lambda mark: _LATEX.get(mark[0], rf"\{mark[0]}"), text)
