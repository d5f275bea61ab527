"""Numbers as Python, Fortran, Mathematica, SDPB and spreadsheets write them."""

import math
import re
from decimal import Decimal, DecimalException

_MISSING = re.compile(r"[+-]?nan|na|none|null|indeterminate|missing(\[.*\])?|\$failed|-", re.I)
_DECIMAL = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_QUOTIENT = re.compile(rf"({_DECIMAL})(?: ?/ ?({_DECIMAL}))?", re.I | re.A)
_SPELLINGS = [
    (re.compile(pattern, re.I), plain)
    for pattern, plain in (
        (r"^'", ""),  # a spreadsheet's mark of text
        (r",", "."),
        (r"``?-?[\d.]*", ""),  # Mathematica's precision or accuracy
        (r"\*\^|(?<=[\d.])[dq](?=[+-]?\d)", "e"),
        (r" ?[*×] ?10\^[({]?([+-]?\d+)[)}]?", r"e\1"),
        (r"^([+-]?\d*\.\d+)([+-]\d{3})$", r"\1e\2"),  # Fortran has no room for the letter
    )
]


def is_missing(cell: str) -> bool:
    """How programs mark a point that failed. pandas leaves its cell empty."""
    return not cell or bool(_MISSING.fullmatch(cell))


def number(cell: str) -> float:
    text = cell
    for spelling, plain in () if _QUOTIENT.fullmatch(cell) else _SPELLINGS:
        text = spelling.sub(plain, text)
    if not (parts := _QUOTIENT.fullmatch(text)):
        raise ValueError(f"{cell[:40]!r} is not a number" if cell else "a cell is empty")
    try:
        value = float(Decimal(parts[1]) / Decimal(parts[2]) if parts[2] else parts[1])
    except DecimalException:
        value = math.inf
    if not abs(value) < 1e100:
        raise ValueError(f"{cell[:40]!r} is out of range")
    return value


def is_number(cell: str) -> bool:
    try:
        number(cell)
    except ValueError:
        return False
    return True


def is_value(cell: str) -> bool:
    """A number, or a word in the place of one."""
    return is_number(cell) or bool(_MISSING.fullmatch(cell))
