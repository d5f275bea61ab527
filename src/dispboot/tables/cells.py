"""How the bounds in a table's rows are written for a reader, and which side each is on.

A `row` is one of bounds.csv, by the names of its columns. With `method: dual` its `value` is an
outer bound, and with `method: inner` an inner one. Otherwise `value` is an estimate. Beside it,
`dual` may have an outer bound and `inner` an inner one.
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
from dispboot.tables.rows import is_inner

# A relative gap below this lies within the last digit of the bound, and is written as 0.
_LEAST_GAP = 1e-6
# An error is quoted to one digit, or to two if it starts with less than this. Rounding it up then
# adds at most a third.
_ONE_DIGIT_FROM = 3
RIGOUR = {
    CHECKED: "evaluated in floating point, which is no proof",
    CERTIFIED: "proved in ball arithmetic, under the assumptions of its certificate",
}


def rigour_note(words: Iterable[object]) -> str:
    """Return a note that explains each value of the `rigour` column that is among the words."""
    used = set(words)
    return "; ".join(f"“{word}” means {text}" for word, text in RIGOUR.items() if word in used)


def number_text(column: str, row: Mapping[str, Any]) -> str | None:
    """Return the row's estimate, bound or gap in this column as text, or None for any other."""
    if is_bound(column, row):
        return bound_text(row, column)
    if column == "value" and "goal" in row:
        return estimate_text(row)
    if column == "dual_gap":
        return distance_text(float(row[column]), float(row["dual"]) - float(row["value"]))
    return None


def doubt_of(column: str, row: Mapping[str, Any]) -> str:
    """Return `flagged`, `loose` or nothing, for the row's number in this column."""
    audit = row.get("audit")
    if column == "dual":
        return doubt_of_dual(row)
    if column == "inner":
        return "flagged" * is_crossed(audit)
    return "flagged" * (column == "value" and isinstance(audit, str) and any(flags.flags_in(audit)))


def doubt_of_dual(row: Mapping[str, Any]) -> str:
    """Return `flagged`, `loose` or nothing, for the outer bound beside an estimate."""
    word = "flagged" if is_crossed(row.get("audit")) else doubt_word([row.get("audit")])
    return word if word == "flagged" or LOOSE_REASON in row["reason"] else ""


def is_crossed(audit: object) -> bool:
    """Tell whether these flags say that an inner bound lies past an outer one."""
    return flags.CROSSED in str(audit)


def doubt_word(audits: Iterable[object]) -> str:
    """Return `flagged` or `loose`, the word for doubted outer bounds in rows with these flags.

    A loose bound still holds. A flagged one rests on assumptions that cannot hold.
    """
    return "flagged" if any(flags.LIGHT_STATE in str(audit) for audit in audits) else "loose"


def is_bound(column: str, row: Mapping[str, Any]) -> bool:
    """Tell whether this column of the row holds an outer or an inner bound."""
    # A ladder's steps have no `inner_solution`, yet their `value` is always an estimate.
    is_own = is_outer_table(row) or (is_inner(row) and "step" not in row)
    return column in ("dual", "inner") or (column == "value" and is_own)


def is_of_a_ladder(row: Mapping[str, Any]) -> bool:
    """Tell whether the row is an answer of a study whose sizes dispboot chose."""
    return "error" in row


def is_outer_table(row: Mapping[str, Any]) -> bool:
    """Tell whether the row is from a study that has outer bounds and no estimates."""
    return "rigour" in row and "dual_status" not in row


def bound_text(row: Mapping[str, Any], column: str) -> str:
    """Return an outer bound as text, rounded outwards, or an inner one, rounded inwards.

    Beside an error, it has no more places than that.
    """
    is_outer = column == "dual" or (column == "value" and is_outer_table(row))
    sign = Goal.named(row["goal"]).sign * (1 if is_outer else -1)
    text = f"{float(rounded(Fraction(str(row[column])), sign)) + 0:.{DIGITS}g}"
    if not (error := _quoted_error(row)) or _place(error) < _place(Decimal(text)):
        return text
    return f"{Decimal(text).quantize(error, ROUND_CEILING if sign > 0 else ROUND_FLOOR) + 0:f}"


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


def distance_text(gap: float, difference: float) -> str:
    """Return how far a value lies inside an outer bound, from its relative gap and its difference.

    A gap of 100% or more only says that the bound is near 0, so the difference is given instead.
    """
    return gap_text(gap) if gap < 1 else f"{abs(difference):.2g} (absolute)"


def gap_text(gap: str | float) -> str:
    """Return a relative gap as a percentage: to two digits, or as a whole number from 10% on."""
    percent = 0 if 0 <= float(gap) < _LEAST_GAP else 100 * float(gap)
    return f"{percent:.0f}%" if abs(percent) >= 10 else f"{percent:.2g}%"
