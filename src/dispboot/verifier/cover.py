"""Regions that cover every even spin at every energy, each with an upper bound on its integral."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

from flint import acb, arb

from dispboot.verifier.cells import Cell
from dispboot.verifier.certificate import Unproved
from dispboot.verifier.far import Far
from dispboot.verifier.kernels import Piece, legendre

Part = tuple[arb, str]

_MOST_HALVINGS, _MOST_SPIN = 40, 100_000
_FAR = 10_000  # the least s from which the high spins are taken together


@dataclass(frozen=True)
class Cover:
    """Of one piece. The tolerances are those of `mean_gain`, for all its waves together."""

    piece: Piece
    points: int
    absolute: arb
    relative: arb

    def parts(self, start: arb, end: arb, first: int, last: int | None) -> Iterator[Part]:
        """For tau from `start` to `end`, and the spins from `first` to `last` or to infinity."""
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
        """An even spin below the `known` one, and a bound on all waves above it."""
        if not (tail := cell.tail(self.absolute / 100)):
            return None
        (spin, rest), piece = tail, self.piece
        is_far = not (piece.start or cell.start > 0)
        below = spin if piece.start else spin / (cell.end if is_far else cell.start)
        if not below < (_MOST_SPIN if known is None else known - 2):
            return None
        last = 2 * int((below / 2).upper().ceil().unique_fmpz())
        if not is_far:
            return last, rest
        if known is not None or not piece.eps(acb(cell.end)).real < 1 / _FAR:
            return None
        far = Far(cell, last, (spin + cell.end / 2).upper()).integral(self.absolute)
        return None if far is None else (last, rest + far)

    def _waves(self, cell: Cell, first: int, last: int, where: str) -> Generator[Part, None, int]:
        """Returns the first spin that is still not covered."""
        for l, values in zip(range(0, last + 1, 2), legendre(cell.angles), strict=False):
            if l >= first:
                share = self.absolute / ((l + 2) * (2 * l + 1))
                if (part := cell.wave(l, values, share, self.relative)) is None:
                    return l
                yield (2 * l + 1) * part, f"spin {l} at {where}"
        return last + 2
