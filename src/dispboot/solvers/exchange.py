"""Maximise a goal under infinitely many discs, by adding those that the iterates break.

The solve starts with a sample of the discs (`dense_discs`), and follows its central path in
*stages*, each with a smaller gap than the last. Once an iterate has reached a stage, the caller's
*oracle* is asked for discs that it breaks. They join the sample, and the steps go on from the same
iterate. A stage is *passed* when the oracle finds none.

Only the last stage must be passed, and its iterate is the answer. A point of the central path lies
strictly inside the sample's discs, which is why it can keep all the others too. It lies deeper
inside at a larger gap, so if the last stage cannot be passed, the solve goes back to earlier ones.

Each added disc moves the iterate a little, so that it may break a few others. The mean of some
iterates then often keeps them all, since the discs are convex. Such a mean passes a stage too.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import null_space

from dispboot.solvers.cones import Scaling
from dispboot.solvers.dense_discs import DenseDiscs, DenseEquations, GrowingConstraints
from dispboot.solvers.newton import FAST, Point
from dispboot.solvers.program import Solution, Status
from dispboot.solvers.resumed import ResumedNewton
from dispboot.threads import without_blas_threads

# It returns discs that the unknowns break, or None if they break none.
Oracle = Callable[[np.ndarray], DenseDiscs | None]

# The values below are empirical. A gap is relative to 1 + |goal|.
# The first stage has this gap, and each further one this many times less.
_FIRST_GAP, _FALL = 0.5, 8.0
# Below this gap, a stage is the last if its added discs have cost more than the stage has gained.
# Further ones would then take many steps for next to nothing.
_FINE_GAP = 2e-4
# A solve that has passed no stage with at most this gap has stalled.
ACCEPTABLE_GAP = 1e-2
# A stage is given up after so many steps, or so many answers of the oracle.
_MOST_STEPS, _MOST_ROUNDS = 80, 25
# From this round of a stage on, the oracle is also asked about the mean of so many last iterates.
_FIRST_MEAN, _MEAN_OF = 6, 4
# At the start each p has this slack, as far as its disc allows, and mu is as large.
_FIRST_SLACK = 100.0
# The dual residual counts as removed if that would cost less than this share of the gap.
_DUAL_SHARE = 0.01
# The multipliers of an infeasible sample grow without end. They show that it is infeasible once
# their bound on the goal lies this many times 1 + |goal| below the iterate's value.
_DIVERGED = 1e6
# Held values agree if some x meets them to this, relative to 1 + |value|.
_AGREEMENT = 1e-9
# An added disc starts at least this far inside its cone, relative to the size of its entries.
_LEAST_DEPTH = 1e-10


@dataclass(frozen=True)
class Posed:
    """Maximise goal @ x with held @ x = values. `GrowingConstraints` explains the last three."""

    goal: np.ndarray
    held: np.ndarray  # [value, unknown]
    values: np.ndarray
    positive: range
    box: float
    caution: float


@without_blas_threads()
def maximise(
    posed: Posed,
    sample: DenseDiscs,
    oracle: Oracle,
    tolerance: float,
    log: Callable[[str], None] | None = None,
) -> Solution:
    """Return the best x, as the solution's y, in which the oracle finds no fault.

    The last stage has the gap `tolerance`, or more if rounding or the added discs outweigh that.
    The solution's dual objective is its value plus its gap.
    """
    started = time.perf_counter()
    with np.errstate(all="ignore"):
        path = _Path(posed, sample)
        solution = path.refusal() or _through_stages(path, oracle, tolerance, log or str)
    return replace(solution, iterations=path.steps, seconds=time.perf_counter() - started)


def _through_stages(
    path: "_Path", oracle: Oracle, tolerance: float, log: Callable[[str], object]
) -> Solution:
    """Go down to the last stage, and from there back up until one is passed."""

    def asked(x: np.ndarray, gap: float, what: str) -> DenseDiscs | None:
        broken = oracle(x)
        count = len(broken.curvature) if broken else 0
        log(f"{path.steps:3d}  {path.value:+.9e}  gap {gap:.1e}  {what} breaks {count} discs")
        return broken

    def passed(gap: float) -> np.ndarray | None:
        """Return the x with which a stage is passed, or None if the stage is given up."""
        limit, iterates = path.steps + _MOST_STEPS, list[np.ndarray]()
        while len(iterates) < _MOST_ROUNDS and path.reaches(gap, limit):
            iterates.append(path.x)
            if not (broken := asked(path.x, gap, "the iterate")):
                return path.x
            if len(iterates) >= _FIRST_MEAN:
                mean = np.mean(iterates[-_MEAN_OF:], axis=0)
                if not asked(mean, gap, "the mean"):
                    return mean
            path.add(broken)
        return None

    gap, values = _FIRST_GAP, list[float]()
    while path.reaches(gap, path.steps + _MOST_STEPS):
        if broken := asked(path.x, gap, "the iterate"):
            path.add(broken)
        values.append(path.value)
        if gap < _FINE_GAP and path.value < max(values):
            break
        last = min(max(tolerance, path.loss_to_margins), ACCEPTABLE_GAP)
        gap = max(gap / _FALL, last)
        if gap == last:
            break
    while values:
        if (x := passed(min(gap, ACCEPTABLE_GAP))) is not None:
            return path.solution_at(x)
        if gap >= ACCEPTABLE_GAP:
            break
        gap *= _FALL
    if path.has_diverged and path.is_conditioned:
        return Solution(Status.INFEASIBLE, "no point satisfies the constraints")
    return Solution(Status.STALLED, "it found no point near its optimum that keeps all constraints")


class _Path:
    """The iterate, whose w is 0 between the steps, and the sample that it has come to."""

    def __init__(self, posed: Posed, sample: DenseDiscs) -> None:
        self._posed, self.steps, self.has_diverged = posed, 0, False
        # Without held values or constants, x = 0 meets every constraint.
        self.is_conditioned = bool(len(posed.held) or np.any(sample.constants))
        lengths = np.linalg.norm(posed.held, axis=1)
        units = posed.held / lengths[:, None]
        self._onto_held = np.linalg.pinv(units) / lengths
        turn = null_space(units) if len(units) else np.eye(len(posed.goal))
        self._constraints = GrowingConstraints(
            sample, turn, posed.positive, posed.box, posed.caution
        )
        self._equations = DenseEquations(self._constraints)
        self._move_to(np.zeros(len(turn)))
        p, lines = 1 / (1 / _FIRST_SLACK + sample.curvature), np.ones(2 * len(turn))
        self._s = np.concatenate([p, np.full(len(p), 2.0), 0 * p, lines])
        self._z = np.divide(_FIRST_SLACK, self._s, out=np.zeros_like(self._s), where=self._s > 0)

    @property
    def x(self) -> np.ndarray:
        return self._constraints.origin

    @property
    def value(self) -> float:
        return float(self._posed.goal @ self.x)

    @property
    def loss_to_margins(self) -> float:
        """Return how much of the goal the margins for rounding cost, as a gap."""
        own, (z11, z22, *_) = self._constraints, self._constraints.cones.split(self._z)
        return float((z11 + own.discs.curvature * z22) @ own.margins) / 2 / (1 + abs(self.value))

    def refusal(self) -> Solution | None:
        """Return the verdict if the held values are infeasible whatever the discs."""
        posed, is_free = self._posed, self._constraints.is_free
        slack = _AGREEMENT * (1 + np.abs(posed.values))
        is_met = (np.abs(posed.held @ self.x - posed.values) <= slack).all()
        negative = (i for i in posed.positive if not is_free[i] and self.x[i] < -slack.max())
        if is_met and next(negative, None) is None:
            return None
        return Solution(Status.INFEASIBLE, "the held values contradict each other")

    def solution_at(self, x: np.ndarray) -> Solution:
        """Return the solution for an x near the iterate, with the iterate's bound on the goal."""
        value, gap = float(self._posed.goal @ x), self._constraints.cones.inner(self._s, self._z)
        return Solution(Status.OPTIMAL, "", value, max(value, self.value + gap), 0.0, 0.0, y=x)

    def reaches(self, gap: float, limit: int) -> bool:
        """Step until the iterate keeps the sample and has this gap. Tell whether that came about.

        It gives up once the solve has taken `limit` steps in all, and then goes back to where it
        started from.
        """
        start = self.x, self._s, self._z
        if not (has_reached := self._steps_to(gap, limit)):
            x, self._s, self._z = start
            self._move_to(x)
        return has_reached

    def _steps_to(self, gap: float, limit: int) -> bool:
        constraints = self._constraints
        while self.steps < limit:
            size, scaling = 1 + abs(self.value), Scaling(constraints.cones, self._s, self._z)
            if not np.isfinite(scaling.point).all():
                return False
            self._equations.factor(scaling)
            cost, mu = -self._posed.goal @ constraints.turn, gap * size / constraints.cones.degree
            start = Point(constraints, cost, np.zeros_like(cost), self._s, self._z, 1.0, 0.0)
            point = ResumedNewton(start, scaling, self._equations, math.inf, FAST, mu).step()
            self.steps += 1
            if point is None:
                return False
            self._s, self._z = point.s, point.z
            self._move_to(self.x + constraints.turn @ point.w)
            if point.dual_cost - point.primal_cost > _DIVERGED * size:
                self.has_diverged = True
                return False
            is_near = point.complementarity < 2 * gap * size
            if is_near and constraints.cones.is_interior(point.s + point.primal_residual):
                mending = self._equations.cost_of_mending(point.dual_residual)
                if mending < _DUAL_SHARE * point.complementarity:
                    return True
        return False

    def add(self, discs: DenseDiscs) -> None:
        """Add discs, with slacks as far inside as the iterate lies outside, and on the path."""
        constraints, old = self._constraints, self._constraints.cones
        mu = old.inner(self._s, self._z) / old.degree
        constraints.add(discs)
        p, q, r = (part[old.discs :] for part in constraints.cones.split(constraints.offset)[:3])
        q = np.maximum(np.abs(q), _LEAST_DEPTH)
        edge = r * r / q
        depth = np.maximum(np.abs(p - edge), _LEAST_DEPTH * edge)
        p, share = edge + depth, mu / (depth * q)

        def extended(vector: np.ndarray, *added: np.ndarray) -> np.ndarray:
            *entries, lines = old.split(vector)
            return np.concatenate([*map(np.append, entries, added), lines])

        self._s = extended(self._s, p, q, r)
        self._z = extended(self._z, share * q, share * p, -share * r)

    def _move_to(self, x: np.ndarray) -> None:
        """Make x the iterate, once what rounding has added to the held values is taken off.

        The terms of a held value cancel, so they are summed in the longest floating-point numbers.
        """
        missed = self._posed.held @ x.astype(np.longdouble) - self._posed.values
        self._constraints.centre_on(x - self._onto_held @ missed.astype(float))
