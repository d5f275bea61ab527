"""The discontinuity at fixed points of the cut: of each basis function, or of given solutions."""

from dispboot.methods.dispersive.ansatz import Ansatz, Segment
from dispboot.physics.lines import Line
from dispboot.precision.fixed import Fixed, concatenate
from dispboot.precision.products import matmul, outer
from dispboot.precision.reals import Reals


class Samples:
    """phase_space Disc M / wave_unit at the energies 4 + excess of one segment, on any line.

    The columns are the segment's basis functions, or with `unknowns` [unknown, solution] the
    solutions. All that does not depend on the line is computed once.
    """

    def __init__(
        self, ansatz: Ansatz, segment: Segment, excess: Reals, low: int, unknowns: Fixed | None
    ) -> None:
        self._excess, self._low = excess, low
        self._contracted = unknowns is not None
        self._radial = []
        for family, columns in zip(ansatz.families, ansatz.family_columns, strict=True):
            if family.segment != segment:
                continue
            radial = Fixed.from_reals(family.polynomials(excess), low - 1)
            if unknowns is not None:
                by_degree = unknowns[columns].reshape(len(family.spins), family.kmax + 1, -1)
                radial = matmul(radial, by_degree, low - 1).transpose(1, 0, 2)
            self._radial.append((family, radial))

    def at(self, line: Line, factors: Reals | int = 1) -> Fixed:
        """[point, column], each point times its factor."""
        pairs = self._factors(line, factors)
        if not self._contracted:
            return concatenate([outer(*pair, self._low) for pair in pairs], axis=1)
        terms = [matmul(angular[:, None], radial, self._low)[:, 0] for angular, radial in pairs]
        return sum(terms[1:], terms[0])

    def integrated(self, kernel: Fixed, line: Line, low: int) -> Fixed:
        """kernel [row, point] times the samples of the basis functions, for a few rows."""
        rows = kernel.shape[0]
        parts = [
            matmul(outer(kernel.transpose(1, 0), angular, low - 1).transpose(1, 0), radial, low)
            for angular, radial in self._factors(line, 1)
        ]
        return concatenate([part.reshape(rows, -1) for part in parts], axis=1)

    def _factors(self, line: Line, factors: Reals | int) -> list[tuple[Fixed, Fixed]]:
        pairs = []
        for family, radial in self._radial:
            angular = family.angular(self._excess, line, factors)
            pairs.append((Fixed.from_reals(angular, self._low - 1), radial))
        return pairs
