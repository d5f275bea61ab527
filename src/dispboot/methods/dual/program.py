"""A question on a sample, as the sum over discs that `solvers.disc_sum` minimises.

The unknowns y are the weights of the null columns (see `columns`), followed by the multipliers m_i
of the held sums (see `functional`). The observables then have the weights

    G = goal - sum_i m_i held_i.

For an observable with a sum rule, that is the weight of its column. The program is

    minimise    sum_i m_i values_i + sum over discs of T(v + margin, u)
    such that   (the pole term of b) + (the weight of g_b**2 in G) <= 0 for each bound state b,
                the weight of each scattering length in G is <= 0,
                and the multiplier of each limited sum is >= 0.

A confined wave has a smaller term (`conditions`), which the solver gets through `Cuts`.
Here v and u include the disc's quadrature weight from `sample`, and the margins are those of
`repair`. See "The bound" and "Search" in docs/dual.md.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dispboot.methods.dual.columns import Columns
from dispboot.methods.dual.conditions import best_waves, used_confinement, used_sums
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.rules import Name
from dispboot.methods.dual.sample import Sample, basis_at
from dispboot.physics.observables import Length, Observable, expanded
from dispboot.physics.questions import Question
from dispboot.solvers.disc_cuts import Cuts
from dispboot.solvers.disc_program import DiscSum
from dispboot.solvers.disc_sum import Minimum

# A disc's curvature scales the row of its v down to this length, if it is longer. That sets the
# size of the forms against the slacks that the solver starts with. The value is empirical.
_ROW_SIZE = 0.1
# The sample leaves a wave unconfined if its curvature times its steepest half-plane's slope is
# below this. Its v is then so large that it must be negative anyway. The value is empirical.
_CONFINED_FROM = 1e-4


@dataclass(frozen=True)
class Posed:
    """A question in terms of a set of columns, ready to be put on any sample."""

    columns: Columns
    observables: tuple[Observable, ...]  # those with a sum rule, then all couplings
    goal: np.ndarray  # [observable]
    held: np.ndarray  # [multiplier, observable]
    values: np.ndarray  # [multiplier]
    question: Question
    used: list[int]  # the place of each multiplier among the question's sums

    @staticmethod
    def of(problem: DualProblem, question: Question, columns: Columns) -> "Posed":
        names = (*columns.observables, *(b.coupling for b in problem.theory.particles))
        used = used_sums(question, problem.theory)
        sums = [question.maximise, *(question.sums[index][0] for index in used)]
        rows = np.array([[expanded(weights).get(name, 0.0) for name in names] for weights in sums])
        values = np.array([question.sums[index][1] for index in used])
        return Posed(columns, names, rows[0], rows[1:], values, question, used)

    def program(self, sample: Sample, margins: np.ndarray) -> DiscSum:
        """Return the module's program, for `margins` [energy, disc].

        Each energy is a block of the `DiscSum`. Its `lift` gives the Newton weights of `waves` from
        the unknowns, and its `basis` holds the divided differences of P_l, with all the factors.
        """
        lift = self.columns.panels.interpolated(self.columns.weights, sample.positions)
        basis = basis_at(sample.form, sample.spins)
        basis *= (sample.weights * sample.magnification)[..., None]
        # The rows of v are basis @ lift. With lift^T = Q R, they have the same lengths as the much
        # shorter rows of basis @ R^T.
        triangles = np.asarray(np.linalg.qr(lift[:, 0].transpose(0, 2, 1), mode="r"))
        sizes = np.linalg.norm(basis @ triangles.transpose(0, 2, 1), axis=2)
        curvature = _ROW_SIZE / np.maximum(_ROW_SIZE, sizes)
        bases = basis[:, None] * np.stack([curvature, np.sqrt(curvature)], axis=1)[..., None]
        # Only the physical lines, which come first, give a u. The later Newton weights of u are
        # zero, so the huge divided differences that would multiply them are set to zero as well.
        bases[:, 1] *= np.abs(lift[:, 1]).max(axis=2)[:, None] > 0
        lift, fixed = self._in_unknowns(lift)
        offsets = (bases @ fixed[..., None])[..., 0]
        offsets[:, 0] += curvature * margins
        cost = np.concatenate([np.zeros(len(self.columns.names)), self.values])
        positive, positive_offsets, _ = self._positive()
        cuts = self._cuts(sample, curvature)
        return DiscSum(curvature, bases, lift, offsets, cost, positive, positive_offsets, cuts)

    def _cuts(self, sample: Sample, curvature: np.ndarray) -> Cuts:
        """Return the half-planes that confine the waves of the sample."""
        if not (confinement := used_confinement(self.question)):
            return Cuts.none()
        planes = confinement.half_planes(*sample.waves(sample.spins))
        normals, limits = planes[..., :2].reshape(curvature.size, -1, 2), planes[..., 2]
        normals = normals * np.column_stack([curvature.flat, np.sqrt(curvature.flat)])[:, None]
        discs = np.flatnonzero(np.abs(normals).max(axis=(1, 2)) > _CONFINED_FROM)
        limits = limits.reshape(curvature.size, -1)
        return Cuts(discs, normals[discs].transpose(0, 2, 1), limits[discs])

    def weights(self, y: np.ndarray) -> np.ndarray:
        """Return the weight of each column in the functional that the unknowns y stand for."""
        size, ruled = len(self.columns.names), len(self.columns.observables)
        return np.concatenate([y[:size], (self.goal - y[size:] @ self.held)[:ruled]])

    def combination(self, y: np.ndarray) -> tuple[dict[Name, Fraction], list[float]]:
        """Return the `coefficients` and the `multipliers` of the `Functional` at the unknowns y."""
        multipliers = np.zeros(len(self.question.sums))
        multipliers[self.used] = y[len(self.columns.names) :]
        return self.columns.coefficients(self.weights(y)), multipliers.tolist()

    def point(self, sample: Sample, program: DiscSum, minimum: Minimum) -> dict[Observable, float]:
        """Return the observables of the sampled waves that reach the minimum.

        Each is the derivative of the minimum with respect to its weight in the goal. For a squared
        coupling, that is the Lagrange multiplier of its pole's inequality. For any other observable
        it is its sum rule, applied to those waves and poles. A scattering length may exceed that by
        the multiplier of its own inequality.
        """
        own = self.columns.weights[..., len(self.columns.names) :]
        lift = self.columns.panels.interpolated(own, sample.positions)
        ruled = np.einsum("ead,eadk,eakc->c", minimum.slopes, program.basis, lift, optimize=True)
        slopes = -minimum.positive_slopes / self._positive()[2]
        squares, excesses, _ = np.split(
            slopes, np.cumsum([len(self.columns.poles), len(self._lengths)])
        )
        ruled += squares @ self.columns.poles[:, len(self.columns.names) :]
        ruled[self._lengths] += excesses
        found = dict(zip(self.observables, [*ruled.tolist(), *squares.tolist()], strict=True))
        return found | best_waves(self.question.maximise, self.question.confinement)

    @property
    def _lengths(self) -> list[int]:
        """Return the indices of the scattering lengths whose weight in G could be positive."""
        lengths = (i for i, own in enumerate(self.observables) if isinstance(own, Length))
        return [i for i in lengths if self.held[:, i].any() or self.goal[i] > 0]

    def _positive(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the rows, the offsets and the sizes of the module's inequalities, in their order.

        That of a bound state is

            rows @ y + offsets = -(pole term + weight of g**2 in G) / size >= 0.

        A state's size is the length of its row of `Columns.poles`.
        """
        size, ruled = len(self.columns.names), len(self.columns.observables)
        rows, offsets = self._in_unknowns(-self.columns.poles)
        rows[:, size:] += self.held[:, ruled:].T
        sizes = np.linalg.norm(self.columns.poles, axis=1)
        limited = np.eye(len(self.used))[np.array(self.used) >= len(self.question.hold)]
        others = np.pad(np.vstack([self.held[:, self._lengths].T, limited]), ((0, 0), (size, 0)))
        offsets = np.concatenate(
            [offsets - self.goal[ruled:], -self.goal[self._lengths], np.zeros(len(limited))]
        )
        sizes = np.append(
            sizes, [1 / self.observables[i].size for i in self._lengths] + [1] * len(limited)
        )
        return np.vstack([rows, others]) / sizes[:, None], offsets / sizes, sizes

    def _in_unknowns(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return A [..., unknown] and b [...] such that rows @ weights(y) = A @ y + b."""
        nulls, own = np.split(rows, [len(self.columns.names)], axis=-1)
        goal, held = self.goal[: own.shape[-1]], self.held[:, : own.shape[-1]]
        return np.concatenate([nulls, -own @ held.T], axis=-1), own @ goal
