"""The conic program in high precision, as matrix inequalities, with its equalities eliminated."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import matmul
from dispboot.precision.reals import Reals, real, reals, working_precision
from dispboot.solvers.program import Task

_GUARD_BITS = 42
# Held values are doubles, so two of them can agree no better than this.
_AGREEMENT = 1e-9


@dataclass(frozen=True)
class ExactProgram:
    """Matrices that must be positive semidefinite, and whose entries are affine in y.

    `slabs` yields [matrix, entry, constant then unknown]. A 1x1 matrix has one entry, and a
    2x2 matrix has (11, 12, 22).
    """

    bits: int
    observables: Mapping[str, Fixed]  # name -> [unknown]
    slabs: Callable[[], Iterator[Fixed]]


class Substitution:
    """Solves a task's equalities for some unknowns, the pivots. The others stay free.

    `of` turns forms in y into forms with the columns: constant, free unknowns, held values.
    The last are derivatives only: the constant already counts the values.
    """

    def __init__(self, program: ExactProgram, task: Task) -> None:
        self._low = low_for(program.bits + _GUARD_BITS)
        self.size = next(iter(program.observables.values())).shape[0]
        count, self.consistent = len(task.hold), True
        with working_precision(program.bits + 2 * _GUARD_BITS):
            # Each equation says that its product with (1, y, change of the held values) is 0.
            equations = np.empty((count, 1 + self.size + count), dtype=object)
            for index, (weights, value) in enumerate(task.hold):
                equations[index] = [
                    real(-value),
                    *self._combination(program, weights),
                    *reals(-int(other == index) for other in range(count)),
                ]
            pivots = self._reduce(equations, program.bits)
            self._pivots = list(pivots.values())
            self._kept = [column for column in range(1 + self.size) if column not in self._pivots]
            others = [*self._kept, *range(1 + self.size, equations.shape[1])]
            self._solved = Fixed.from_reals(-equations[list(pivots)][:, others], self._low)
            goal = np.array([[real(0), *self._combination(program, task.maximise)]], dtype=object)
            self.goal = self.of(Fixed.from_reals(goal, self._low))[0]

    @property
    def width(self) -> int:
        """The number of columns that SDPB sees: the constant and the free unknowns."""
        return len(self._kept)

    def of(self, forms: Fixed) -> Fixed:
        """`forms` is [form, constant then unknown]."""
        held = self._solved.shape[1] - self.width
        kept = concatenate([forms[:, self._kept], Fixed.zeros((forms.shape[0], held))], axis=1)
        return kept + matmul(forms[:, self._pivots], self._solved, self._low)

    def unknowns(self) -> np.ndarray:
        """y as a matrix that acts on (1, free unknowns)."""
        y = Fixed.from_floats(np.eye(self.size, 1 + self.size, 1), 0)
        return self.of(y)[:, : self.width].to_floats()

    def _combination(self, program: ExactProgram, weights: Mapping[str, float]) -> Reals:
        terms = (real(w) * program.observables[name].to_reals() for name, w in weights.items())
        return sum(terms, reals([0] * self.size))

    def _reduce(self, equations: Reals, bits: int) -> dict[int, int]:
        """Gauss-Jordan elimination in place. Returns the pivot of each independent equation."""
        pivots, unknowns = {}, slice(1, 1 + self.size)
        sizes = [(max(abs(row[unknowns])), 1 + abs(row[0])) for row in equations]
        for index, (row, (largest, value)) in enumerate(zip(equations, sizes, strict=True)):
            column = 1 + int(np.argmax(abs(row[unknowns])))
            if abs(row[column]) <= largest * 2.0 ** (-bits / 2):
                self.consistent &= bool(abs(row[0]) <= _AGREEMENT * value)
                continue
            row /= row[column]
            for other in range(len(equations)):
                if other != index:
                    equations[other] -= equations[other, column] * row
            pivots[index] = column
        return pivots
