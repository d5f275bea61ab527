"""A primal-dual interior-point method in double precision, for whitened programs.

It follows the central path of the homogeneous self-dual embedding

    s = h tau + G w,    G^T z = c tau,    kappa = -c.w - h.z,    s, z in the cones,

with Nesterov-Todd scaling, Mehrotra's predictor and Gondzio's centrality correctors. When tau
stays positive the limit is an optimum; when it vanishes, a proof that there is none.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dispboot.solvers.cones import Scaling
from dispboot.solvers.constraints import Constraints, Elimination
from dispboot.solvers.normal_equations import NormalEquations
from dispboot.solvers.program import Program, Solution, Status, Task

_CERTIFICATE = 1e-10
_STEP_FRACTION = 0.98
_CORRECTORS = 3
_PATIENCE = 12


@dataclass(frozen=True)
class Settings:
    """A solve is optimal when its gap and residuals, relative to 1 + |objective|, are small.

    It aims for `tolerance`. If rounding stops it short, its best point counts at `acceptable`.
    """

    tolerance: float = 1e-8
    acceptable: float = 5e-7
    max_iterations: int = 300


@dataclass(frozen=True)
class _Point:
    w: np.ndarray
    s: np.ndarray
    z: np.ndarray
    tau: float
    kappa: float


@dataclass(frozen=True)
class _Direction:
    w: np.ndarray
    s: np.ndarray  # in entries
    scaled_s: np.ndarray
    scaled_z: np.ndarray
    tau: float
    kappa: float


def solve(
    program: Program,
    task: Task,
    settings: Settings | None = None,
    log: Callable[[str], None] | None = None,
) -> Solution:
    started = time.perf_counter()
    elimination = Elimination(program, task)
    if not elimination.consistent:
        return Solution(Status.INFEASIBLE, "the held values contradict each other")
    full = Constraints(program)
    goal = program.combination(task.maximise)
    method = _InteriorPoint(
        full.restricted(elimination),
        -elimination.restrict(goal),
        float(goal @ elimination.origin),
        settings or Settings(),
    )
    with np.errstate(all="ignore"):
        solution, point = method.run(log)
    if solution.status == Status.OPTIMAL:
        gradient = goal + full.adjoint(point.z) * method.unit / point.tau
        solution = replace(
            solution,
            y=elimination.origin + elimination.expand(point.w / point.tau),
            multipliers=tuple(elimination.multipliers(gradient).tolist()),
        )
    return replace(solution, seconds=time.perf_counter() - started)


class _InteriorPoint:
    def __init__(
        self, constraints: Constraints, cost: np.ndarray, constant: float, settings: Settings
    ) -> None:
        self._constraints, self._cones, self._settings = constraints, constraints.cones, settings
        self._constant = constant
        # With orthonormal columns, this size of the cost makes z of order 1, like s.
        self.unit = (float(np.linalg.norm(cost)) or 1.0) / math.sqrt(self._cones.degree)
        self._cost = cost / self.unit
        self._equations = NormalEquations(constraints)

    def run(self, log: Callable[[str], None] | None) -> tuple[Solution, _Point]:
        identity = self._cones.identity()
        point = _Point(np.zeros_like(self._cost), identity, identity, 1.0, 1.0)
        best, least_error, reason = None, math.inf, "it ran out of iterations"
        history: list[float] = []
        for iteration in range(self._settings.max_iterations + 1):
            self._measure(point)
            report, error = self._report(point, iteration)
            if log:
                log(
                    f"{iteration:3d} {report.primal_objective:+.9e} {report.dual_objective:+.9e} "
                    f"residuals {report.primal_residual:.1e} {report.dual_residual:.1e} "
                    f"mu {self._mu:.1e} tau {point.tau:.1e} |w| {np.linalg.norm(point.w) / point.tau:.1e} {self._equations.by_qr} {getattr(self._equations, 'error', 0):.1e} {error:.1e}"
                )
            if best is None or error < least_error:
                best, least_error = (report, point), error
            if error <= self._settings.tolerance:
                break
            if proof := self._certificate(point, iteration):
                return proof, point
            history.append(self._mu)
            if len(history) > _PATIENCE and self._mu > 0.7 * history[-_PATIENCE]:
                reason = "its steps became too short"
                break
            if least_error <= self._settings.acceptable and iteration > best[0].iterations + 3:
                break
            following = self._step(point)
            if following is None:
                reason = "rounding errors took over"
                break
            point = following
        assert best is not None
        report, point = best
        if least_error > self._settings.acceptable:
            reason = f"the solver stopped at a relative error of {least_error:.1e}: {reason}"
            report = replace(report, status=Status.STALLED, reason=reason)
        return replace(report, iterations=iteration), point

    def _measure(self, point: _Point) -> None:
        constraints, cones = self._constraints, self._cones
        self._primal_residual = (
            constraints.offset * point.tau + constraints.apply(point.w) - point.s
        )
        self._dual_residual = constraints.adjoint(point.z) - self._cost * point.tau
        self._primal_cost = float(self._cost @ point.w)
        self._dual_cost = -cones.inner(constraints.offset, point.z)
        self._complementarity = cones.inner(point.s, point.z)
        self._mu = (self._complementarity + point.tau * point.kappa) / (cones.degree + 1)

    def _report(self, point: _Point, iteration: int) -> tuple[Solution, float]:
        """The point as a candidate optimum, and its error."""
        factor = self.unit / point.tau
        primal = self._constant - self._primal_cost * factor
        dual = self._constant - self._dual_cost * factor
        size = 1 + abs(primal)
        primal_residual = float(np.abs(self._primal_residual).max()) / point.tau
        primal_residual /= 1 + float(np.abs(point.s).max()) / point.tau
        # How far the dual's infeasibility can move the bound, over points as large as this one.
        reach = 1 + float(np.linalg.norm(point.w)) / point.tau
        dual_residual = float(np.linalg.norm(self._dual_residual)) * factor * reach / size
        gap = max(abs(primal - dual), self._complementarity * factor / point.tau) / size
        report = Solution(
            Status.OPTIMAL, "", primal, dual, primal_residual, dual_residual, iteration
        )
        return report, max(gap, primal_residual, dual_residual)

    def _certificate(self, point: _Point, iteration: int) -> Solution | None:
        if point.kappa < point.tau:
            return None
        if self._dual_cost > 0:
            defect = np.linalg.norm(self._dual_residual + self._cost * point.tau) / self._dual_cost
            if defect < _CERTIFICATE:
                reason = "no point satisfies the constraints"
                return Solution(Status.INFEASIBLE, reason, iterations=iteration)
        if self._primal_cost < 0:
            ray = self._primal_residual - self._constraints.offset * point.tau
            if np.linalg.norm(ray) * np.linalg.norm(self._cost) < -_CERTIFICATE * self._primal_cost:
                reason = "the constraints do not bound the goal"
                return Solution(Status.UNBOUNDED, reason, iterations=iteration)
        return None

    def _step(self, point: _Point) -> _Point | None:
        cones = self._cones
        scaling = Scaling(cones, point.s, point.z)
        if not np.isfinite(scaling.point).all():
            return None
        self._equations.factor(scaling)
        newton = _Newton(self, point, scaling)
        v, pair = scaling.point, point.tau * point.kappa

        affine = newton.direction(-v, -pair, 1.0, exact=False)
        centring = max((1 - min(1.0, newton.longest(affine))) ** 3, 1e-4)
        target = centring * self._mu
        wanted = target * cones.unit() - cones.product(affine.scaled_s, affine.scaled_z)
        change, pair_change = scaling.divide(wanted) - v, target - pair - affine.tau * affine.kappa
        direction = newton.direction(change, pair_change, 1 - centring, exact=False)
        length = newton.longest(direction)

        for _ in range(_CORRECTORS):
            if length > 0.9:
                break
            trial = min(1.0, 1.3 * length + 0.2)
            products = cones.product(v + trial * direction.scaled_s, v + trial * direction.scaled_z)
            aim = (1 - trial * (1 - centring)) * self._mu
            corrected = (
                change + scaling.divide(cones.pull_into(products, 0.1 * aim, 10 * aim)) / trial
            )
            candidate = newton.direction(corrected, pair_change, 1 - centring, exact=False)
            reached = newton.longest(candidate)
            if reached < 1.02 * length:
                break
            change, direction, length = corrected, candidate, reached

        direction = newton.direction(change, pair_change, 1 - centring, exact=True)
        length = min(1.0, _STEP_FRACTION * newton.longest(direction))
        dual_change = scaling.unscale_dual(direction.scaled_z)
        for _ in range(8):
            moved = _Point(
                point.w + length * direction.w,
                point.s + length * direction.s,
                point.z + length * dual_change,
                point.tau + length * direction.tau,
                point.kappa + length * direction.kappa,
            )
            if cones.is_interior(moved.s) and cones.is_interior(moved.z):
                return moved
            length *= 0.7
        return None


class _Newton:
    """Newton directions at one point. The change of w is measured from w dtau / tau."""

    def __init__(self, method: _InteriorPoint, point: _Point, scaling: Scaling) -> None:
        self._m, self._point, self._scaling = method, point, scaling
        self._residual = scaling.scale(method._primal_residual)
        self._slack = (point.s + method._primal_residual) / point.tau
        self._scaled_slack = (scaling.point + self._residual) / point.tau
        floor = 1e-10 * point.tau / (method.unit * (1 + np.linalg.norm(point.w) / point.tau))
        self._tolerance = max(0.01 * float(np.linalg.norm(method._dual_residual)), floor)
        self._per_tau = method._equations.solve(
            -self._scaled_slack, -method._cost, self._tolerance / point.tau
        )

    def direction(
        self, change: np.ndarray, pair_change: float, share: float, exact: bool
    ) -> _Direction:
        m, point = self._m, self._point
        w, image, z = m._equations.solve(
            change - share * self._residual,
            share * m._dual_residual,
            self._tolerance if exact else np.inf,
        )
        w1, image1, z1 = self._per_tau
        gap = m._dual_cost - m._primal_cost - point.kappa
        cost = m._cost + m._dual_residual / point.tau * 0
        # -c.dw - h.dz - dkappa = -share gap, with h = slack - G w / tau.
        drift = float(point.w @ m._dual_residual) / point.tau
        numerator = (
            share * gap
            - cost @ w
            - self._scaled_slack @ z
            - share * drift
            - pair_change / point.tau
        )
        denominator = cost @ w1 + self._scaled_slack @ z1 - point.kappa / point.tau
        tau = float(numerator / denominator)
        scaled_z = z + tau * z1
        return _Direction(
            w + tau * (w1 + point.w / point.tau),
            image + tau * (image1 + self._slack) + share * m._primal_residual,
            change - scaled_z,
            scaled_z,
            tau,
            (pair_change - point.kappa * tau) / point.tau,
        )

    def longest(self, d: _Direction) -> float:
        rate = max(
            self._scaling.shrink_rate(d.scaled_s),
            self._scaling.shrink_rate(d.scaled_z),
            -d.tau / self._point.tau,
            -d.kappa / self._point.kappa,
            1e-3,
        )
        return 1 / rate
