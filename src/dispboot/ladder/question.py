"""The best answer so far to one question of a ladder, and what it still lacks.

A *question* is a goal or the boundary, in one case. Its answer has *settled* when it lacks nothing:

- The error of its estimate (`uncertainty`) is within the accuracy.
- The audit of that estimate is clean. That includes that it lies inside its outer bound.
- The outer bound has taken three steps, and the last moved it by no more than the accuracy.

The *move* of a step is its change from the one before: over the value for a goal, and over the
ranges of the axes for a boundary. Only *sound* steps have one: those that are optimal, and in an
outer bound also free of the flag `loose bound`. This module has the rules, and `kinds` has those
measures.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import NamedTuple

from dispboot.audit import flags
from dispboot.audit.findings import Finding, read_checked
from dispboot.config.case import Case
from dispboot.ladder.climb import JUDGED_STEPS, Climb, Heights
from dispboot.solvers.program import Status
from dispboot.solving.shares import count_of
from dispboot.tables.rows import Row
from dispboot.units import percent_text

# With one of these a solve or a search has answered its question, though without a number.
_WITHOUT_A_NUMBER = (Status.INFEASIBLE, Status.UNBOUNDED)
# An outer bound that is still moving can hide an overshoot. So while its last move is larger than
# its gap to the estimate, it climbs on, up to this nt. Beyond that the steps are dear.
_TIGHT_NT = 16
# A move below this is within the rounding of an outer bound, which has seven digits.
_ROUNDING = 1e-6


class Lack(NamedTuple):
    """What an answer lacks, as a clause, and the track whose next step may mend it, if any."""

    text: str
    track: int | None


@dataclass(frozen=True)
class Standing:
    """The answer to a question about the `bounds` or the `boundary` of the case with this index."""

    case: int
    part: str
    rows: list[Row]  # the one row of a goal, or the points of a boundary
    polygon: list[Row]  # the corners of a boundary's outer bound
    history: list[Row]  # a row for each step
    shown: dict[int, int]  # for each of its tracks, the step that gives the answer
    lacks: list[Lack]


class Question(ABC):
    """A question whose estimate and outer bound climb on the tracks with these indices.

    `solved` has the estimate's rows at each step. The findings of an outer step start with its
    `ends`: the one search of a goal, or those for the four ends of a boundary's axes.
    """

    ends: int

    def __init__(
        self, climb: Climb, name: str, estimate: int, outer: int | None, solved: list[list[Row]]
    ) -> None:
        self._climb, self._name, self._solved = climb, name, solved
        self._estimate, self._outer = estimate, outer

    def standing(self, heights: Heights, is_proved: bool) -> Standing:
        """Return the standing at these heights. With `is_proved`, read the outer bound's proof."""
        estimate, outer, track = self._estimate, self._outer, self._climb.tracks[self._estimate]
        statuses = list(map(self._status, self._solved))
        step = _last_of(statuses, (Status.OPTIMAL, *_WITHOUT_A_NUMBER))
        searched = list(map(self._findings, range(0 if outer is None else heights[outer])))
        shown, steps, polygon = {estimate: step}, self._solved, []
        if outer is not None:
            shown[outer] = self._tightest(searched)
            best, sizes = self._findings(shown[outer], is_proved), self._sizes(outer, shown[outer])
            steps = [[row | sizes for row in self._beside(rows, best)] for rows in steps]
            polygon = [row | sizes for row in self._polygon(best)]
        rows = [row | self._sizes(estimate, step) for row in steps[step]]
        numbers = [steps[i] for i, status in enumerate(statuses) if status == Status.OPTIMAL]
        if statuses[step] == Status.OPTIMAL:
            rows, share = self._with_errors(rows, numbers)
            lacks = list(self._lacks_of_a_number(rows, share))
            if step != len(statuses) - 1:
                lacks.append(self._unsolved(statuses[-1]))
        else:
            lacks = list(self._lacks_without_a_number(statuses, rows[0].get("dual_status")))
        if outer is not None:
            lacks += self._lacks_of_the_outer_bound(searched, rows)
        history = self._history(steps, searched)
        return Standing(track.case, track.part, rows, polygon, history, shown, lacks)

    def _lacks_of_a_number(self, rows: Sequence[Row], share: float) -> Iterator[Lack]:
        """Yield what an estimate lacks, whose relative error is `share`."""
        if math.isnan(share):
            yield Lack("fewer than three sizes were solved", self._estimate)
        elif share > self._climb.ladder.accuracy:
            yield Lack(f"its error is {self._share_text(share)}", self._estimate)
        if unsolved := sum(row["status"] != Status.OPTIMAL for row in rows):
            yield Lack(f"{unsolved} of its points were not solved", self._estimate)
        for flag in flags.raised_by(row.get("audit", "") for row in rows):
            if flag != flags.FEW_STEPS:
                track = None if flag in flags.OF_THE_QUESTION else self._estimate
                yield Lack(f"it has the flag “{flag}”", track)

    def _lacks_without_a_number(self, statuses: Sequence[str], outer: str | None) -> Iterator[Lack]:
        """Yield a lack unless the status is confirmed: by the outer bound, or else by three steps.

        A larger basis may reach held values that a small one cannot.
        """
        last = statuses[-1]
        if last not in _WITHOUT_A_NUMBER:
            yield self._unsolved(last)
        elif outer not in (None, last):
            yield Lack(f"it is {last}, which its outer bound does not confirm", self._estimate)
        elif outer is None and list(statuses[-JUDGED_STEPS:]) != [last] * JUDGED_STEPS:
            yield Lack(f"it is {last} at fewer than three sizes", self._estimate)

    def _lacks_of_the_outer_bound(
        self, searched: Sequence[list[Finding]], rows: Sequence[Row]
    ) -> Iterator[Lack]:
        """Yield what the outer bound lacks. `rows` are those of the estimate beside it."""
        assert self._outer is not None
        track, statuses = self._outer, list(map(self._outer_status, searched))
        is_unbounded = statuses[-JUDGED_STEPS:] == [Status.UNBOUNDED] * JUDGED_STEPS
        if statuses[-1] == Status.INFEASIBLE:
            if rows[0]["status"] == Status.OPTIMAL:
                yield Lack("its outer bound excludes the held values", self._estimate)
            return
        if (given := self._climb.study.entry.dual) and given.model_fields_set:
            if statuses[-1] not in (Status.OPTIMAL, rows[0]["status"]):
                yield Lack(f"the outer bound that `dual` asks for is {statuses[-1]}", None)
            return
        if is_unbounded:
            if rows[0]["status"] != Status.UNBOUNDED:
                yield Lack("the sum rules give it no outer bound", None)
            return
        moves = self._outer_moves(searched)
        if len(moves) < JUDGED_STEPS - 1 or len(searched) - 1 not in moves:
            yield Lack("too few steps of its outer bound were solved and not loose", track)
            return
        move, nt = moves[len(searched) - 1], self._sizes(track, len(searched) - 1)["nt"]
        may_hide = nt < _TIGHT_NT and move > max(self._gap(rows), _ROUNDING)
        if move > self._climb.ladder.accuracy or may_hide:
            further = ", which is more than its gap" * (move <= self._climb.ladder.accuracy)
            yield Lack(f"its outer bound last moved by {self._share_text(move)}{further}", track)

    def _unsolved(self, status: str) -> Lack:
        return Lack(f"its last solve has the status “{status}”", self._estimate)

    def _share_text(self, share: float) -> str:
        """Return a share as a percentage, which does not look like the accuracy if it is larger."""
        text, accuracy = percent_text(share), self._climb.ladder.accuracy
        return "just over " * (share > accuracy and text == percent_text(accuracy)) + text

    def _history(self, steps: list[list[Row]], searched: list[list[Finding]]) -> list[Row]:
        """Return a row for each step. The estimate's and the outer bound's stand side by side."""
        sound = [(i, rows) for i, rows in enumerate(steps) if self._status(rows) == Status.OPTIMAL]
        moves = {i: self._move(a, b) for (_, a), (i, b) in pairwise(sound)}
        estimates = (
            self._sizes(self._estimate, step)
            | self._step_columns(rows)
            | {"status": self._status(rows), "move": moves.get(step)}
            for step, rows in enumerate(steps)
        )
        outer_moves = self._outer_moves(searched)
        bounds = (
            self._sizes(self._outer, step)
            | self._outer_step_columns(findings)
            | {"dual_status": self._outer_status(findings), "dual_move": outer_moves.get(step)}
            for step, findings in enumerate(searched)
        )
        pairs = enumerate(zip_longest(estimates, bounds, fillvalue=dict[str, object]()), 1)
        return [{"goal": self._name, "step": step} | one | other for step, (one, other) in pairs]

    def _outer_moves(self, searched: Sequence[list[Finding]]) -> dict[int, float]:
        """Return the move of each sound step after the first, by the index of the step."""
        steps = enumerate(findings[: self.ends] for findings in searched)
        sound = [(i, ends) for i, ends in steps if all(end.optimal and end.closed for end in ends)]
        return {i: self._outer_move(a, b) for (_, a), (i, b) in pairwise(sound)}

    def _tightest(self, searched: Sequence[list[Finding]]) -> int:
        """Return the step of the best outer bound. Every step's bound holds."""
        statuses = list(map(self._outer_status, searched))
        found = [step for step, status in enumerate(statuses) if status == Status.OPTIMAL]
        if not found or Status.INFEASIBLE in statuses:
            return _last_of(statuses, [Status.INFEASIBLE])
        return min(found, key=lambda step: sum(end.limit for end in searched[step][: self.ends]))

    def _outer_status(self, findings: Sequence[Finding]) -> str:
        faults = (end.status for end in findings[: self.ends] if not end.optimal)
        return str(next(faults, Status.OPTIMAL))

    def _findings(self, step: int, with_proofs: bool = False) -> list[Finding]:
        assert self._outer is not None
        answers = self._climb.steps[self._outer][step].answers
        files = ((a.checks if with_proofs else a.checks[:1], count_of(a.asked)) for a in answers)
        return [finding for checks, count in files for finding in read_checked(checks, count)]

    def _sizes(self, track: int | None, step: int) -> Row:
        assert track is not None
        case = Case(self._climb.tracks[track].rungs[step])
        return case.truncation | case.choices

    @abstractmethod
    def _status(self, rows: Sequence[Row]) -> str:
        """Return the status of an estimate's step, which is optimal if it can be compared."""

    @abstractmethod
    def _beside(self, rows: Sequence[Row], findings: Sequence[Finding]) -> list[Row]:
        """Return an estimate's rows with the columns and the flags of this outer bound."""

    @abstractmethod
    def _polygon(self, findings: Sequence[Finding]) -> list[Row]:
        """Return the rows of the outer polygon, if the question has one."""

    @abstractmethod
    def _with_errors(self, rows: list[Row], steps: list[list[Row]]) -> tuple[list[Row], float]:
        """Return the rows of the last of the optimal `steps` with their `error`.

        The second result is the largest relative error, or NaN if the steps are too few.
        """

    @abstractmethod
    def _move(self, before: Sequence[Row], after: Sequence[Row]) -> float: ...

    @abstractmethod
    def _outer_move(self, before: Sequence[Finding], after: Sequence[Finding]) -> float: ...

    @abstractmethod
    def _gap(self, rows: Sequence[Row]) -> float:
        """Return the gap against which the outer bound's last move is held, or infinity."""

    @abstractmethod
    def _step_columns(self, rows: Sequence[Row]) -> Row:
        """Return the columns of the history that an estimate's step fills."""

    @abstractmethod
    def _outer_step_columns(self, findings: Sequence[Finding]) -> Row:
        """Return the columns of the history that an outer step fills."""


def _last_of(statuses: Sequence[str], wanted: Sequence[str]) -> int:
    """Return the last step that has one of the `wanted` statuses, or else the last of all."""
    steps = (step for step, status in enumerate(statuses) if status in wanted)
    return max(steps, default=len(statuses) - 1)
