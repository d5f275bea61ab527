"""The steps of an outer bound on a ladder: which gives the answer, and whether to take another.

Every step's bound holds, so the tightest is the answer. The bound has climbed far enough once it
has taken three sound steps, and the last moved it by no more than the accuracy. A step is *sound*
if it is optimal and not loose.

A step is measured by its *ends*: the one search of a goal, or those for the four ends of a
boundary's axes.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from dispboot.audit.findings import Finding
from dispboot.ladder.climb import JUDGED_STEPS
from dispboot.solvers.program import Status

# An outer bound that is still moving can hide an overshoot. So while its last move is larger than
# its gap to the estimate, it climbs on, up to this nt. Beyond that the steps are dear.
_TIGHT_NT = 16
# A move below this is within the rounding of an outer bound, which has seven digits.
_ROUNDING = 1e-6


class OuterSteps:
    """The `steps` of the track with this index, each as its findings.

    The findings of a step start with its `ends`, and `move_of` compares those of two steps.
    """

    def __init__(
        self,
        track: int,
        steps: Sequence[list[Finding]],
        ends: int,
        move_of: Callable[[Sequence[Finding], Sequence[Finding]], float],
    ) -> None:
        self.track, self.steps = track, steps
        self._ends = [findings[:ends] for findings in steps]
        self.statuses = list(map(_status_of, self._ends))
        sound = [
            (step, own)
            for step, own in enumerate(self._ends)
            if all(end.optimal and end.closed for end in own)
        ]
        self.moves = {step: move_of(old, new) for (_, old), (step, new) in pairwise(sound)}

    @property
    def best(self) -> int:
        """Return the index of the step that gives the answer, which has the tightest bound.

        A step that excludes the conditions altogether comes first. If no step has found a bound,
        the answer is the last step.
        """
        steps = range(len(self.steps))
        if excluding := [step for step in steps if self.statuses[step] == Status.INFEASIBLE]:
            return excluding[-1]
        found = (step for step in steps if self.statuses[step] == Status.OPTIMAL)
        return min(found, key=lambda i: sum(end.limit for end in self._ends[i]), default=steps[-1])

    @property
    def is_unbounded(self) -> bool:
        """Tell whether the last three steps have all found that there is no bound."""
        return self.statuses[-JUDGED_STEPS:] == [Status.UNBOUNDED] * JUDGED_STEPS

    def lacks(
        self, accuracy: float, gap: float, nt: int, text_of: Callable[[float], str]
    ) -> Iterator[str]:
        """Yield what the bound lacks, as a clause.

        `gap` is its distance from the estimate, and `nt` is the size of its last step.
        """
        move = self.moves.get(len(self.steps) - 1)
        if move is None or len(self.moves) < JUDGED_STEPS - 1:
            yield "too few steps of its outer bound were solved and not loose"
        elif move > accuracy:
            yield f"its outer bound last moved by {text_of(move)}"
        elif nt < _TIGHT_NT and move > max(gap, _ROUNDING):
            yield f"its outer bound last moved by {text_of(move)}, which is more than its gap"


def _status_of(ends: Sequence[Finding]) -> str:
    return str(next((end.status for end in ends if not end.optimal), Status.OPTIMAL))
