"""A table as plain text, Markdown and LaTeX."""

import re
from typing import Any

import pandas as pd

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_DIGITS = {"spread": 2, "gap": 2}


def cells(frame: pd.DataFrame) -> list[list[str]]:
    """The header and the rows, with numbers to the digits that a solve gives."""
    rows = frame.astype(object).itertuples(index=False)
    body = [[_cell(v, _DIGITS.get(c, 7)) for c, v in zip(frame, row, strict=True)] for row in rows]
    return [list(frame.columns), *body]


def markdown(frame: pd.DataFrame) -> str:
    header, *body = ([re.sub(r"([\\|*_`<\[])", r"\\\1", c) for c in row] for row in cells(frame))
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *body))


def latex(frame: pd.DataFrame) -> str:
    header, *body = (" & ".join(map(_latex_cell, row)) + r" \\" for row in cells(frame))
    columns = "".join("r" if pd.api.types.is_numeric_dtype(frame[c]) else "l" for c in frame)
    rule = r"\hline"
    lines = [rf"\begin{{tabular}}{{{columns}}}", rule, header, rule, *body, rule, r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _cell(value: Any, digits: int) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def _latex_cell(text: str) -> str:
    if re.fullmatch(r"-[\d.]+", text):
        return f"${text}$"
    return re.sub(r"[\\~^&%$#_{}]", lambda mark: _LATEX.get(mark[0], rf"\{mark[0]}"), text)
