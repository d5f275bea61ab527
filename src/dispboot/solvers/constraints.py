"""A program and a task in standard form: minimise c.w with h + G w in the cones."""

import copy
from collections.abc import Callable
from dataclasses import replace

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
        self.program = program
        self.cones = Cones(program.curvature.size, 2 * program.lower.size + len(program.positive))
        # A far bound is scaled to a slack of about 1, like the near ones.
        self._lower_slope = 1 / np.maximum(1, np.abs(program.lower))
        self._upper_slope = -1 / np.maximum(1, np.abs(program.upper))
        self._positive_norms = np.linalg.norm(program.positive, axis=1) + 1e-300
        self._positive = program.positive / self._positive_norms[:, None]
        discs, positive = program.disc_offsets, program.positive_offsets
        p, r = np.zeros((2, *program.curvature.shape)) if discs is None else discs
        parts = [p, 2 - program.curvature * p, r]
        parts += [-program.lower * self._lower_slope, -program.upper * self._upper_slope]
        parts.append((0 if positive is None else positive) / self._positive_norms)
        self.offset = np.concatenate(parts, axis=None)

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
        self._transform(
            lambda rows: (rows.reshape(-1, len(rotation)) @ rotation).reshape(rows.shape)
        )

    def _transform(self, change: Callable[[np.ndarray], np.ndarray]) -> None:
        program = self.program
        self._positive = change(self._positive)
        self.program = replace(
            program,
            r_rows=change(program.r_rows),
            p_rows=None if program.p_rows is None else change(program.p_rows),
            lift=change(program.lift),
            positive=self._positive,
            observables={},
        )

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
        p, r, bounded = self.program.forms(w)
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
        return self.program.adjoint(p, mixed, bounded) + positive @ self._positive

    def duals(self, z: np.ndarray) -> Duals:
        """z, in entries, as multipliers of the program's own forms."""
        *discs, line = self.cones.split(z)
        first, second, mixed = (part.reshape(self.program.curvature.shape) for part in discs)
        lower, upper, positive = self._split_lines(line)
        lines = lower * self._lower_slope, -upper * self._upper_slope
        return Duals(first / 2, second / 2, mixed, *lines, positive / self._positive_norms)

    @property
    def factor_rows(self) -> int:
        waves, rows, combinations = self.program.basis.shape
        dense = self.cones.discs * (1 if self.program.p_rows is None else 2)
        return dense + waves * min(rows, combinations) + len(self._positive)

    def write_factor(self, scaling: Scaling, out: np.ndarray) -> None:
        """Fill `out` with a matrix that has the Gram matrix of the scaled G, in far fewer rows.

        A disc's three rows span two forms. One dense row takes r and the part of p along it. The
        rest of p joins the bounded forms, whose rows a small QR per wave reduces to a triangle.
        """
        program = self.program
        waves, energies = program.curvature.shape
        triangle = _disc_weights(scaling, program.curvature)
        if program.mixing is not None:
            triangle = _unmixed(*triangle, program.mixing.reshape(2, 2, -1))
        on_r, on_p, rest = (part.reshape(waves, energies, 1) for part in triangle)
        lower, upper, positive = self._split_lines(scaling.line)
        bounded = np.hypot(lower * self._lower_slope, upper * self._upper_slope)[:, :, None]
        dense = out[: waves * energies].reshape(program.r_rows.shape)
        tail = out[waves * energies :]
        for wave, rows in enumerate(dense):
            np.multiply(program.r_rows[wave], on_r[wave], out=rows)
            if program.p_rows is None:
                left = program.basis[wave, :energies] * on_p[wave]
                blas.dgemm(1.0, program.lift[wave].T, left.T, 1.0, rows.T, overwrite_c=True)
            else:
                rows += program.p_rows[wave] * on_p[wave]
                np.multiply(program.p_rows[wave], rest[wave], out=tail[:energies])
                tail = tail[energies:]
        if program.basis.size:
            weights = np.concatenate([rest, bounded], axis=1) if program.p_rows is None else bounded
            triangles = np.asarray(np.linalg.qr(program.basis * weights, mode="r"))
            count = waves * triangles.shape[1]
            np.matmul(triangles, program.lift, out=tail[:count].reshape(waves, -1, program.size))
            tail = tail[count:]
        tail[...] = positive[:, None] * self._positive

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


def _unmixed(
    on_r: np.ndarray, on_p: np.ndarray, rest: np.ndarray, mixing: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The same factor for the two forms that the program holds in the places of r and p."""
    to_p, to_r = mixing
    upper, lower = on_r * to_r + on_p * to_p, rest * to_p
    length = np.hypot(upper[1], lower[1])
    along = (upper[0] * upper[1] + lower[0] * lower[1]) / length
    determinant = on_r * rest * (to_p[0] * to_r[1] - to_p[1] * to_r[0])
    return length, along, np.abs(determinant) / length
