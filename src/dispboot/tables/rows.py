"""What each side of a study adds to its tables. `study` puts the sides together.

A study has up to three *sides*: its estimates, its outer bounds and its inner bounds. A *case* is
one choice of its truncation, masses and other settings. A row maps columns' names to their values.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from dispboot.audit import flags
from dispboot.config.study import Study
from dispboot.methods.problem import Side
from dispboot.solving.shares import Answer

Row = dict[str, Any]
# This key marks a row whose gap was judged by a proved bound, which is tighter. It is no column.
HAS_PROOF = "has_proof"


# A table is made from these: for each side and each case, the answers in the order asked for.
Answers = dict[Side, list[list[Answer]]]


class CaseRows(ABC):
    """The answers of one side to one case, as rows. `folder` is the study's."""

    # A table ends with `own_columns` if this side gives its rows, and with `beside_columns` if this
    # side stands beside another.
    own_columns: ClassVar[tuple[str, ...]] = ()
    beside_columns: ClassVar[tuple[str, ...]] = ()

    def __init__(self, study: Study, problem: Any, answers: Sequence[Answer], folder: Path) -> None:
        self._study, self._problem, self._answers, self._folder = study, problem, answers, folder

    @abstractmethod
    def bounds(self) -> list[Row]:
        """Return a row for each goal."""

    @abstractmethod
    def boundary(self) -> list[Row]:
        """Return a row for each point or corner, counter-clockwise."""

    def beside_bounds(self, rows: Iterable[Row]) -> list[Row]:
        """Return the rows that another side gave for the goals, with this side's columns added."""
        raise NotImplementedError

    def beside_boundary(self, rows: Iterable[Row]) -> list[Row]:
        """Return the rows of another side's boundary, with this side's columns added."""
        raise NotImplementedError


def flagged(row: Row, flag: str, reason: str) -> Row:
    """Return the row with a further flag, and the reason for it."""
    audit = flags.joined([*flags.flags_in(row.get("audit") or ""), flag])
    return noted(row | {"audit": audit}, reason)


def noted(row: Row, note: str) -> Row:
    """Return the row with the note added to its `reason`."""
    return row | {"reason": "; ".join(filter(None, [row.get("reason"), note]))}


def is_inner(row: Mapping[str, Any]) -> bool:
    """Tell whether a row's own values are an inner bound, and no estimate with one beside it."""
    return "inner_status" in row and "inner_solution" not in row
