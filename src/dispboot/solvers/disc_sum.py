"""The minimisation behind an outer bound: a sum with one term for each unitarity disc.

A partial wave r + i h lies in the unit disc round (r, h) = (0, 1), and adds v h + u r to a sum
rule (docs/dual.md, "The bound"). The most that it can add is

    T(v, u) = v + sqrt(v**2 + u**2).

Each disc stands for one sampled energy and spin. Its v and u are affine in the unknowns y, which
choose the sum rule. This module solves

    minimise   cost . y + sum over discs of T(v, u)
    such that  positive @ y + positive_offsets >= 0.

Scaled forms. At high spins v is huge and negative, and T is about u**2 / (2 |v|). So the caller
gives each disc a `curvature` k in (0, 1], and states it by forms of moderate size:

    V = k v,    U = sqrt(k) u.

The conic program. T is the least p >= 0 with p (p - 2 v) >= u**2, which is the least p with

    [[p, U], [U, k p - 2 V]] >= 0.

So one more unknown p for each disc turns the problem into the minimum of cost . y + sum of p under
2x2 matrix inequalities. (This p bounds a term; it is not the p of `solvers.program`.) That is the
standard form of `constraints`, in the unknowns w = (y, p), and `newton` takes the steps. There are
thousands of p, but each enters one disc only, so `_Equations` eliminates them from every step.

The waves. The Lagrange multiplier Z of a disc's matrix holds the wave that reaches the bound.
With the inner product trace(X Z) / 2 of `cones`,

    Z22 = dT/dV = h / k,    -Z12 = dT/dU = r / sqrt(k),    Z11 = 2 - h.

Z >= 0 is then unitarity, r**2 <= h (2 - h).
"""

import math
from dataclasses import dataclass, field

import numpy as np

from dispboot.solvers.cones import TINY, Cones, Scaling
from dispboot.solvers.newton import FeasibleNewton, Newton, Point
from dispboot.solvers.normal_equations import LeastSquares, gram_of
from dispboot.solvers.program import Status

# The values below are empirical.
# This limits the time that a solve which does not converge can take.
_MAX_ITERATIONS = 150
# If rounding stops a solve short, its best point counts within this multiple of the tolerance.
_ACCEPTABLE = 100
# Once it has such a point, a solve ends after more than this many steps without a better one.
_PATIENCE = 8
# From this relative gap on, the steps are those of `FeasibleNewton`. Until then they are those of
# the embedding, which can find out that there is no minimum.
_NEAR = 1e-2
# A proof that there is no minimum may miss its equations by this share of its objective. A larger
# value finds such proofs sooner, but could mistake a very distant minimum for one.
_CERTIFICATE = 1e-9
# The errors of a step's linear equations may move the minimum by the tolerance over this.
_EQUATIONS_MARGIN = 100
# The last steps aim for a gap of the tolerance over this, so that they end within the tolerance.
_GAP_MARGIN = 2


def disc_bound(v: np.ndarray, u: np.ndarray) -> np.ndarray:
    """Return T = v + sqrt(v**2 + u**2), in a form that does not cancel where v is negative."""
    size, square = np.abs(v), u * u
    return v + size + square / (size + np.sqrt(v * v + square) + TINY)


@dataclass(frozen=True)
class DiscSum:
    """A sum to minimise, as the module's opening states it.

    The discs come in blocks, one for each energy. All V of a block depend on the same few linear
    combinations of y, and so do all its U. `lift` gives those combinations, and `basis` the forms:

        (V, U) = basis @ lift @ y + offsets.
    """

    curvature: np.ndarray  # [block, disc]
    basis: np.ndarray  # [block, V or U, disc, combination]
    lift: np.ndarray  # [block, V or U, combination, unknown]
    offsets: np.ndarray  # [block, V or U, disc]
    cost: np.ndarray  # [unknown]
    positive: np.ndarray  # [form, unknown]
    positive_offsets: np.ndarray  # [form]

    def forms(self, y: np.ndarray) -> np.ndarray:
        """Return V and U at y without their offsets, as [block, V or U, disc]."""
        combinations = (self.lift.reshape(-1, len(y)) @ y).reshape(*self.lift.shape[:3], 1)
        return (self.basis @ combinations)[..., 0]

    def value(self, y: np.ndarray) -> float:
        """Return the sum at y, or infinity if y breaks one of the `positive` inequalities."""
        if (self.positive @ y + self.positive_offsets < 0).any():
            return math.inf
        v, u = (self.forms(y) + self.offsets).transpose(1, 0, 2)
        terms = disc_bound(v / self.curvature, u / np.sqrt(self.curvature))
        return float(terms.sum() + self.cost @ y)

    def adjoint(self, weights: np.ndarray) -> np.ndarray:
        """Return the gradient in y of the sum of `weights` times `forms`, which have one shape."""
        return (weights[:, :, None] @ self.basis).ravel() @ self.lift.reshape(-1, len(self.cost))


@dataclass(frozen=True)
class Minimum:
    """The outcome of `minimise`. Only an optimal one has a value, a point y and slopes.

    `value` is the dual objective, which estimates the minimum from below, while `DiscSum.value(y)`
    lies above the minimum. `slopes` and `positive_slopes` are the derivatives of the minimum with
    respect to `offsets` and `positive_offsets`, and have their shapes.
    """

    status: Status
    reason: str = ""
    iterations: int = 0
    value: float = math.nan
    y: np.ndarray = field(default_factory=lambda: np.empty(0))
    slopes: np.ndarray = field(default_factory=lambda: np.empty(0))
    positive_slopes: np.ndarray = field(default_factory=lambda: np.empty(0))


def minimise(program: DiscSum, tolerance: float, floor: float, slack: float) -> Minimum:
    """Return the minimum of the sum, to an error of `tolerance` times max(|minimum|, `floor`).

    A solve that stops short still counts as optimal with up to `_ACCEPTABLE` times that error.
    The solve starts at y = 0, with each disc's matrix taken to be `slack` times the identity.

    It ends near the central path (see `newton`), at a gap just within the tolerance. At the exact
    minimum a huge v can touch zero. On the path it stays as negative as the tolerance allows, which
    helps to keep it negative between the sampled waves.
    """
    constraints, acceptable = _Constraints(program), _ACCEPTABLE * tolerance
    equations, point = _Equations(constraints), constraints.first_point(slack)
    best, least_error, best_iteration, near = point, math.inf, 0, False
    with np.errstate(all="ignore"):
        for iteration in range(_MAX_ITERATIONS):
            # Like the point's own objectives, `size` and `value` carry a factor of tau.
            size = max(abs(point.primal_cost), floor * point.tau)
            # The error is judged on the true sum at y, and not on the sum of the p. A tiny residual
            # in V is a large one in v = V / k, so the p can fall far short of the terms.
            value = program.value(point.w[: len(program.cost)] / point.tau) * point.tau
            if (error := _gap(point, value) / size) < least_error:
                best, least_error, best_iteration = point, error, iteration
            if proof := _certificate(point, iteration):
                return proof
            stuck = least_error <= acceptable and iteration > best_iteration + _PATIENCE
            scaling = Scaling(constraints.cones, point.s, point.z)
            if error <= tolerance or stuck or not np.isfinite(scaling.point).all():
                break
            equations.factor(scaling)
            # A dual residual moves the objective by up to its norm times that of the unknowns.
            allowed = tolerance * size * point.tau
            accuracy = allowed / _EQUATIONS_MARGIN / (point.tau + np.linalg.norm(point.w))
            if near := near or _gap(point, point.primal_cost) < _NEAR * size:
                last_mu = tolerance / _GAP_MARGIN * size * point.tau / constraints.cones.degree
                following = FeasibleNewton(point, scaling, equations, accuracy, last_mu).step()
            else:
                following = Newton(point, scaling, equations, accuracy).step()
            if following is None:
                break
            point = following
    if not least_error <= acceptable:
        reason = f"the solver stopped at a relative error of {least_error:.1e}"
        return Minimum(Status.STALLED, reason, iteration)
    _, z22, z12, line = constraints.cones.split(best.z / best.tau)
    y, slopes = best.w[: len(program.cost)] / best.tau, constraints.paired(z22, -z12)
    return Minimum(Status.OPTIMAL, "", iteration, best.dual_cost / best.tau, y, slopes, -line)


def _gap(point: Point, value: float) -> float:
    """Return tau times the duality gap, with `value` as the primal objective times tau."""
    return max(abs(value - point.dual_cost), point.complementarity / point.tau)


def _certificate(point: Point, iteration: int) -> Minimum | None:
    """Return the verdict if the point proves that there is no minimum; `newton` says how."""
    dual_ray = np.linalg.norm(point.dual_residual + point.cost * point.tau)
    if dual_ray < _CERTIFICATE * point.dual_cost:
        return Minimum(Status.INFEASIBLE, "no point satisfies the constraints", iteration)
    primal_ray = np.linalg.norm(point.primal_residual - point.constraints.offset * point.tau)
    if primal_ray < -_CERTIFICATE * point.primal_cost:
        return Minimum(Status.UNBOUNDED, "the sum has no lower bound", iteration)
    return None


class _Constraints:
    """The conic program in the standard form of `constraints`, with the unknowns w = (y, p).

    `offset` is that module's h, `apply` multiplies by G, and `adjoint` by its transpose.
    """

    def __init__(self, program: DiscSum) -> None:
        self.program, self.size = program, len(program.cost)
        self.curvature = program.curvature.ravel()
        self.cones = Cones(self.curvature.size, len(program.positive))
        self.offset = self._entries(0 * self.curvature, program.offsets, program.positive_offsets)

    def first_point(self, slack: float) -> Point:
        """Return a centred start: w = 0, z is the identity, and s is `slack` times that."""
        discs, lines = np.ones(self.cones.discs), np.ones(self.cones.lines)
        s = np.concatenate([discs, discs, 0 * discs, lines])
        cost = np.concatenate([self.program.cost, discs])
        return Point(self, cost, np.zeros_like(cost), slack * s, s, 1.0, slack)

    def apply(self, w: np.ndarray) -> np.ndarray:
        y, p = w[: self.size], w[self.size :]
        return self._entries(p, self.program.forms(y), self.program.positive @ y)

    def adjoint(self, z: np.ndarray) -> np.ndarray:
        z11, z22, z12, line = self.cones.split(z)
        y = self.program.adjoint(self.paired(-z22, z12)) + line @ self.program.positive
        return np.concatenate([y, (z11 + self.curvature * z22) / 2])

    def paired(self, v: np.ndarray, u: np.ndarray) -> np.ndarray:
        """Return two flat arrays over the discs as one array [block, V or U, disc]."""
        shape = self.program.curvature.shape
        return np.stack([v.reshape(shape), u.reshape(shape)], axis=1)

    def _entries(self, p: np.ndarray, forms: np.ndarray, lines: np.ndarray) -> np.ndarray:
        """Return the entries (p, k p - 2 V, U) of all matrices, followed by the half-lines."""
        second = self.curvature * p - 2 * forms[:, 0].ravel()
        return np.concatenate([p, second, forms[:, 1], lines], axis=None)


class _Equations(LeastSquares):
    """The normal equations of a step (see `normal_equations`), with every p eliminated.

    A disc's matrix is linear in its p, V and U. After the step's scaling, let the 3-vectors P, A
    and B be its derivatives with respect to these. The disc then adds the quadratic form

        |P dp + A dV + B dU|**2

    to the normal equations. No other disc has this dp, so it is solved for, and what remains of A
    and B is their part orthogonal to P. That part has two components, so each disc gives two rows
    in y. The Gram matrix of all rows is the Schur complement of the p, formed without the
    subtraction that would lose its digits.

    If that matrix is too ill-conditioned for a Cholesky factor, the step uses QR instead. The next
    step then rotates y to the right singular vectors of the QR factor. There the columns are nearly
    orthogonal, so that Cholesky serves again. The rotation is seen only inside this class.
    """

    _constraints: _Constraints

    def __init__(self, constraints: _Constraints) -> None:
        self._constraints, program = constraints, constraints.program
        self._rotation, self._lift = np.eye(constraints.size), program.lift
        blocks, _, width, _ = program.lift.shape
        self._rows = np.empty((blocks * 2 * width + len(program.positive), constraints.size))
        self._needs_rotation = False

    def factor(self, scaling: Scaling) -> None:
        """Factor the equations in y for this scaling, and keep what recovers each dp."""
        self._scaling, self.needs_refinement = scaling, False
        program, k11, k21, k22 = self._constraints.program, scaling.k11, scaling.k21, scaling.k22
        # In the orthonormal coordinates (X11 / sqrt 2, X22 / sqrt 2, X12) of K X K^T, where K
        # is the matrix of `cones.Scaling` and has nothing to do with the curvature k,
        # P = (p1, p2, p3), A = (0, a2, 0) and B = (0, b2, b3).
        p1, p3 = k11 * k11 / math.sqrt(2), k11 * k21
        p2 = (k21 * k21 + self._constraints.curvature * k22**2) / math.sqrt(2)
        a2, b2, b3 = -math.sqrt(2) * k22 * k22, math.sqrt(2) * k21 * k22, k11 * k22
        side = np.hypot(p1, p3)
        length = np.hypot(side, p2)
        self._pivots = length * length  # P . P
        self._coupling = self._constraints.paired(p2 * a2, p2 * b2 + p3 * b3)  # P . A and P . B
        # Two unit vectors are orthogonal to P. Along (-p1 p2, side**2, -p2 p3) / (side length),
        # both A and B have a component. Along (-p3, 0, p1) / side, only B has one.
        shared = self._constraints.paired(
            a2 * side / length, (b2 * side - b3 * p2 * p3 / side) / length
        )
        u_only = (b3 * p1 / side).reshape(*program.curvature.shape, 1)

        # A block's rows are written in its own combinations, those of V and then those of U. QR
        # reduces them to a square triangle with the same Gram matrix, and only that is lifted to y.
        blocks, _, discs, width = program.basis.shape
        rows = np.zeros((blocks, max(discs + min(discs, width), 2 * width), 2 * width))
        weighted = program.basis * shared[..., None]
        rows[:, :discs, :width], rows[:, :discs, width:] = weighted[:, 0], weighted[:, 1]
        rows[:, -min(discs, width) :, width:] = np.linalg.qr(program.basis[:, 1] * u_only, mode="r")
        triangles = np.linalg.qr(rows, mode="r")
        if self._needs_rotation:
            self._rotation = self._rotation @ np.linalg.svd(np.triu(self._triangle))[2].T
            self._lift = program.lift.reshape(-1, len(self._rotation)) @ self._rotation
        count, shape = blocks * 2 * width, (blocks, 2 * width, -1)
        np.matmul(triangles, self._lift.reshape(shape), out=self._rows[:count].reshape(shape))
        self._rows[count:] = scaling.line[:, None] * program.positive @ self._rotation
        self._needs_rotation = not self._cholesky(gram_of(self._rows))
        if self._needs_rotation:
            self._qr()

    def _inverse(self, defect: np.ndarray) -> np.ndarray:
        """Return the (dy, dp) that solves the normal equations with the right-hand side `defect`.

        The dp are eliminated from the right-hand side, dy is solved for, and then each dp follows.
        """
        program, size = self._constraints.program, self._constraints.size
        p = (defect[size:] / self._pivots).reshape(program.curvature.shape)
        rest = defect[:size] - program.adjoint(self._coupling * p[:, None])
        y = self._rotation @ super()._inverse(rest @ self._rotation)
        moved = (self._coupling * program.forms(y)).sum(axis=1)
        return np.concatenate([y, p.ravel() - moved.ravel() / self._pivots])
