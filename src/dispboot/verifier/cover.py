"""Regions that cover every even spin at every energy, each with an upper bound on its integral.

A region is a cell (an interval of tau, see `cells`) with either one spin or all spins above some
spin. On each cell, the high spins are bounded together first, and then the others one by one, in
rising order. If a step fails, the cell is halved, and each half takes over the spins that are still
open. The regions may overlap, since the gain is never negative.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

from flint import acb, arb

from dispboot.verifier.cells import Cell
from dispboot.verifier.certificate import Unproved
from dispboot.verifier.far import Far
from dispboot.verifier.kernels import Piece, legendre

# A part is an upper bound on a region's integral, with a description of the region for messages.
Part = tuple[arb, str]

# The proof is given up at a cell narrower than 2**-_MOST_HALVINGS, and no cell bounds more spins
# than _MOST_SPIN one by one. Both only limit the work, and are empirical.
_MOST_HALVINGS, _MOST_SPIN = 40, 100_000
# `Far` is tried only on a cell that lies wholly above this s. A larger value makes its models more
# accurate, but leaves more spins to be bounded one by one. The value is empirical.
_FAR = 10_000
# The high spins of lemma 7 get the absolute tolerance over this number. Their bound falls
# exponentially with the first of them, so a small share costs few more spins. It is empirical.
_TAIL_DIVISOR = 100


@dataclass(frozen=True)
class Cover:
    """The covering of one piece by regions, with models of `points` Chebyshev points.

    The tolerances are those of `models.mean_gain`. `relative` applies to each wave, and `absolute`
    is divided among the waves. They steer the halving only: every part is a true upper bound.
    """

    piece: Piece
    points: int
    absolute: arb
    relative: arb

    def parts(self, start: arb, end: arb, first: int, last: int | None) -> Iterator[Part]:
        """Yield parts that cover tau from `start` to `end`, for the spins from `first` to `last`.

        `last` is None while the high spins are still open, and then stands for infinity. Raise
        `Unproved` if some region cannot be bounded even on the narrowest cell.
        """
        cell, where = Cell(self.piece, start, end, self.points), self.piece.energies(start, end)
        if cell.is_analytic and (high := self._high_spins(cell, last)):
            last, rest = high
            yield rest, f"the spins above {last} at {where}"
        if cell.is_analytic and last is not None:
            first = yield from self._waves(cell, first, last, where)
            if first > last:
                return
        if end - start < 2.0**-_MOST_HALVINGS:
            spins = "the highest spins" if last is None else f"spin {first}"
            raise Unproved(f"no enclosure was found for {spins} at {where}")
        yield from self.parts((start + end) / 2, end, first, last)
        yield from self.parts(start, (start + end) / 2, first, last)

    def _high_spins(self, cell: Cell, known: int | None) -> tuple[int, arb] | None:
        """Return an even spin and an upper bound on all waves above it on the cell, or None.

        If a wider cell has already covered the spins above `known`, only a lower spin is returned,
        since that leaves fewer to be bounded one by one.
        """
        if not (tail := cell.tail(self.absolute / _TAIL_DIVISOR)):
            return None
        (spin, rest), piece = tail, self.piece
        # On the last piece, whose start is eps = 0, the tail covers l >= spin / tau. That holds on
        # the whole cell from spin / cell.start on, unless the cell reaches tau = 0. Then `Far`
        # covers the rest of the spins above spin / cell.end.
        is_far = not (piece.start or cell.start > 0)
        below = spin if piece.start else spin / (cell.end if is_far else cell.start)
        if not below < (_MOST_SPIN if known is None else known - 2):
            return None
        last = 2 * int((below / 2).upper().ceil().unique_fmpz())
        if not is_far:
            return last, rest
        if known is not None or not piece.eps(acb(cell.end)).real < 1 / _FAR:
            return None
        # The waves that the tail leaves have l tau < spin, and so b < spin + cell.end / 2.
        far = Far(cell, last, (spin + cell.end / 2).upper()).integral(self.absolute)
        return None if far is None else (last, rest + far)

    def _waves(self, cell: Cell, first: int, last: int, where: str) -> Generator[Part, None, int]:
        """Yield a part for each even spin from `first` to `last`, until one cannot be bounded.

        The generator's return value is the first spin that is still open.
        """
        for l, values in zip(range(0, last + 1, 2), legendre(cell.angles), strict=False):
            if l >= first:
                # With its weight 2 l + 1, a wave gets absolute / (l + 2). The sum of these grows
                # only like the logarithm of the last spin.
                share = self.absolute / ((l + 2) * (2 * l + 1))
                if (part := cell.wave(l, values, share, self.relative)) is None:
                    return l
                yield (2 * l + 1) * part, f"spin {l} at {where}"
        return last + 2
