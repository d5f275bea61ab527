"""The minimisation of a sum over discs, as `disc_program` states it.

The conic program. T is the least p >= 0 with p (p - 2 v) >= u**2, which is the least p with

    [[p, U], [U, k p - 2 V]] >= 0.

So one more unknown p for each disc turns the problem into the minimum of cost . y + sum of p under
2x2 matrix inequalities. (This p bounds a term; it is not the p of `solvers.program`.) That is the
standard form of `constraints`, in the unknowns w = (y, p), and `newton` takes the steps. There are
thousands of p, but each enters one disc only, so `disc_equations` can eliminate them.

The waves. The Lagrange multiplier Z of a disc's matrix holds the wave that reaches the bound.
With the inner product trace(X Z) / 2 of `cones`,

    Z22 = dT/dV = h / k,    -Z12 = dT/dU = r / sqrt(k),    Z11 = 2 - h.

Z >= 0 is then unitarity, r**2 <= h (2 - h).
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from dispboot.solvers.cones import Scaling
from dispboot.solvers.disc_equations import DiscConstraints, DiscEquations
from dispboot.solvers.disc_program import DiscSum
from dispboot.solvers.newton import FAST, Newton, Point
from dispboot.solvers.program import Status
from dispboot.solvers.resumed import ResumedNewton

# The values below are empirical.
# These limit the steps of the first and of the second attempt, if they do not converge.
_HOPEFUL_ITERATIONS, _MAX_ITERATIONS = 60, 150
# If rounding stops a solve short, its best point counts within this multiple of the tolerance.
_ACCEPTABLE = 100
# Once it has such a point, a solve ends after more than this many steps without a better one.
_PATIENCE = 8
# The second attempt leaves the embedding at this relative gap, since its points are never feasible.
_NEAR = 1e-2
# A proof that there is no minimum may miss its equations by this share of its objective. A larger
# value finds such proofs sooner, but could mistake a very distant minimum for one.
_CERTIFICATE = 1e-9
# The last steps aim for a gap of the tolerance over this, so that they end within the tolerance.
_GAP_MARGIN = 2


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
    lambdas: np.ndarray = field(default_factory=lambda: np.empty(0))  # of the program's cuts


def minimise(program: DiscSum, tolerance: float, floor: float, slack: float) -> Minimum:
    """Return the minimum of the sum, to an error of `tolerance` times max(|minimum|, `floor`).

    A solve that stops short still counts as optimal with up to `_ACCEPTABLE` times that error.
    The solve starts at y = 0, with each disc's matrix taken to be `slack` times the identity.

    It ends near the central path (see `newton`), at a gap just within the tolerance. At the exact
    minimum a huge v can touch zero. On the path it stays as negative as the tolerance allows, which
    helps to keep it negative between the sampled waves.

    The first attempt assumes that there is a minimum, and takes the longer steps of `resumed`. If
    it fails, the second takes those of the embedding, which can find out that there is none.
    """
    constraints = DiscConstraints(program)
    first = _attempt(constraints, tolerance, floor, slack, is_hopeful=True)
    if first.status != Status.STALLED:
        return first
    second = _attempt(constraints, tolerance, floor, slack, is_hopeful=False)
    return replace(second, iterations=first.iterations + second.iterations)


def _attempt(
    constraints: DiscConstraints, tolerance: float, floor: float, slack: float, is_hopeful: bool
) -> Minimum:
    """Make the first attempt of `minimise` if it `is_hopeful`, and otherwise the second."""
    program, acceptable = constraints.program, _ACCEPTABLE * tolerance
    equations, point = DiscEquations(constraints), _first_point(constraints, slack)
    best, least_error, best_iteration, near = point, math.inf, 0, is_hopeful
    with np.errstate(all="ignore"):
        for iteration in range(_HOPEFUL_ITERATIONS if is_hopeful else _MAX_ITERATIONS):
            # Like the point's own objectives, `size` and `value` carry a factor of tau.
            size = max(abs(point.primal_cost), floor * point.tau)
            # The error is judged on the true sum at y, and not on the sum of the p. A tiny residual
            # in V is a large one in v = V / k, so the p can fall far short of the terms.
            y, _, lambdas = constraints.parts(point.w / point.tau)
            value = program.value(y, lambdas) * point.tau
            if (error := _gap(point, value) / size) < least_error:
                best, least_error, best_iteration = point, error, iteration
            if proof := _certificate(point, iteration):
                return proof
            stuck = least_error <= acceptable and iteration > best_iteration + _PATIENCE
            scaling = Scaling(constraints.cones, point.s, point.z)
            if error <= tolerance or stuck or not np.isfinite(scaling.point).all():
                break
            equations.factor(scaling)
            # These equations need no refinement, so both kinds of step allow them any error.
            if near := near or _gap(point, point.primal_cost) < _NEAR * size:
                last_mu = tolerance / _GAP_MARGIN * size * point.tau / constraints.cones.degree
                following = ResumedNewton(point, scaling, equations, math.inf, FAST, last_mu).step()
            else:
                following = Newton(point, scaling, equations, math.inf).step()
            if following is None:
                break
            point = following
    if not least_error <= acceptable:
        reason = f"the solver stopped at a relative error of {least_error:.1e}"
        return Minimum(Status.STALLED, reason, iteration)
    _, z22, z12, line = constraints.cones.split(best.z / best.tau)
    (y, _, lambdas), value = constraints.parts(best.w / best.tau), best.dual_cost / best.tau
    slopes = constraints.paired(z22, -z12), -line[: len(program.positive)]
    return Minimum(Status.OPTIMAL, "", iteration, value, y, *slopes, np.maximum(lambdas, 0))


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


def _first_point(constraints: DiscConstraints, slack: float) -> Point:
    """Return a centred start: w = 0, z is the identity, and s is `slack` times that."""
    discs, lines = np.ones(constraints.cones.discs), np.ones(constraints.cones.lines)
    s, cost = np.concatenate([discs, discs, 0 * discs, lines]), constraints.cost
    return Point(constraints, cost, np.zeros_like(cost), slack * s, s, 1.0, slack)
