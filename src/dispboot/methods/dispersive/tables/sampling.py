"""The discontinuity at given points of the cut, such as the nodes of a quadrature.

A *sample* of the basis function (l, k) of `dispersive.ansatz`, at the energy mu, is

    beta Disc M / (16 pi) = (2l + 1) rho**l P_l(z) * P_k(X).

The first factor is called *angular*, since the cosine z depends on the line (`physics.lines`) along
which M is taken. The second is called *radial*, and is the same on all lines.
"""

from collections.abc import Sequence

from dispboot.methods.dispersive.ansatz import Ansatz, Family
from dispboot.physics.lines import Line
from dispboot.precision.fixed import Fixed, concatenate
from dispboot.precision.products import matmul, outer
from dispboot.precision.reals import Reals

# The angular factors of the first few lines are kept. A subtraction comes back to the lines of its
# amplitude, of which the Taylor coefficients have three. More would only take more memory.
_KEPT_LINES = 3


class Factors:
    """The two factors of some `families` at the energies 4 + excess, for samples to the limb `low`.

    All that is the same on every line is computed once. The caller sets the working precision.
    """

    def __init__(self, families: Sequence[Family], excess: Reals, low: int) -> None:
        self.families, self.low = families, low
        self.radial = [Fixed.from_reals(own.polynomials(excess), low - 1) for own in families]
        self._angular = [family.angular(excess) for family in families]
        self._kept: dict[Line, list[Fixed]] = {}

    def angular(self, line: Line, scales: Reals | None = None) -> list[Fixed]:
        """Return each family's angular factors [point, l], each point's times any scale."""
        if scales is None and line in self._kept:
            return self._kept[line]
        values = (on(line, 1 if scales is None else scales) for on in self._angular)
        found = [Fixed.from_reals(own, self.low - 1) for own in values]
        if scales is None and len(self._kept) < _KEPT_LINES:
            self._kept[line] = found
        return found


class Samples:
    """The samples that some `Factors` give, on any line.

    The columns are their basis functions, or the solutions in `unknowns` [unknown, solution]. For
    solutions the radial factors are summed over k once, which leaves [point, l, solution].
    """

    def __init__(self, ansatz: Ansatz, factors: Factors, unknowns: Fixed | None) -> None:
        self._factors, self._low = factors, factors.low
        self._of_solutions = unknowns is not None
        self._radial = []
        for family, radial in zip(factors.families, factors.radial, strict=True):
            if unknowns is not None:
                columns = ansatz.family_columns[ansatz.families.index(family)]
                by_degree = unknowns[columns].reshape(len(family.spins), family.kmax + 1, -1)
                radial = matmul(radial, by_degree, self._low - 1).transpose(1, 0, 2)
            self._radial.append(radial)

    def at(self, line: Line, scales: Reals | None = None) -> Fixed:
        """Return the samples [point, column] on the line, each point's times any scale."""
        pairs = zip(self._factors.angular(line, scales), self._radial, strict=True)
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
            for angular, radial in zip(self._factors.angular(line), self._radial, strict=True)
        ]
        return concatenate([part.reshape(rows, -1) for part in parts], axis=1)
