"""Regions that cover every even spin at every energy, each with an upper bound on its integral.

A region is a cell (an interval of tau, see `cells`) with either one spin or a range of high spins.
On each cell, the high spins are bounded together first, and then the others one by one, in rising
order. If a step fails, the cell is halved, and each half takes over the spins that are still open.
The regions may overlap, since the gain is never negative.

What is still open on a cell is a `Task`. The outcome of a task depends on that task alone, so tasks
can be done in any order and in any process.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil

from flint import acb, arb

from dispboot.verifier.balls import ball, ceiling
from dispboot.verifier.cells import Cell
from dispboot.verifier.certificate import Certificate
from dispboot.verifier.far import Far
from dispboot.verifier.kernels import Kernel, legendre, pieces_of

# A part is an upper bound on a region's integral, with a description of its spins for messages.
Part = tuple[arb, str]

# The proof is given up at a cell narrower than 2**-_MOST_HALVINGS, and no cell bounds more spins
# than _MOST_SPIN one by one. Both only limit the work, and are empirical.
_MOST_HALVINGS, _MOST_SPIN = 40, 100_000
# `Far` is tried only on a cell that lies wholly above this s. A larger value makes its models more
# accurate, but leaves more spins to be bounded one by one. The value is empirical.
_FAR = 1000
# The high spins of lemma 7 get the absolute tolerance over this number. Their bound falls
# exponentially with the first of them, so a small share costs few more spins. It is empirical.
_TAIL_DIVISOR = 100
# A cell leaves all higher spins to its halves once more than this many spins have failed on it. The
# number is empirical.
_MOST_FAILURES = 6


@dataclass(frozen=True)
class Task:
    """The waves that are still open on one piece, for tau from `start` to `end`.

    They have the even spins l with `first` <= l < `limit`. On the last piece, the second condition
    is l tau < `limit` instead. A limit of None stands for infinity.
    """

    piece: int  # its place in `kernels.pieces_of`
    start: Fraction = Fraction(0)
    end: Fraction = Fraction(1)
    first: int = 0
    limit: Fraction | None = None


@dataclass(frozen=True)
class Outcome:
    """What became of a task: its waves add up to at most `total` plus those of the tasks `left`.

    That holds only if there is no `fault`, which names a region that even the narrowest cell could
    not bound. `largest` has the size and the description of the largest part, for messages.
    """

    total: Fraction
    left: list[Task]
    largest: tuple[float, str]
    fault: str = ""


class Cover:
    """The covering of a certificate's pieces by regions, in balls at the working precision.

    The tolerances are those of `models.mean_gain`. The relative one applies to each wave, and the
    absolute one is divided among the pieces and their waves. They steer the halving only: every
    part is a true upper bound.
    """

    def __init__(self, certificate: Certificate) -> None:
        self.pieces = pieces_of([Kernel(line) for line in certificate.lines])
        self._points, self._relative = certificate.points, ball(certificate.relative)
        self._absolute = ball(certificate.absolute) / len(self.pieces)

    def outcome(self, task: Task) -> Outcome:
        """Bound what one cell can of the task, and leave the rest to its two halves."""
        piece, start, end = self.pieces[task.piece], ball(task.start), ball(task.end)
        cell, where = Cell(piece, start, end, self._points), piece.energies(start, end)
        parts, rest = self.parts(cell, task) if cell.is_analytic else ([], task)
        total = ceiling(sum((part for part, _ in parts), arb(0)))
        largest = max(((float(part), f"{own} at {where}") for part, own in parts), default=(0, ""))
        if rest is None:
            return Outcome(total, [], largest)
        if task.end - task.start < Fraction(1, 2**_MOST_HALVINGS):
            spins = "the highest spins" if self._last(rest) is None else f"spin {rest.first}"
            return Outcome(total, [], largest, f"no enclosure was found for {spins} at {where}")
        middle = (task.start + task.end) / 2
        return Outcome(total, [replace(rest, start=middle), replace(rest, end=middle)], largest)

    def parts(self, cell: Cell, task: Task) -> tuple[list[Part], Task | None]:
        """Return the parts that the task's cell bounds, and what is still open after them."""
        parts: list[Part] = []
        # If a wider cell has covered the high spins, a tail helps only if it starts below them.
        if tail := cell.tail(self._absolute / _TAIL_DIVISOR):
            limit = ceiling(tail[0])
            if task.limit is None or limit < task.limit:
                task = replace(task, limit=limit)
                parts.append((tail[1], "the highest spins"))
        is_far = not (cell.piece.start or task.start)
        if is_far and task.limit and cell.piece.eps(acb(cell.end)).real < 1 / _FAR:
            # The open waves have l tau < limit, and so b = (l + 1/2) tau < limit + end / 2.
            most_b = ball(task.limit + task.end / 2).upper()
            least_b, part = Far(cell).integral(most_b, self._absolute, self._relative)
            task = replace(task, limit=min(task.limit, ceiling(least_b)))
            parts.append((part, "all spins together"))
            if least_b == 0:
                return parts, None
        if (last := self._last(task)) is None:
            return parts, task
        waves, rest = self._waves(cell, task, last)
        return parts + waves, rest

    def _waves(self, cell: Cell, task: Task, last: int) -> tuple[list[Part], Task | None]:
        """Return a part for single spins up to `last`, and the task of those that are still open.

        What stays open is one range of spins, from the first that fails. Next to threshold only a
        few low spins fail, and then the range ends with the last of those.
        """
        failed: list[int] = []
        below: list[Part] = []
        above: list[Part] = []
        for l, values in zip(range(0, last + 1, 2), legendre(cell.angles), strict=False):
            if l < task.first:
                continue
            # With its weight 2 l + 1, a wave gets absolute / (l + 2). The sum of these grows only
            # like the logarithm of the last spin.
            share = self._absolute / ((l + 2) * (2 * l + 1))
            if (wave := cell.wave(l, values, share, self._relative)) is not None:
                (above if failed else below).append(((2 * l + 1) * wave, f"spin {l}"))
                continue
            failed, above = [*failed, l], []
            if len(failed) > _MOST_FAILURES or not cell.piece.start:
                return below, replace(task, first=failed[0])
        if not failed:
            return below, None
        return below + above, replace(task, first=failed[0], limit=Fraction(failed[-1] + 1))

    def _last(self, task: Task) -> int | None:
        """Return the highest spin that can be open, or None if too many are open for one by one.

        On the last piece, whose start is eps = 0, the most spins are open at the least tau.
        """
        scale = 1 if self.pieces[task.piece].start else task.start
        if task.limit is None or task.limit >= _MOST_SPIN * scale:
            return None
        return ceil(task.limit / scale) - 1
