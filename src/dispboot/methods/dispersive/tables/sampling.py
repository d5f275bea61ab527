"""The discontinuity at given points of the cut, such as the nodes of a quadrature.

A *sample* of the basis function (l, k) of `dispersive.ansatz`, at the energy mu, is

    beta Disc M / (16 pi) = (2l + 1) rho**l P_l(z) * P_k(X).

The first factor is called *angular*, since the cosine z depends on the line (`physics.lines`) along
which M is taken. The second is called *radial*, and is the same on all lines.
"""

from dispboot.methods.dispersive.ansatz import Ansatz, Segment
from dispboot.physics.lines import Line
from dispboot.precision.fixed import Fixed, concatenate
from dispboot.precision.products import matmul, outer
from dispboot.precision.reals import Reals


class Samples:
    """The samples at the energies 4 + excess of one segment, on any line.

    The columns are the segment's basis functions, or the solutions in `unknowns`
    [unknown, solution]. The radial factors are computed once. For solutions they are summed over k
    at once too, which leaves [point, l, solution].
    """

    def __init__(
        self, ansatz: Ansatz, segment: Segment, excess: Reals, low: int, unknowns: Fixed | None
    ) -> None:
        self._excess, self._low = excess, low
        self._of_solutions = unknowns is not None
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
        """Return the samples [point, column] on the line, each point's times its factor."""
        pairs = self._factors(line, factors)
        if not self._of_solutions:
            return concatenate([outer(*pair, self._low) for pair in pairs], axis=1)
        terms = [matmul(angular[:, None], radial, self._low)[:, 0] for angular, radial in pairs]
        return sum(terms[1:], terms[0])

    def integrated(self, kernel: Fixed, line: Line, low: int) -> Fixed:
        """Return `kernel` [row, point] times the samples of the basis functions: [row, column].

        This never forms the samples themselves, which is faster if the kernel has few rows.
        """
        rows = kernel.shape[0]
        parts = [
            matmul(outer(kernel.transpose(1, 0), angular, low - 1).transpose(1, 0), radial, low)
            for angular, radial in self._factors(line, 1)
        ]
        return concatenate([part.reshape(rows, -1) for part in parts], axis=1)

    def _factors(self, line: Line, factors: Reals | int) -> list[tuple[Fixed, Fixed]]:
        """Return the angular and the radial factors of each family."""
        pairs = []
        for family, radial in self._radial:
            angular = family.angular(self._excess, line, factors)
            pairs.append((Fixed.from_reals(angular, self._low - 1), radial))
        return pairs
