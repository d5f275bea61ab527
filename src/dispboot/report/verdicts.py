"""The verdict on an answer in plain words, with a short reason.

The advice in full stays in the column `advice`, which the report shows on request.
"""

import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from dispboot.config.study import Study
from dispboot.methods.problem import Side
from dispboot.solvers.program import Status
from dispboot.tables.cells import gap_text
from dispboot.tables.rows import Row
from dispboot.tables.verdicts import SETTLED_SPREAD

# A reason is cut to so many letters, which are two or three lines of the table.
_LONGEST_REASON = 150


class Tone(StrEnum):
    """How far an answer can be trusted. The page has a colour and a sign for each."""

    SOUND = "sound"
    PLAIN = "plain"  # Nothing is known against it, but it has passed no test of convergence.
    UNSETTLED = "unsettled"
    FLAGGED = "flagged"


@dataclass(frozen=True)
class Verdict:
    """A word or two on an answer, and the sentences that follow them."""

    word: str
    tone: Tone
    reasons: Sequence[str] = ()

    def adding(self, *reasons: str) -> "Verdict":
        """Return the verdict with those of the further reasons that are not empty."""
        return Verdict(self.word, self.tone, [*self.reasons, *filter(None, reasons)])


def on_a_number(study: Study, row: Row, raised: Sequence[str]) -> Verdict:
    """Return the verdict on the row of a number or a region, which has the flags `raised`."""
    word, is_estimate = row.get("verdict", ""), study.side is Side.ESTIMATE
    if raised:
        return Verdict(
            "Flagged", Tone.FLAGGED, [f"Do not quote the {study.side.value}: {', '.join(raised)}."]
        )
    if word == "settled":
        return Verdict("Settled", Tone.SOUND, [_why_settled(study)])
    if word == "collapsing" and is_estimate:
        reason = "Do not quote the estimate: it shrinks as the truncation grows."
        return Verdict("Collapsing", Tone.FLAGGED, [reason])
    if word:
        holds = "" if is_estimate else "The bounds hold, but may still tighten."
        return Verdict("Not settled", Tone.UNSETTLED).adding(_why_unsettled(study, row), holds)
    if is_estimate:
        reason = "The audit is clean, but no other truncation was compared."
        return Verdict("Convergence not tested", Tone.PLAIN, [reason])
    return Verdict("Holds", Tone.PLAIN, ["A larger truncation may tighten it."])


def on_no_number(study: Study, statuses: Mapping[Side, str], row: Row) -> Verdict:
    """Return the verdict on a question to which the study's own side has no number."""
    status, is_open = statuses[study.side], row.get("verdict") == "drifting" and bool(study.ladder)
    tone = Tone.UNSETTLED if is_open else Tone.PLAIN
    if statuses.get(Side.OUTER) == Status.INFEASIBLE:
        reason = "The search for an outer bound finds that no amplitude meets the conditions."
        return Verdict("Excluded", tone, [reason])
    if status == Status.INFEASIBLE:
        reason = "This truncation cannot meet the conditions, but a larger one might."
        return Verdict("Not reached", Tone.UNSETTLED, [reason])
    reason = _first_clause(row.get("reason", ""))
    if status == Status.UNBOUNDED and study.side is not Side.OUTER:
        lack = _first_clause(row["advice"]) if is_open else ""
        return Verdict("Unbounded", tone).adding(reason, lack)
    word = f"No {study.side.value}"
    return Verdict(word, Tone.FLAGGED, [f"Its status is “{status}”."]).adding(reason)


def _why_settled(study: Study) -> str:
    if not study.ladder:
        return f"The largest truncations agree to {gap_text(SETTLED_SPREAD)}."
    if study.side is Side.ESTIMATE:
        return "Its error is within the accuracy, and its audit is clean."
    return "The bounds are within the accuracy, or have stopped closing in."


def _why_unsettled(study: Study, row: Row) -> str:
    if study.ladder:
        lack = _first_clause(row["advice"].partition(", and ")[0])
        return lack if study.side is Side.ESTIMATE else "The ladder stopped short of its accuracy."
    if row["spread"] > SETTLED_SPREAD * abs(row["value"]):
        return f"It moves by {row['spread']:.2g} over the largest truncations."
    # The advice on an outer bound starts with its tightest value, which the table has already.
    return _first_clause(re.sub(r"^the tightest is [^;]*(; )?", "", row["advice"]))


def _first_clause(text: str) -> str:
    """Return a reason or an advice up to its first semicolon, as a short sentence."""
    clause = textwrap.shorten(text.partition("; ")[0], _LONGEST_REASON, placeholder=" …")
    return clause and clause[0].upper() + clause[1:] + "." * (not clause.endswith("…"))
