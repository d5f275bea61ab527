"""A program and a task in the standard form of the embedded solver:

    minimise c . w   such that   s = h + G w lies in the cones.

The *slack* s holds each disc's matrix and each linear inequality, laid out as in `cones`. The
unknowns w are what is left of y once the held values are imposed, and c is minus the goal, up to a
positive factor. The dual problem has a Lagrange multiplier z for the slack:

    maximise -h . z   such that   G^T z = c, and z lies in the cones.

If both are feasible, the objectives differ by s . z >= 0, the *gap*, which vanishes at an optimum.
Products of slacks and multipliers, and so the transpose of G, use the inner product of `cones`.
"""

import copy
from collections.abc import Callable

import numpy as np
from scipy.linalg import blas

from dispboot.solvers.cones import TINY, Cones, Scaling
from dispboot.solvers.program import Duals, Program, Task

# A row of length 1 that lies this close to the span of the held rows counts as dependent on them.
# The value is empirical: well above rounding, and well below the solver's tolerance.
_DEPENDENT = 1e-10
# Held values agree if a point meets them to this, relative to 1 + |value|. It leaves room for what
# is neglected of a nearly dependent row.
_AGREEMENT = 10 * _DEPENDENT


class Elimination:
    """The solutions y = origin + Z w of a task's held values, for any w.

    `origin` is the solution of least norm, and `consistent` says whether there is one. Z has
    orthonormal columns and is never formed. It is a product of Householder reflections, one for
    each independent held row. Each takes its row to the last coordinate, which is then dropped.
    """

    def __init__(self, program: Program, task: Task) -> None:
        self.rows = np.array([program.combination(weights) for weights, _ in task.hold])
        self.rows = self.rows.reshape(len(task.hold), program.size)
        values = np.array([value for _, value in task.hold], dtype=float)
        self._norms = np.linalg.norm(self.rows, axis=1) + TINY
        units = self.rows / self._norms[:, None]
        self.origin = np.linalg.lstsq(units, values / self._norms, rcond=_DEPENDENT)[0]
        mismatch = np.abs(self.rows @ self.origin - values)
        self.consistent = bool((mismatch <= _AGREEMENT * (1 + np.abs(values))).all())
        self._normals: list[np.ndarray] = []  # of the planes of reflection
        for unit in units:
            normal = self.restrict(unit).copy()
            length = np.linalg.norm(normal)
            if length > _DEPENDENT:
                normal[-1] += np.copysign(length, normal[-1])
                self._normals.append(normal / np.linalg.norm(normal))

    @property
    def freedom(self) -> int:
        """The number of unknowns w."""
        return len(self.origin) - len(self._normals)

    def restrict(self, rows: np.ndarray) -> np.ndarray:
        """Return rows @ Z, which turns forms in y into forms in w."""
        flat = rows.reshape(-1, len(self.origin))
        for normal in self._normals:
            along, flat = flat @ normal, flat[:, :-1].copy()
            if flat.size:
                blas.dger(-2.0, normal[:-1], along, a=flat.T, overwrite_a=True)
        return flat.reshape(*rows.shape[:-1], flat.shape[-1])

    def expand(self, w: np.ndarray) -> np.ndarray:
        """Return Z w."""
        for normal in reversed(self._normals):
            w = np.append(w, 0.0)
            w -= 2 * (normal @ w) * normal
        return w

    def multipliers(self, gradient: np.ndarray) -> np.ndarray:
        """Return the weights of the sum of held rows that is closest to `gradient`."""
        units = self.rows / self._norms[:, None]
        return np.linalg.lstsq(units.T, gradient, rcond=_DEPENDENT)[0] / self._norms


class Constraints:
    """The h and G of a program. `offset` is h, and G is applied without being formed.

    The discs run over waves and, within a wave, over energies. The half-lines are the distances
    from the lower bounds, then those from the upper bounds, then the positive forms. The unknowns
    are y at first; `restricted` and `rotate` change them.
    """

    def __init__(self, program: Program) -> None:
        self.program, self._forms = program, program.low_rank
        self.cones = Cones(program.curvature.size, 2 * program.lower.size + len(program.positive))
        # The distance from a large bound is divided by that bound, so no entry of h is large.
        self._lower_slope = 1 / np.maximum(1, np.abs(program.lower))
        self._upper_slope = -1 / np.maximum(1, np.abs(program.upper))
        lengths, constants = np.linalg.norm(program.positive, axis=1), program.positive_constants
        self._positive_norms = np.maximum(lengths, constants) + TINY
        self._positive = program.positive / self._positive_norms[:, None]
        zeros = np.zeros(program.curvature.shape)
        parts = [zeros, zeros + 2, zeros]
        parts += [-program.lower * self._lower_slope, -program.upper * self._upper_slope]
        self.offset = np.concatenate([*parts, constants / self._positive_norms], axis=None)

    def restricted(self, elimination: Elimination) -> "Constraints":
        """Return the same constraints as functions of the elimination's w."""
        reduced = copy.copy(self)
        reduced.offset = self.offset + self.apply(elimination.origin)
        reduced._transform(elimination.restrict)
        # A positive form that is held at zero would leave no point strictly inside the cones. So
        # one that is constant and not negative is replaced by the constant 1.
        held = np.linalg.norm(reduced._positive, axis=1) < _DEPENDENT
        slacks = reduced.offset[len(reduced.offset) - len(held) :]
        slacks[held & (slacks > -_DEPENDENT)] = 1
        return reduced

    def rotate(self, rotation: np.ndarray) -> None:
        """Change the unknowns in place, such that old w = rotation @ new w."""
        self._transform(lambda rows: rows @ rotation)

    def _transform(self, change: Callable[[np.ndarray], np.ndarray]) -> None:
        self._forms, self._positive = self._forms.transformed(change), change(self._positive)

    def typical_slack(self, size: float) -> np.ndarray:
        """Return a slack inside the cones, in entries, for forms of about `size` >= 1.

        Each matrix is diag(p, 1). Each p, and each bounded form's distance from its bounds, is
        `size` or half of its allowed range, whichever is less. No diagonal entry and no half-line
        is below 1.
        """
        discs = np.clip(1 / (self.program.curvature.ravel() + TINY), 1, size)
        width = np.clip((self.program.upper - self.program.lower) / 2, 1, size)
        lines = [
            np.maximum(1, width * self._lower_slope),
            np.maximum(1, -width * self._upper_slope),
        ]
        rest = [np.ones_like(discs), np.zeros_like(discs), *lines, np.ones(len(self._positive))]
        return np.concatenate([discs, *rest], axis=None)

    def sizes(self, s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each p of the slack s, and each bounded form's distance from a bound at zero.

        The axes are [wave, energy] and [wave, form]. A form with no bound at zero gets infinity.
        """
        p, _, _, line = self.cones.split(s)
        lower, upper, _ = self._split_lines(line)
        gaps = np.where(self.program.upper == 0, upper, np.inf)
        return p.reshape(self.program.curvature.shape), np.where(
            self.program.lower == 0, lower, gaps
        )

    def apply(self, w: np.ndarray) -> np.ndarray:
        """Return G w, in entries."""
        p, r, bounded = self._forms.forms(w)
        parts = [p, -self.program.curvature * p, r]
        parts += [bounded * self._lower_slope, bounded * self._upper_slope, self._positive @ w]
        return np.concatenate(parts, axis=None)

    def adjoint(self, z: np.ndarray) -> np.ndarray:
        """Return G^T z, for z in entries."""
        shape = self.program.curvature.shape
        first, second, mixed, line = self.cones.split(z)
        lower, upper, positive = self._split_lines(line)
        p = (first.reshape(shape) - self.program.curvature * second.reshape(shape)) / 2
        bounded = lower * self._lower_slope + upper * self._upper_slope
        return self._forms.adjoint(p, mixed.reshape(shape), bounded) + positive @ self._positive

    def duals(self, z: np.ndarray) -> Duals:
        """Return z, given in entries, as the multipliers of the program's own forms."""
        *discs, line = self.cones.split(z)
        first, second, mixed = (part.reshape(self.program.curvature.shape) for part in discs)
        lower, upper, positive = self._split_lines(line)
        lines = lower * self._lower_slope, -upper * self._upper_slope
        return Duals(first / 2, second / 2, mixed, *lines, positive / self._positive_norms)

    @property
    def factor_shape(self) -> tuple[int, int]:
        """The shape of the matrix that `write_factor` fills."""
        return len(self._forms.lift) + len(self._positive), self._forms.size

    def write_factor(self, scaling: Scaling, out: np.ndarray) -> None:
        """Fill `out` with a matrix that has the scaled G's Gram matrix, in far fewer rows."""
        curvature, count = self.program.curvature, len(self._forms.lift)
        discs = np.reshape(_disc_weights(scaling, curvature), (3, *curvature.shape))
        lower, upper, positive = self._split_lines(scaling.line)
        bounded = np.hypot(lower * self._lower_slope, upper * self._upper_slope)
        self._forms.write_factor(discs, bounded, out[:count])
        out[count:] = positive[:, None] * self._positive

    def _split_lines(self, line: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the half-lines of the lower bounds, the upper bounds and the positive forms."""
        shape, count = self.program.lower.shape, self.program.lower.size
        lower, upper = line[:count].reshape(shape), line[count : 2 * count].reshape(shape)
        return lower, upper, line[2 * count :]


def _disc_weights(
    scaling: Scaling, curvature: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each disc's a, b and c, such that its scaled matrix has the norm of (a r + b p, c p).

    The matrix here is the part that is linear in r and p. Its three components are a 3x2 matrix
    times (r, p), and [[a, b], [0, c]] is the triangular factor of that matrix's QR decomposition.
    """
    k11, k21, k22 = scaling.k11, scaling.k21, scaling.k22
    first, second = k11 * k11, k21 * k21 - curvature.ravel() * k22 * k22
    # In the orthonormal coordinates (X11 / sqrt 2, X22 / sqrt 2, X12), the column of r is
    # k22 (0, sqrt 2 k21, k11), and that of p is (first / sqrt 2, second / sqrt 2, k11 k21).
    length = np.sqrt(2 * k21 * k21 + first)
    along = k21 * (second + first) / length
    across = k11 * (second - 2 * k21 * k21) / length
    return k22 * length, along, np.sqrt((first * first + across * across) / 2)
