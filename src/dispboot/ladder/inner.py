"""The steps of an inner bound on a ladder: which gives the answer, and whether to take another.

Every step's bound holds, so the best is the answer. The bound has climbed far enough once it is
within the accuracy of the estimate or of the outer bound, or its last step moved it by no more.

A step is measured by its *reaches*: the value of a goal, or the four ends of a boundary's axes,
each with the sign that makes a larger one better.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dispboot.solvers.program import Status
from dispboot.tables.rows import Row


class Reach(NamedTuple):
    """How far a step or another side reaches, and the scales by which differences are divided."""

    values: np.ndarray
    scales: np.ndarray

    def beyond(self, other: "Reach") -> float:
        """Return the largest share by which it lies further out than another."""
        return float(((self.values - other.values) / self.scales).max())


class InnerSteps:
    """The `steps` of the track with this index, each as its rows.

    `reach_of` measures a step that has found an amplitude.
    """

    def __init__(
        self, track: int, steps: Sequence[list[Row]], reach_of: Callable[[Sequence[Row]], Reach]
    ) -> None:
        self.track, self.steps = track, steps
        found = ([row for row in rows if row["status"] == Status.OPTIMAL] for rows in steps)
        self._reaches = {step: reach_of(rows) for step, rows in enumerate(found) if rows}
        pairs = pairwise(self._reaches.items())
        self.moves = {i: max(new.beyond(old), old.beyond(new)) for (_, old), (i, new) in pairs}
        self.best = max(self._reaches, key=self._merit, default=len(steps) - 1)

    @property
    def best_reach(self) -> Reach | None:
        """Return the reach of the best step, or None if no step has found an amplitude."""
        return self._reaches.get(self.best)

    def status(self, step: int) -> str:
        """Return `optimal` for a step that has found an amplitude, and else its first status."""
        return str(Status.OPTIMAL) if step in self._reaches else self.steps[step][0]["status"]

    def lacks(
        self, others: Sequence[Reach], accuracy: float, text_of: Callable[[float], str]
    ) -> Iterator[str]:
        """Yield what the bound lacks, as a clause. `others` are the reaches of the other sides."""
        last = len(self.steps) - 1
        if self._reaches:
            if unsolved := sum(row["status"] != Status.OPTIMAL for row in self.steps[self.best]):
                yield f"{unsolved} of the directions of its inner bound were not solved"
                return
            gap = min((own.beyond(self._reaches[self.best]) for own in others), default=math.inf)
            if min(gap, self.moves.get(last, math.inf)) <= accuracy:
                return
        if last in self.moves:
            yield f"its inner bound last moved by {text_of(self.moves[last])}"
        elif last in self._reaches:
            yield "its inner bound was found at only one size"
        else:
            yield f"its last search for an inner bound has the status “{self.status(last)}”"

    def _merit(self, step: int) -> tuple[float, int]:
        scales = self._reaches[max(self._reaches)].scales
        return float((self._reaches[step].values / scales).sum()), step
