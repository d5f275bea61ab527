"""A task on a sample, as a sum over discs. Its unknowns: null rules, then the held multipliers."""

from dataclasses import dataclass

import numpy as np

from dispboot.methods.dual.columns import Columns
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.sample import Sample, basis_at
from dispboot.physics.goals import Question
from dispboot.physics.observables import Observable, expanded
from dispboot.solvers.disc_sum import DiscSum, Minimum

# The size to which the row of a huge v is scaled. The solver's first slacks are 1.
_ROW_SIZE = 1e-2


@dataclass(frozen=True)
class Posed:
    """The weights of the observables are `goal` less the multipliers times `held`."""

    columns: Columns
    observables: tuple[Observable, ...]  # those with a sum rule, then all couplings
    goal: np.ndarray
    held: np.ndarray  # [multiplier, observable]
    values: np.ndarray

    @staticmethod
    def of(problem: DualProblem, question: Question, columns: Columns) -> "Posed":
        names = (
            *columns.observables,
            *(particle.coupling for particle in problem.theory.particles),
        )
        goal, *held = (
            [expanded(weights).get(name, 0.0) for name in names]
            for weights in (question.maximise, *(weights for weights, _ in question.hold))
        )
        values = np.array([value for _, value in question.hold])
        return Posed(columns, names, np.array(goal), np.reshape(held, (-1, len(names))), values)

    def program(self, sample: Sample, margins: np.ndarray) -> DiscSum:
        lift = self.columns.panels.interpolated(self.columns.weights, sample.positions)
        basis = basis_at(sample.form, sample.spins)
        basis *= (sample.weights * sample.magnification)[..., None]
        triangles = np.asarray(np.linalg.qr(lift[:, 0].transpose(0, 2, 1), mode="r"))
        sizes = np.linalg.norm(basis @ triangles.transpose(0, 2, 1), axis=2)
        curvature = _ROW_SIZE / np.maximum(_ROW_SIZE, sizes)
        bases = basis[:, None] * np.stack([curvature, np.sqrt(curvature)], axis=1)[..., None]
        # Only the first lines have a u, and the others' P_l are huge.
        bases[:, 1] *= np.abs(lift[:, 1]).max(axis=2)[:, None] > 0
        lift, fixed = self._in_unknowns(lift)
        offsets = (bases @ fixed[..., None])[..., 0]
        offsets[:, 0] += curvature * margins
        return DiscSum(curvature, bases, lift, offsets, self._cost(), *self._positive()[:2])

    def weights(self, y: np.ndarray) -> np.ndarray:
        """Of the columns."""
        size, ruled = len(self.columns.names), len(self.columns.observables)
        return np.concatenate([y[:size], (self.goal - y[size:] @ self.held)[:ruled]])

    def point(self, sample: Sample, program: DiscSum, minimum: Minimum) -> dict[Observable, float]:
        """Each observable is the derivative of the minimum with respect to its weight."""
        own = self.columns.weights[..., len(self.columns.names) :]
        lift = self.columns.panels.interpolated(own, sample.positions)
        ruled = np.einsum("ead,eadk,eakc->c", minimum.slopes, program.basis, lift, optimize=True)
        squares = -minimum.positive_slopes / self._positive()[2]
        ruled += squares @ self.columns.poles[:, len(self.columns.names) :]
        return dict(zip(self.observables, [*ruled.tolist(), *squares.tolist()], strict=True))

    def _cost(self) -> np.ndarray:
        return np.concatenate([np.zeros(len(self.columns.names)), self.values])

    def _positive(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Minus each pole's term, less its coupling's weight; and the size that divides it."""
        size, ruled = len(self.columns.names), len(self.columns.observables)
        rows, offsets = self._in_unknowns(-self.columns.poles)
        rows[:, size:] += self.held[:, ruled:].T
        sizes = np.linalg.norm(self.columns.poles, axis=1)
        return rows / sizes[:, None], (offsets - self.goal[ruled:]) / sizes, sizes

    def _in_unknowns(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        size, ruled = len(self.columns.names), len(self.columns.observables)
        held = -rows[..., size:] @ self.held[:, :ruled].T
        return np.concatenate([rows[..., :size], held], axis=-1), rows[..., size:] @ self.goal[
            :ruled
        ]
