"""How the bounds in a table's rows are written for a reader, and which of them are outer bounds.

A `row` is one of bounds.csv, by the names of its columns. With `method: dual` its `value` is an
outer bound. Otherwise `value` is an estimate, and `dual` may have an outer bound beside it.
"""

import math
from collections.abc import Iterable, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any

from dispboot.audit import flags
from dispboot.audit.rounding import DIGITS, rounded
from dispboot.physics.goals import Goal
from dispboot.solving.accuracy import value_text
from dispboot.tables.outer import CERTIFIED, CHECKED, LOOSE_REASON

# A relative gap below this lies within the last digit of the bound, and is written as 0.
_LEAST_GAP = 1e-6
# An error is quoted to one digit, or to two if it starts with less than this. Rounding it up then
# adds at most a third.
_ONE_DIGIT_FROM = 3
_RIGOUR = {
    CHECKED: "evaluated in floating point, which is no proof",
    CERTIFIED: "proved in ball arithmetic, under the assumptions of its certificate",
}


def rigour_note(words: Iterable[object]) -> str:
    """Return a note that explains each value of the `rigour` column that is among the words."""
    used = set(words)
    return "; ".join(f"“{word}” means {text}" for word, text in _RIGOUR.items() if word in used)


def doubt_of_dual(row: Mapping[str, Any]) -> str:
    """Return `flagged`, `loose` or nothing, for the outer bound beside an estimate."""
    word = doubt_word([row["audit"]])
    return word if word == "flagged" or LOOSE_REASON in row["reason"] else ""


def doubt_word(audits: Iterable[object]) -> str:
    """Return `flagged` or `loose`, the word for doubted outer bounds in rows with these flags.

    A loose bound still holds. A flagged one rests on assumptions that cannot hold.
    """
    return "flagged" if any(flags.LIGHT_STATE in str(audit) for audit in audits) else "loose"


def is_bound(column: str, row: Mapping[str, Any]) -> bool:
    """Tell whether this column of the row holds an outer bound."""
    return column == "dual" or (column == "value" and is_outer_table(row))


def is_outer_table(row: Mapping[str, Any]) -> bool:
    """Tell whether the row is from a study that has outer bounds and no estimates."""
    return "rigour" in row and "dual_status" not in row


def bound_text(goal: str, bound: str | float) -> str:
    """Return an outer bound on the named goal as text, rounded outwards."""
    return f"{float(rounded(Fraction(str(bound)), Goal.named(goal).sign)):.{DIGITS}g}"


def outer_text(row: Mapping[str, Any], column: str) -> str:
    """Return the row's outer bound as text. Beside an error, it has no more places than that."""
    text = bound_text(row["goal"], row[column])
    if not (error := _quoted_error(row)) or _place(error) < _place(Decimal(text)):
        return text
    outwards = ROUND_CEILING if Goal.named(row["goal"]).sign > 0 else ROUND_FLOOR
    return f"{Decimal(text).quantize(error, outwards) + 0:f}"


def _quoted_error(row: Mapping[str, Any]) -> Decimal | None:
    """Return the row's `error`, if it has one, rounded up to the digits that are quoted."""
    if not math.isfinite(error := float(row.get("error") or math.nan)):
        return None
    exact = Context(DIGITS).create_decimal_from_float(error)
    digits = 1 if exact.as_tuple().digits[0] >= _ONE_DIGIT_FROM else 2
    return exact.quantize(Decimal(1).scaleb(exact.adjusted() + 1 - digits), ROUND_CEILING)


def _place(number: Decimal) -> int:
    """Return the power of ten of a number's last digit."""
    return int(number.as_tuple().exponent)


def estimate_text(row: Mapping[str, Any]) -> str:
    """Return the row's estimate as text, with the digits that its solve supports.

    With an `error` it is quoted as in a paper, such as 105.3 ± 0.7.
    """
    if error := _quoted_error(row):
        return f"{Decimal(str(row['value'])).quantize(error) + 0:f} ± {error:f}"
    is_loose = flags.LOOSE_SOLVE in str(row.get("audit"))
    return value_text(Goal.named(row["goal"]).quantity, float(row["value"]), is_loose)


def gap_text(gap: str | float) -> str:
    """Return a relative gap as a percentage: to two digits, or as a whole number from 10% on."""
    percent = 0 if 0 <= float(gap) < _LEAST_GAP else 100 * float(gap)
    return f"{percent:.0f}%" if abs(percent) >= 10 else f"{percent:.2g}%"
