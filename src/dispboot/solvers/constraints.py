"""A program and a task in standard form: minimise c.w with h + G w in the cones."""

import copy
from collections.abc import Callable

import numpy as np
from scipy.linalg import blas

from dispboot.solvers.cones import Cones, Scaling
from dispboot.solvers.program import Duals, Program, Task

# Held combinations this close to dependent, or this close to agreeing, count as such.
_DEPENDENT = 1e-10


class Elimination:
    """The solutions of the held equalities, y = origin + Z w, with Z from Householder mirrors."""

    def __init__(self, program: Program, task: Task) -> None:
        self.rows = np.array([program.combination(weights) for weights, _ in task.hold])
        self.rows = self.rows.reshape(len(task.hold), program.size)
        values = np.array([value for _, value in task.hold], dtype=float)
        self._norms = np.linalg.norm(self.rows, axis=1) + 1e-300
        units = self.rows / self._norms[:, None]
        self.origin = np.linalg.lstsq(units, values / self._norms, rcond=_DEPENDENT)[0]
        mismatch = np.abs(self.rows @ self.origin - values)
        self.consistent = bool((mismatch <= 10 * _DEPENDENT * (1 + np.abs(values))).all())
        self._mirrors: list[np.ndarray] = []
        for unit in units:
            mirror = self.restrict(unit).copy()
            length = np.linalg.norm(mirror)
            if length > _DEPENDENT:
                mirror[-1] += np.copysign(length, mirror[-1])
                self._mirrors.append(mirror / np.linalg.norm(mirror))

    @property
    def freedom(self) -> int:
        return len(self.origin) - len(self._mirrors)

    def restrict(self, rows: np.ndarray) -> np.ndarray:
        """rows @ Z."""
        flat = rows.reshape(-1, len(self.origin))
        for mirror in self._mirrors:
            along, flat = flat @ mirror, flat[:, :-1].copy()
            if flat.size:
                blas.dger(-2.0, mirror[:-1], along, a=flat.T, overwrite_a=True)
        return flat.reshape(*rows.shape[:-1], flat.shape[-1])

    def expand(self, w: np.ndarray) -> np.ndarray:
        """Z w."""
        for mirror in reversed(self._mirrors):
            w = np.append(w, 0.0)
            w -= 2 * (mirror @ w) * mirror
        return w

    def multipliers(self, gradient: np.ndarray) -> np.ndarray:
        """The combination of the held rows that is closest to `gradient`."""
        units = self.rows / self._norms[:, None]
        return np.linalg.lstsq(units.T, gradient, rcond=_DEPENDENT)[0] / self._norms


class Constraints:
    """h and G. Half-lines are the lower bounds, the upper bounds, then the positive forms."""

    def __init__(self, program: Program) -> None:
        self.program, self._forms = program, program.low_rank
        self.cones = Cones(program.curvature.size, 2 * program.lower.size + len(program.positive))
        # A far bound is scaled to a slack of about 1, like the near ones.
        self._lower_slope = 1 / np.maximum(1, np.abs(program.lower))
        self._upper_slope = -1 / np.maximum(1, np.abs(program.upper))
        self._positive_norms = np.linalg.norm(program.positive, axis=1) + 1e-300
        self._positive = program.positive / self._positive_norms[:, None]
        zeros = np.zeros(program.curvature.shape)
        parts = [zeros, zeros + 2, zeros]
        parts += [-program.lower * self._lower_slope, -program.upper * self._upper_slope]
        self.offset = np.concatenate([*parts, np.zeros(len(program.positive))], axis=None)

    def restricted(self, elimination: Elimination) -> "Constraints":
        """The same constraints as functions of w."""
        reduced = copy.copy(self)
        reduced.offset = self.offset + self.apply(elimination.origin)
        reduced._transform(elimination.restrict)
        # A positive form that is held at zero would leave the cones no interior.
        held = np.linalg.norm(reduced._positive, axis=1) < _DEPENDENT
        slacks = reduced.offset[len(reduced.offset) - len(held) :]
        slacks[held & (slacks > -_DEPENDENT)] = 1
        return reduced

    def rotate(self, rotation: np.ndarray) -> None:
        self._transform(lambda rows: rows @ rotation)

    def _transform(self, change: Callable[[np.ndarray], np.ndarray]) -> None:
        self._forms, self._positive = self._forms.transformed(change), change(self._positive)

    def typical_slack(self, size: float) -> np.ndarray:
        """A diagonal point in which each p and bounded form is `size`, or as large as it may be."""
        discs = np.clip(1 / (self.program.curvature.ravel() + 1e-300), 1, size)
        width = np.clip((self.program.upper - self.program.lower) / 2, 1, size)
        lines = [
            np.maximum(1, width * self._lower_slope),
            np.maximum(1, -width * self._upper_slope),
        ]
        rest = [np.ones_like(discs), np.zeros_like(discs), *lines, np.ones(len(self._positive))]
        return np.concatenate([discs, *rest], axis=None)

    def sizes(self, s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each p, and each bounded form's distance from a bound at zero (else infinity)."""
        p, _, _, line = self.cones.split(s)
        lower, upper, _ = self._split_lines(line)
        gaps = np.where(self.program.upper == 0, upper, np.inf)
        return p.reshape(self.program.curvature.shape), np.where(
            self.program.lower == 0, lower, gaps
        )

    def apply(self, w: np.ndarray) -> np.ndarray:
        """G w, in entries."""
        p, r, bounded = self._forms.forms(w)
        parts = [p, -self.program.curvature * p, r]
        parts += [bounded * self._lower_slope, bounded * self._upper_slope, self._positive @ w]
        return np.concatenate(parts, axis=None)

    def adjoint(self, z: np.ndarray) -> np.ndarray:
        """G^T z, for z in entries."""
        shape = self.program.curvature.shape
        first, second, mixed, line = self.cones.split(z)
        lower, upper, positive = self._split_lines(line)
        p = (first.reshape(shape) - self.program.curvature * second.reshape(shape)) / 2
        bounded = lower * self._lower_slope + upper * self._upper_slope
        return self._forms.adjoint(p, mixed.reshape(shape), bounded) + positive @ self._positive

    def duals(self, z: np.ndarray) -> Duals:
        """z, in entries, as multipliers of the program's own forms."""
        *discs, line = self.cones.split(z)
        first, second, mixed = (part.reshape(self.program.curvature.shape) for part in discs)
        lower, upper, positive = self._split_lines(line)
        lines = lower * self._lower_slope, -upper * self._upper_slope
        return Duals(first / 2, second / 2, mixed, *lines, positive / self._positive_norms)

    @property
    def factor_shape(self) -> tuple[int, int]:
        return len(self._forms.lift) + len(self._positive), self._forms.size

    def write_factor(self, scaling: Scaling, out: np.ndarray) -> None:
        """Fill `out` with a matrix that has the Gram matrix of the scaled G, in far fewer rows."""
        curvature, count = self.program.curvature, len(self._forms.lift)
        discs = np.reshape(_disc_weights(scaling, curvature), (3, *curvature.shape))
        lower, upper, positive = self._split_lines(scaling.line)
        bounded = np.hypot(lower * self._lower_slope, upper * self._upper_slope)
        self._forms.write_factor(discs, bounded, out[:count])
        out[count:] = positive[:, None] * self._positive

    def _split_lines(self, line: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        shape, count = self.program.lower.shape, self.program.lower.size
        lower, upper = line[:count].reshape(shape), line[count : 2 * count].reshape(shape)
        return lower, upper, line[2 * count :]


def _disc_weights(
    scaling: Scaling, curvature: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The triangular factor of each disc's scaled 3x2 block, for the columns (r, p)."""
    k11, k21, k22 = scaling.k11, scaling.k21, scaling.k22
    first, second = k11 * k11, k21 * k21 - curvature.ravel() * k22 * k22
    # In the orthonormal entries (X11 / sqrt 2, X22 / sqrt 2, X12), r has no first component.
    length = np.sqrt(2 * k21 * k21 + first)
    along = k21 * (second + first) / length
    across = k11 * (second - 2 * k21 * k21) / length
    return k22 * length, along, np.sqrt((first * first + across * across) / 2)
