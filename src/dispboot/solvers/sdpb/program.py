"""The conic program in high precision, as matrix inequalities, and the elimination of held values.

SDPB takes no equalities besides its normalisation, so a task's held values are solved for some of
the unknowns. Numbers are the fixed-point arrays of `dispboot.precision.fixed`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import matmul
from dispboot.precision.reals import Reals, real, reals, working_precision
from dispboot.solvers.program import Task

# The elimination's results keep this many bits beyond the program's, and it works with twice as
# many, to absorb its rounding. That is two limbs of a fixed-point number, an empirical margin.
_GUARD_BITS = 42
# Dependent held values must agree to this, relative to 1 + |value|. They are only doubles, so
# the program's precision cannot be asked of them. The embedded solver allows the same.
_AGREEMENT = 1e-9


@dataclass(frozen=True)
class ExactProgram:
    """Matrices that must be positive semidefinite, and whose entries are affine in the unknowns y.

    `slabs()` yields the matrices in batches of one shape, so that they need not all be in memory.
    Each such *slab* is [matrix, entry, column], and its columns are the constant and then the
    coefficient of each unknown. A 1x1 matrix has one entry, and a 2x2 matrix has (11, 12, 22).
    """

    bits: int
    observables: Mapping[str, Fixed]  # name -> [unknown]
    slabs: Callable[[], Iterator[Fixed]]


class Substitution:
    """A task's equalities, solved for some unknowns, the *pivots*. The other unknowns stay free.

    A substituted form has these columns: the constant, the free unknowns, and the held values. The
    last are only the form's derivatives with respect to those values, which the constant already
    includes. `goal` is the task's goal as such a form. `consistent` is false if the held values
    contradict each other.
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
        """Return the substituted forms, for `forms` as [form, constant then unknown]."""
        held = self._solved.shape[1] - self.width
        kept = concatenate([forms[:, self._kept], Fixed.zeros((forms.shape[0], held))], axis=1)
        return kept + matmul(forms[:, self._pivots], self._solved, self._low)

    def unknowns(self) -> np.ndarray:
        """Return the matrix that gives y from (1, free unknowns), in doubles."""
        y = Fixed.from_floats(np.eye(self.size, 1 + self.size, 1), 0)
        return self.of(y)[:, : self.width].to_floats()

    def _combination(self, program: ExactProgram, weights: Mapping[str, float]) -> Reals:
        terms = (real(w) * program.observables[name].to_reals() for name, w in weights.items())
        return sum(terms, reals([0] * self.size))

    def _reduce(self, equations: Reals, bits: int) -> dict[int, int]:
        """Do Gauss-Jordan elimination in place, and return each independent row's pivot column.

        A row counts as dependent if the rows before it cancel half of its `bits`.
        """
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
