"""What each side of a study adds to its tables. `study` puts the sides together.

A study has one or two *sides*: its estimates, and its outer bounds. A *case* is one choice of its
truncation, masses and other settings. A row maps the names of columns to their values.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar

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
