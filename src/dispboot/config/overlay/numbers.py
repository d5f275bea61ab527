"""Numbers as Python, Fortran, Mathematica, SDPB and spreadsheets write them."""

import math
import re
from decimal import Decimal, DecimalException

from dispboot.config.overlay.lines import MOST_QUOTED

# A value of this size or more is refused. The limit is a choice, far above any observable.
_LARGEST = 1e100
_MISSING = re.compile(r"[+-]?nan|na|none|null|indeterminate|missing(\[.*\])?|\$failed|-", re.I)
_DECIMAL = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_QUOTIENT = re.compile(rf"({_DECIMAL})(?: ?/ ?({_DECIMAL}))?", re.I | re.A)
# These substitutions, in order, turn other spellings of a number into Python's.
_SPELLINGS = [
    (re.compile(pattern, re.I), plain)
    for pattern, plain in (
        (r"^'", ""),  # a spreadsheet's mark of text
        (r",", "."),  # a decimal comma
        (r"``?-?[\d.]*", ""),  # Mathematica's precision or accuracy
        (r"\*\^|(?<=[\d.])[dq](?=[+-]?\d)", "e"),  # Mathematica's 1*^3, Fortran's 1D3 and 1Q3
        (r" ?[*×] ?10\^[({]?([+-]?\d+)[)}]?", r"e\1"),  # 1.5 × 10^3
        (r"^([+-]?\d*\.\d+)([+-]\d{3})$", r"\1e\2"),  # Fortran's 1.5-100, without an E
    )
]


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty, or marks a point without a value by a word such as NaN."""
    return not cell or bool(_MISSING.fullmatch(cell))


def number(cell: str) -> float:
    """Return the value of a decimal or a fraction, or raise a `ValueError` for the user."""
    text = cell
    for spelling, plain in () if _QUOTIENT.fullmatch(cell) else _SPELLINGS:
        text = spelling.sub(plain, text)
    if not (parts := _QUOTIENT.fullmatch(text)):
        raise ValueError(f"{cell[:MOST_QUOTED]!r} is not a number" if cell else "a cell is empty")
    try:
        value = float(Decimal(parts[1]) / Decimal(parts[2]) if parts[2] else parts[1])
    except DecimalException:
        value = math.inf
    if not abs(value) < _LARGEST:
        raise ValueError(f"{cell[:MOST_QUOTED]!r} is out of range")
    return value


def is_number(cell: str) -> bool:
    try:
        number(cell)
    except ValueError:
        return False
    return True


def is_value(cell: str) -> bool:
    """Tell whether a cell has a number, or a word such as NaN in the place of one."""
    return is_number(cell) or bool(_MISSING.fullmatch(cell))


class Numbers:
    """A reader of the numbers of one table, which must all have the same decimal mark."""

    def __init__(self) -> None:
        self._marks: set[str] = set()  # the decimal marks seen so far

    def read(self, cell: str) -> float:
        """Return a cell's value. Refuse a table whose numbers have both points and commas."""
        value = number(cell)
        self._marks |= {".", ","} & set(cell)
        if len(self._marks) > 1:
            raise ValueError(
                f"{cell[:MOST_QUOTED]!r} is ambiguous, because the numbers have both points and "
                "commas; use one decimal mark and no thousands separator"
            )
        return value
