"""The bounds in the rows of a table: which cells hold an outer one, and how each is written."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from dispboot.audit import flags
from dispboot.audit.rounding import rounded
from dispboot.physics.goals import Goal
from dispboot.solving.accuracy import value_text
from dispboot.tables.outer import CERTIFIED, CHECKED

# Beside an estimate, `audit` is the estimate's own, and only `reason` tells of a loose bound.
LOOSE_REASON = "its outer bound is loose"
_RIGOUR = {
    CHECKED: "evaluated in floating point, which is no proof",
    CERTIFIED: "proved in ball arithmetic, under the assumptions of its certificate",
}


def rigour_note(words: Iterable[object]) -> str:
    """What those of them mean that are a rigour."""
    used = set(words)
    return "; ".join(f"“{word}” means {text}" for word, text in _RIGOUR.items() if word in used)


def doubt_of_dual(row: Mapping[str, Any]) -> str:
    """Return `flagged`, `loose` or nothing, for the outer bound beside an estimate."""
    word = doubt_word([row["audit"]])
    return word if word == "flagged" or LOOSE_REASON in row["reason"] else ""


def doubt_word(audits: Iterable[object]) -> str:
    """Return what to call the doubted outer bounds in rows with these flags.

    A loose bound still holds. One that is flagged rests on assumptions that cannot.
    """
    return "flagged" if any(flags.LIGHT_STATE in str(audit) for audit in audits) else "loose"


def is_bound(column: str, row: Mapping[str, Any]) -> bool:
    """Of a row of one study's bounds.csv."""
    return column == "dual" or (column == "value" and is_outer_table(row))


def is_outer_table(row: Mapping[str, Any]) -> bool:
    return "rigour" in row and "dual_status" not in row


def bound_text(goal: str, bound: str | float) -> str:
    """To the digits of a table, rounded outwards."""
    return f"{float(rounded(Fraction(str(bound)), Goal.named(goal).sign)):.7g}"


def estimate_text(row: Mapping[str, Any]) -> str:
    """To the digits that its solve gives."""
    is_loose = flags.LOOSE_SOLVE in str(row.get("audit"))
    return value_text(Goal.named(row["goal"]).quantity, float(row["value"]), is_loose)


def gap_text(gap: str | float) -> str:
    """A gap inside the bound's last digit is none."""
    percent = 0 if 0 <= float(gap) < 1e-6 else 100 * float(gap)
    return f"{percent:.0f}%" if abs(percent) >= 10 else f"{percent:.2g}%"
