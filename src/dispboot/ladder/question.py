"""The best answer so far to one question of a ladder, and what it still lacks.

A *question* is a goal or the boundary, in one case. Its answer has *settled* when it lacks nothing:

- The error of its estimate (`uncertainty`) is within the accuracy.
- The audit of that estimate is clean. That includes that it lies between its two bounds.
- Both bounds have climbed far enough (`outer` and `inner`).

The *move* of a step is its change from the one before: over the value for a goal, and over the
ranges of the axes for a boundary. Only an optimal step has one. This module has the rules, and
`kinds` has those measures.

With `method: inner` there is no estimate, and the inner bound gives the answer's rows. Its only
error is then the *width* between the two bounds. They stop once that is within the accuracy, and
until then each goes on for as long as its moves narrow the width by a noticeable share.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import NamedTuple

from dispboot.audit import flags
from dispboot.audit.findings import Finding, read_checked
from dispboot.config.case import Case
from dispboot.ladder.climb import JUDGED_STEPS, Climb, Heights
from dispboot.ladder.inner import InnerSteps, Reach
from dispboot.ladder.outer import OuterSteps
from dispboot.methods.problem import Side
from dispboot.solvers.program import Status
from dispboot.solving.shares import count_of
from dispboot.tables.cells import is_crossed
from dispboot.tables.rows import Row, flagged
from dispboot.units import percent_text

# With one of these a solve or a search has answered its question, though without a number.
_WITHOUT_A_NUMBER = (Status.INFEASIBLE, Status.UNBOUNDED)
# A search that ends with one of these at once does so at every size.
_FOREGONE = (Status.SKIPPED, Status.UNBOUNDED)
# A move is noticeable from this share of the width on. The value is a choice: at a slower pace, all
# the rungs together could not halve the width.
_NOTICEABLE = 0.1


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
    polygons: dict[Side, list[Row]]  # the rows of the bounds that stand beside a boundary
    history: list[Row]  # a row for each step
    shown: dict[int, int]  # for each of its tracks, the step that gives the answer
    lacks: list[Lack]


class Question(ABC):
    """A question whose sides climb on the `tracks` with these indices.

    `steps` has the rows of the estimate and of the inner bound at each of their steps. The findings
    of an outer step start with its `ends`: the one search of a goal, or those for the four ends of
    a boundary's axes.
    """

    ends: int

    def __init__(
        self,
        climb: Climb,
        name: str,
        tracks: Mapping[Side, int],
        steps: Mapping[Side, list[list[Row]]],
    ) -> None:
        self._climb, self._name, self._solved = climb, name, steps[climb.study.side]
        # The first is the track of the study's own method.
        self._own, self._outer = tracks[climb.study.side], tracks.get(Side.OUTER)
        self._inner = None
        if Side.INNER in tracks:
            self._inner = InnerSteps(tracks[Side.INNER], steps[Side.INNER], self._reach)

    def standing(self, heights: Heights, is_proved: bool) -> Standing:
        """Return the standing at these heights. With `is_proved`, read the outer bound's proof."""
        own, outer, inner = self._own, self._outer_steps(heights), self._inner
        track, steps, shown, polygons = self._climb.tracks[own], self._solved, {}, {}
        reached = []
        if inner:
            shown[inner.track], reached = (
                inner.best,
                self._with_inner_sizes(inner.steps[inner.best]),
            )
        if outer:
            shown[outer.track] = outer.best
            best, sizes = (
                self._findings(outer.best, is_proved),
                self._sizes(outer.track, outer.best),
            )
            steps = [[row | sizes for row in self._beside(rows, best)] for rows in steps]
            reached = [row | sizes for row in self._beside(reached, best)] if inner else []
            polygons[Side.OUTER] = [row | sizes for row in self._polygon(best)]
        polygons[Side.INNER] = reached
        if track.side is Side.ESTIMATE:
            shown[own], rows, lacks = self._estimate(steps, reached)
        else:
            rows, lacks = reached, list(self._lacks_of_flags(reached, [flags.CROSSED]))
        rows = [row | self._sizes(own, shown[own]) for row in rows]
        lacks += self._lacks_of_the_bounds(outer, rows, polygons.get(Side.OUTER, []))
        history = self._history(steps if track.side is Side.ESTIMATE else [], outer)
        if any(is_crossed(row.get("audit")) for row in rows):
            history = [flagged(row, flags.CROSSED, "") for row in history]
        return Standing(track.case, track.part, rows, polygons, history, shown, lacks)

    def _estimate(
        self, steps: list[list[Row]], reached: Sequence[Row]
    ) -> tuple[int, list[Row], list[Lack]]:
        """Return the step that gives the estimate, its rows with their errors, and its lacks.

        `reached` are the rows of the best inner bound, if there is one.
        """
        statuses = list(map(self._status, steps))
        step = _last_of(statuses, (Status.OPTIMAL, *_WITHOUT_A_NUMBER))
        if statuses[step] != Status.OPTIMAL:
            rows = self._with_inner_bound(steps[step], reached)
            lacks = list(self._lacks_without_a_number(statuses, rows[0].get("dual_status")))
            return step, rows, [*lacks, *self._lacks_of_flags(rows, [flags.SHORT, flags.CROSSED])]
        numbers = [steps[i] for i, status in enumerate(statuses) if status == Status.OPTIMAL]
        rows, share = self._with_errors(steps[step], numbers)
        rows = self._with_inner_bound(rows, reached)
        lacks = list(self._lacks_of_a_number(rows, share))
        return step, rows, lacks + [self._unsolved(statuses[-1])] * (step != len(steps) - 1)

    def _with_inner_bound(self, rows: list[Row], reached: Sequence[Row]) -> list[Row]:
        """Return an estimate's rows with the columns and the flags of the best inner bound."""
        return self._with_inner_sizes(self._beside_inner(rows, reached)) if reached else rows

    def _with_inner_sizes(self, rows: Sequence[Row]) -> list[Row]:
        assert self._inner
        sizes = self._sizes(self._inner.track, self._inner.best)
        return [row | {"inner_nmax": sizes["nmax"]} for row in rows]

    def _lacks_of_a_number(self, rows: Sequence[Row], share: float) -> Iterator[Lack]:
        """Yield what an estimate lacks, whose relative error is `share`."""
        if math.isnan(share):
            yield Lack("fewer than three sizes were solved", self._own)
        elif share > self._climb.ladder.accuracy:
            yield Lack(f"its error is {self._share_text(share)}", self._own)
        if unsolved := sum(row["status"] != Status.OPTIMAL for row in rows):
            yield Lack(f"{unsolved} of its points were not solved", self._own)
        yield from self._lacks_of_flags(rows)

    def _lacks_of_flags(self, rows: Sequence[Row], only: Sequence[str] = ()) -> Iterator[Lack]:
        """Yield a lack for each flag of the rows, or for each that is among the `only` ones."""
        for flag in flags.raised_by(row.get("audit", "") for row in rows):
            if flag in only or not (only or flag == flags.FEW_STEPS):
                track = None if flag in flags.OF_THE_QUESTION else self._own
                yield Lack(f"it has the flag “{flag}”", track)

    def _lacks_of_the_bounds(
        self, searched: OuterSteps | None, rows: Sequence[Row], polygon: Sequence[Row]
    ) -> list[Lack]:
        """Return what the two bounds lack, beside the answer's rows and its outer polygon."""
        sides = (rows, self._outer_rows(rows, polygon))
        found = [[row for row in own if row["status"] == Status.OPTIMAL] for own in sides]
        ours, outer = (self._reach(own) if own else None for own in found)
        accuracy, lacks, width = self._climb.ladder.accuracy, list[Lack](), math.inf
        if ours and outer and not self._climb.study.estimates:
            width = outer.beyond(ours)
        aim = math.inf if width <= accuracy else min(accuracy, _NOTICEABLE * width)
        if searched and aim < math.inf:
            lacks += self._lacks_of_the_outer_bound(searched, rows, aim)
        lacks += self._lacks_of_the_inner_bound(rows, ours, outer, aim)
        if outer and self._climb.study.estimates:
            lacks += self._beside_a_flagged_estimate(rows, outer)
        if lacks and accuracy < width < math.inf:
            # A share of a value near 0 can be several hundred per cent, which would tell nothing.
            apart = self._share_text(width) if width < 1 else "far"
            return [Lack(f"its bounds are {apart} apart", None), *lacks]
        return lacks

    def _beside_a_flagged_estimate(self, rows: Sequence[Row], outer: Reach) -> Iterator[Lack]:
        """Yield the advice to quote the bracket, if that is narrow and the estimate is flagged."""
        raised = set(flags.raised_by(row.get("audit", "") for row in rows))
        inner = self._inner and self._inner.best_reach
        if inner and raised and raised.isdisjoint([flags.CROSSED, *flags.OF_THE_QUESTION]):
            width = outer.beyond(inner)
            if width <= self._climb.ladder.accuracy:
                apart = f"its two bounds are only {percent_text(width)} apart"
                yield Lack(f"{apart}, so you can quote them without the estimate", None)

    def _lacks_of_the_inner_bound(
        self, rows: Sequence[Row], ours: Reach | None, outer: Reach | None, aim: float
    ) -> list[Lack]:
        """Return what the inner bound lacks, if its move or a gap is to be within the `aim`.

        `ours` and `outer` are the reaches of the answer's rows and of its outer bound.
        """
        inner, study = self._inner, self._climb.study
        # No inner bound is sought for held values that the other sides cannot reach either.
        statuses = (rows[0].get("dual_status"), rows[0]["status"] if study.estimates else None)
        if not inner or Status.INFEASIBLE in statuses or inner.status(0) in _FOREGONE:
            return []
        if study.entry.inner and study.entry.inner.model_fields_set:
            text = f"the inner bound that `inner` asks for is {inner.status(0)}"
            return [] if inner.status(0) == Status.OPTIMAL else [Lack(text, None)]
        is_sound = study.estimates and not any(flags.SHORT in row.get("audit", "") for row in rows)
        others = [own for own in (ours if is_sound else None, outer) if own]
        return [Lack(text, inner.track) for text in inner.lacks(others, aim, self._share_text)]

    def _lacks_without_a_number(self, statuses: Sequence[str], outer: str | None) -> Iterator[Lack]:
        """Yield a lack unless the status is confirmed: by the outer bound, or else by three steps.

        A larger basis may reach held values that a small one cannot.
        """
        last = statuses[-1]
        if last == Status.SKIPPED:
            return
        if last not in _WITHOUT_A_NUMBER:
            yield self._unsolved(last)
        elif outer not in (None, Status.SKIPPED, last):
            yield Lack(f"it is {last}, which its outer bound does not confirm", self._own)
        elif outer is None and list(statuses[-JUDGED_STEPS:]) != [last] * JUDGED_STEPS:
            yield Lack(f"it is {last} at fewer than three sizes", self._own)

    def _lacks_of_the_outer_bound(
        self, outer: OuterSteps, rows: Sequence[Row], aim: float
    ) -> Iterator[Lack]:
        """Yield what the outer bound lacks beside the answer's `rows`. `aim` limits its move."""
        statuses = outer.statuses
        if statuses[-1] == Status.INFEASIBLE:
            if rows[0]["status"] == Status.OPTIMAL:
                yield Lack("its outer bound excludes the conditions", self._own)
            return
        if statuses[-1] == Status.SKIPPED:
            return
        if (given := self._climb.study.entry.dual) and given.model_fields_set:
            if statuses[-1] not in (Status.OPTIMAL, rows[0]["status"]):
                yield Lack(f"the outer bound that `dual` asks for is {statuses[-1]}", None)
            return
        if outer.is_unbounded:
            if rows[0]["status"] != Status.UNBOUNDED:
                yield Lack("the sum rules give it no outer bound", None)
            return
        nt = self._sizes(outer.track, len(statuses) - 1)["nt"]
        for text in outer.lacks(aim, self._gap(rows), nt, self._share_text):
            yield Lack(text, outer.track)

    def _unsolved(self, status: str) -> Lack:
        return Lack(f"its last solve has the status “{status}”", self._own)

    def _share_text(self, share: float) -> str:
        """Return a share as a percentage, which does not look like the accuracy if it is larger."""
        text, accuracy = percent_text(share), self._climb.ladder.accuracy
        return "just over " * (share > accuracy and text == percent_text(accuracy)) + text

    def _history(self, steps: list[list[Row]], outer: OuterSteps | None) -> list[Row]:
        """Return a row for each step. The steps of all sides stand beside each other."""
        sound = [(i, rows) for i, rows in enumerate(steps) if self._status(rows) == Status.OPTIMAL]
        moves = {i: self._move(a, b) for (_, a), (i, b) in pairwise(sound)}
        estimates = (
            self._sizes(self._own, step)
            | self._step_columns(rows)
            | {"status": self._status(rows), "move": moves.get(step)}
            for step, rows in enumerate(steps)
        )
        bounds = self._outer_history(outer) if outer else ()
        sides = zip_longest(estimates, bounds, self._inner_history(), fillvalue=dict[str, object]())
        return [{"goal": self._name, "step": n} | a | b | c for n, (a, b, c) in enumerate(sides, 1)]

    def _inner_history(self) -> Iterator[Row]:
        """Yield the columns of the history that each step of the inner bound fills."""
        if not (inner := self._inner):
            return
        for step, rows in enumerate(inner.steps):
            columns = {"inner_status": inner.status(step), "inner_move": inner.moves.get(step)}
            columns |= {"inner_nmax": self._sizes(inner.track, step)["nmax"]}
            yield columns | {"inner": rows[0].get("value")}

    def _outer_history(self, outer: OuterSteps) -> Iterator[Row]:
        """Yield the columns of the history that each step of the outer bound fills."""
        for step, findings in enumerate(outer.steps):
            columns = {"dual_status": outer.statuses[step], "dual_move": outer.moves.get(step)}
            yield self._sizes(outer.track, step) | self._outer_step_columns(findings) | columns

    def _outer_steps(self, heights: Heights) -> OuterSteps | None:
        if self._outer is None:
            return None
        steps = list(map(self._findings, range(heights[self._outer])))
        return OuterSteps(self._outer, steps, self.ends, self._outer_move)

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
    def _beside_inner(self, rows: Sequence[Row], reached: Sequence[Row]) -> list[Row]:
        """Return an estimate's rows with the columns and the flags of an inner bound's rows."""

    @abstractmethod
    def _reach(self, rows: Sequence[Row]) -> Reach:
        """Return how far the optimal rows of any side reach."""

    @abstractmethod
    def _outer_rows(self, rows: Sequence[Row], polygon: Sequence[Row]) -> Sequence[Row]:
        """Return the outer bound as rows for `_reach`, given the answer's rows and the polygon."""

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
