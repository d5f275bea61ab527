"""Minimise a sum of terms v + hypot(v, u), with v and u affine in the unknowns y.

Such a term is the most that v h + u r reaches on the unit disc round (r, h) = (0, 1). It is also
the least p with [[p, u], [u, p - 2 v]] >= 0, so this is a conic program in y and one p for each
disc. The steps are those of the embedded solver, with each p eliminated from their equations.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from dispboot.solvers.cones import Cones, Scaling
from dispboot.solvers.newton import FeasibleNewton, Newton, Point
from dispboot.solvers.normal_equations import LeastSquares, gram_of
from dispboot.solvers.program import Status

_MAX_ITERATIONS = 150
_PATIENCE = 8
# From this relative gap on, the steps aim at feasibility.
_NEAR = 1e-2
_CERTIFICATE = 1e-9
_ACCEPTABLE = 100  # times the tolerance, if rounding stops a solve short


def disc_bound(v: np.ndarray, u: np.ndarray) -> np.ndarray:
    """v + hypot(v, u), without its cancellation."""
    size, square = np.abs(v), u * u
    return v + size + square / (size + np.sqrt(v * v + square) + 1e-300)


@dataclass(frozen=True)
class DiscSum:
    """The discs of a block depend on few combinations of y: (v, u) = basis @ lift @ y + offsets.

    A disc with a huge v holds curvature v and sqrt(curvature) u in their places.
    """

    curvature: np.ndarray  # [block, disc]
    basis: np.ndarray  # [block, v or u, disc, combination]
    lift: np.ndarray  # [block, v or u, combination, unknown]
    offsets: np.ndarray  # [block, v or u, disc]
    cost: np.ndarray  # [unknown]: a linear term of the sum
    positive: np.ndarray  # [form, unknown]: with their offsets, these are >= 0
    positive_offsets: np.ndarray

    def forms(self, y: np.ndarray) -> np.ndarray:
        """Without their offsets."""
        combinations = (self.lift.reshape(-1, len(y)) @ y).reshape(*self.lift.shape[:3], 1)
        return (self.basis @ combinations)[..., 0]

    def value(self, y: np.ndarray) -> float:
        """Infinite where a positive form is not."""
        if (self.positive @ y + self.positive_offsets < 0).any():
            return math.inf
        v, u = (self.forms(y) + self.offsets).transpose(1, 0, 2)
        terms = disc_bound(v / self.curvature, u / np.sqrt(self.curvature))
        return float(terms.sum() + self.cost @ y)

    def adjoint(self, weights: np.ndarray) -> np.ndarray:
        return (weights[:, :, None] @ self.basis).ravel() @ self.lift.reshape(-1, len(self.cost))


@dataclass(frozen=True)
class Minimum:
    """`value` estimates the minimum from below. `slopes` are its derivatives by the offsets."""

    status: Status
    reason: str = ""
    iterations: int = 0
    value: float = math.nan
    y: np.ndarray = field(default_factory=lambda: np.empty(0))
    slopes: np.ndarray = field(default_factory=lambda: np.empty(0))
    positive_slopes: np.ndarray = field(default_factory=lambda: np.empty(0))


def minimise(program: DiscSum, tolerance: float, floor: float, slack: float) -> Minimum:
    """To a relative `tolerance`; a value below `floor` counts as that large.

    It starts with this `slack` in each disc, and ends on the central path: there every huge v is
    as negative as the tolerance allows.
    """
    constraints = _Constraints(program)
    equations, point = _Equations(constraints), constraints.first_point(slack)
    best, least, since, near = point, math.inf, 0, False
    with np.errstate(all="ignore"):
        for iteration in range(_MAX_ITERATIONS):
            size = max(abs(point.primal_cost), floor * point.tau)
            # The sum itself is judged, since the least residual of a huge v would outweigh it.
            value = program.value(point.w[: len(program.cost)] / point.tau) * point.tau
            if (error := _gap(point, value) / size) < least:
                best, least, since = point, error, iteration
            if proof := _certificate(point, iteration):
                return proof
            stuck = least <= _ACCEPTABLE * tolerance and iteration > since + _PATIENCE
            scaling = Scaling(constraints.cones, point.s, point.z)
            if error <= tolerance or stuck or not np.isfinite(scaling.point).all():
                break
            equations.factor(scaling)
            accuracy = tolerance * size * point.tau / 100 / (point.tau + np.linalg.norm(point.w))
            if near := near or _gap(point, point.primal_cost) < _NEAR * size:
                last_mu = tolerance / 2 * size * point.tau / constraints.cones.degree
                following = FeasibleNewton(point, scaling, equations, accuracy, last_mu).step()
            else:
                following = Newton(point, scaling, equations, accuracy).step()
            if following is None:
                break
            point = following
    if not least <= _ACCEPTABLE * tolerance:
        reason = f"the solver stopped at a relative error of {least:.1e}"
        return Minimum(Status.STALLED, reason, iteration)
    _, second, mixed, line = constraints.cones.split(best.z / best.tau)
    y, slopes = best.w[: len(program.cost)] / best.tau, constraints.paired(second, -mixed)
    return Minimum(Status.OPTIMAL, "", iteration, best.dual_cost / best.tau, y, slopes, -line)


def _gap(point: Point, value: float) -> float:
    return max(abs(value - point.dual_cost), point.complementarity / point.tau)


def _certificate(point: Point, iteration: int) -> Minimum | None:
    dual_ray = np.linalg.norm(point.dual_residual + point.cost * point.tau)
    if dual_ray < _CERTIFICATE * point.dual_cost:
        return Minimum(Status.INFEASIBLE, "no point satisfies the constraints", iteration)
    primal_ray = np.linalg.norm(point.primal_residual - point.constraints.offset * point.tau)
    if primal_ray < -_CERTIFICATE * point.primal_cost:
        return Minimum(Status.UNBOUNDED, "the sum has no lower bound", iteration)
    return None


class _Constraints:
    """In the standard form of `constraints`, with w = (y, p)."""

    def __init__(self, program: DiscSum) -> None:
        self.program, self.size = program, len(program.cost)
        self.curvature = program.curvature.ravel()
        self.cones = Cones(self.curvature.size, len(program.positive))
        self.offset = self._entries(0 * self.curvature, program.offsets, program.positive_offsets)

    def first_point(self, slack: float) -> Point:
        discs, lines = np.ones(self.cones.discs), np.ones(self.cones.lines)
        s = np.concatenate([discs, discs, 0 * discs, lines])
        cost = np.concatenate([self.program.cost, discs])
        return Point(self, cost, np.zeros_like(cost), slack * s, s, 1.0, slack)

    def apply(self, w: np.ndarray) -> np.ndarray:
        y, p = w[: self.size], w[self.size :]
        return self._entries(p, self.program.forms(y), self.program.positive @ y)

    def adjoint(self, z: np.ndarray) -> np.ndarray:
        first, second, mixed, line = self.cones.split(z)
        y = self.program.adjoint(self.paired(-second, mixed)) + line @ self.program.positive
        return np.concatenate([y, (first + self.curvature * second) / 2])

    def paired(self, v: np.ndarray, u: np.ndarray) -> np.ndarray:
        shape = self.program.curvature.shape
        return np.stack([v.reshape(shape), u.reshape(shape)], axis=1)

    def _entries(self, p: np.ndarray, forms: np.ndarray, lines: np.ndarray) -> np.ndarray:
        second = self.curvature * p - 2 * forms[:, 0].ravel()
        return np.concatenate([p, second, forms[:, 1], lines], axis=None)


class _Equations(LeastSquares):
    """Where Cholesky fails, QR takes the step and finds unknowns in which it serves again."""

    _constraints: _Constraints

    def __init__(self, constraints: _Constraints) -> None:
        self._constraints, program = constraints, constraints.program
        self._turn, self._lift = np.eye(constraints.size), program.lift
        blocks, _, width, _ = program.lift.shape
        self._rows = np.empty((blocks * 2 * width + len(program.positive), constraints.size))
        self._needs_turn = False

    def factor(self, scaling: Scaling) -> None:
        self._scaling, self.needs_refinement = scaling, False
        program, k11, k21, k22 = self._constraints.program, scaling.k11, scaling.k21, scaling.k22
        # The scaled columns of p, v and u, in the entries (X11 / sqrt 2, X22 / sqrt 2, X12).
        a, b = (
            k11 * k11 / math.sqrt(2),
            (k21 * k21 + self._constraints.curvature * k22**2) / math.sqrt(2),
        )
        c, v2, u2, u3 = k11 * k21, -math.sqrt(2) * k22 * k22, math.sqrt(2) * k21 * k22, k11 * k22
        side = np.hypot(a, c)
        length = np.hypot(side, b)
        self._pivots = length * length
        self._coupling = self._constraints.paired(b * v2, b * u2 + c * u3)
        # What is left of v and u across p, in two orthogonal directions.
        mixed = self._constraints.paired(
            v2 * side / length, (u2 * side - u3 * b * c / side) / length
        )
        alone = (u3 * a / side).reshape(*program.curvature.shape, 1)

        blocks, _, discs, width = program.basis.shape
        rows = np.zeros((blocks, max(discs + min(discs, width), 2 * width), 2 * width))
        weighted = program.basis * mixed[..., None]
        rows[:, :discs, :width], rows[:, :discs, width:] = weighted[:, 0], weighted[:, 1]
        rows[:, -min(discs, width) :, width:] = np.linalg.qr(program.basis[:, 1] * alone, mode="r")
        triangles = np.linalg.qr(rows, mode="r")
        if self._needs_turn:
            self._turn = self._turn @ np.linalg.svd(np.triu(self._triangle))[2].T
            self._lift = program.lift.reshape(-1, len(self._turn)) @ self._turn
        count, shape = blocks * 2 * width, (blocks, 2 * width, -1)
        np.matmul(triangles, self._lift.reshape(shape), out=self._rows[:count].reshape(shape))
        self._rows[count:] = scaling.line[:, None] * program.positive @ self._turn
        self._needs_turn = not self._cholesky(gram_of(self._rows))
        if self._needs_turn:
            self._qr()

    def _inverse(self, defect: np.ndarray) -> np.ndarray:
        program, size = self._constraints.program, self._constraints.size
        p = (defect[size:] / self._pivots).reshape(program.curvature.shape)
        rest = defect[:size] - program.adjoint(self._coupling * p[:, None])
        y = self._turn @ super()._inverse(rest @ self._turn)
        moved = (self._coupling * program.forms(y)).sum(axis=1)
        return np.concatenate([y, p.ravel() - moved.ravel() / self._pivots])
