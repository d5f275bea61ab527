"""The embedded solver: a primal-dual interior-point method in double precision.

It takes the steps of `newton` until the iterate is an optimum, or a certificate that there is none.
`constraints` and `newton` define the symbols. Doubles suffice only for a *whitened* program, in
which the matrix of all forms has orthonormal columns; see `dispboot.assembly.whitening`.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dispboot.solvers.cones import Scaling
from dispboot.solvers.constraints import Constraints, Elimination
from dispboot.solvers.newton import CENTRED, FAST, Newton, Point
from dispboot.solvers.normal_equations import NormalEquations
from dispboot.solvers.program import TOLERANCE, Program, Solution, Status, Task
from dispboot.solvers.resumed import ResumedNewton
from dispboot.solvers.trail import Waypoint, decade_of
from dispboot.threads import without_blas_threads

# The values below are empirical.
# A certificate may miss its equations by this share of its objective. A larger value finds one
# sooner, but could mistake a very distant optimum for one.
_CERTIFICATE = 1e-10
# If the held values leave a single point, it may lie this far outside the cones, for rounding.
_POINT_TOLERANCE = 1e-10
# A solve has stalled if, over this many iterates, mu has not fallen to this share of its value.
_PATIENCE, _LEAST_PROGRESS = 15, 0.8
# Once it has an acceptable point, a solve ends after more than this many steps without a better.
_FINAL_PATIENCE = 2
# The forms start at this size. Those of the rescaled high waves are far above 1 at an optimum, and
# a start that is too small doubles the number of steps.
TYPICAL_FORM = 500.0
# This is the first mu. With large multipliers the path becomes feasible first, while it is still
# far from the cones' boundaries. Where the feasible set is thin, that halves the number of steps.
_FIRST_MULTIPLIER = 1e4
# The search for an interior point gives up when the constraints are met to this. The small forms
# of a thinner set are lost in the rounding of the others.
_LEAST_RELAXATION = 1e-9


@dataclass(frozen=True)
class Settings:
    """The limits at which a solve ends.

    It aims for a `Solution.error` within `tolerance`. If it stops short of that, its best point
    still counts as optimal if the error is within `acceptable`, and the audit flags it.

    The defaults are empirical: with a tighter `acceptable` or fewer iterations, more solves stall.
    """

    tolerance: float = TOLERANCE
    acceptable: float = 5e-7
    max_iterations: int = 400


@without_blas_threads()
def solve(
    program: Program,
    task: Task,
    settings: Settings | None = None,
    log: Callable[[str], None] | None = None,
    start: Waypoint | None = None,
    trail: list[Waypoint] | None = None,
) -> Solution:
    """Return the optimum of a task, or a solution whose status says why there is none.

    `log` gets a line for each iterate. `start` is a point from the solve of a similar task (see
    `trail` and `resumed`); if the path from there reaches no optimum, the task is solved again from
    scratch. The list `trail` is extended by the waypoints of the path that gave the answer.
    """
    started = time.perf_counter()
    elimination = Elimination(program, task)
    if not elimination.consistent:
        return Solution(Status.INFEASIBLE, "the held values contradict each other")
    if not elimination.freedom:
        return _single_point(program, task, elimination)
    steps = 0
    for first in [start, None] if start else [None]:
        waypoints: dict[int, Waypoint] = {}
        with np.errstate(all="ignore"):
            path = _Path(program, task, elimination, settings or Settings(), log)
            solution = path.follow(first, None if trail is None else waypoints)
        steps += solution.iterations
        if solution.status == Status.OPTIMAL:
            break
    if trail is not None:
        trail += waypoints.values()
    return replace(solution, iterations=steps, seconds=time.perf_counter() - started)


def _single_point(program: Program, task: Task, elimination: Elimination) -> Solution:
    """Return the solution of a task whose held values determine every unknown."""
    constraints, y = Constraints(program), elimination.origin
    goal = program.combination(task.maximise)
    margin = _POINT_TOLERANCE * constraints.typical_slack(1)
    slack = constraints.offset + constraints.apply(y) + margin
    if not constraints.cones.is_interior(slack):
        return Solution(Status.INFEASIBLE, "no point satisfies the constraints")
    value, multipliers = float(goal @ y), tuple(elimination.multipliers(goal).tolist())
    solution = Solution(Status.OPTIMAL, "", value, value, 0.0, 0.0, multipliers=multipliers, y=y)
    return replace(solution, duals=constraints.duals(np.zeros_like(slack)))


@without_blas_threads()
def interior_sizes(program: Program) -> tuple[np.ndarray, np.ndarray, bool]:
    """Return the sizes of the forms at a point inside the feasible set, and whether it is inside.

    The sizes are those of `Constraints.sizes`. The flag is false if the set is too thin to enter in
    double precision. The point is then inside a slightly relaxed set, so that the small sizes are
    upper bounds.
    """
    task = Task({})
    with np.errstate(all="ignore"):
        return _Path(program, task, Elimination(program, task), Settings(), None).enter()


class _Path:
    """One run of the method on a task, with the conversions between its variables and the task's.

    The run's unknowns are those that the held values leave, after each of `_rotations`. At a
    feasible point, the goal is `_constant` - `_unit` c . w / tau.
    """

    def __init__(
        self,
        program: Program,
        task: Task,
        elimination: Elimination,
        settings: Settings,
        log: Callable[[str], None] | None,
    ) -> None:
        self._elimination, self._settings, self._log = elimination, settings, log
        self._full = Constraints(program)
        self._constraints = self._full.restricted(elimination)
        self._goal = program.combination(task.maximise)
        self._constant = float(self._goal @ elimination.origin)
        cost = -elimination.restrict(self._goal)
        # With orthonormal columns, this size of the cost makes z of order 1, like s.
        self._unit = (float(np.linalg.norm(cost)) or 1.0) / math.sqrt(self._full.cones.degree)
        self._cost = cost / self._unit
        self._rotations: list[np.ndarray] = []
        self._newton: type[Newton | ResumedNewton] = Newton
        # Where a positive form is zero at the optimum, a whole face of the feasible set can be
        # optimal. The path then decides which point is returned, so it is kept well centred.
        self._correctors = CENTRED if len(program.positive) else FAST

    def follow(self, start: Waypoint | None, waypoints: dict[int, Waypoint] | None) -> Solution:
        """Return the solution at the end of the path, and fill `waypoints` by their decades.

        The Cholesky factor can run out of digits unnoticed in the last steps. So a solve that ends
        acceptable but short of the tolerance goes on from its best point, with QR.
        """
        point = self._resumed(start) if start else self._first_point()
        self._newton = ResumedNewton if start else Newton
        found = self._descend(point, 0, NormalEquations(self._constraints), waypoints)
        if found.status != Status.OPTIMAL or found.error <= self._settings.tolerance:
            return found
        point, known = self._best
        for rotation in self._rotations[known:]:
            point = point.rotated(rotation)
        equations = NormalEquations(self._constraints, always_qr=True)
        again = self._descend(point, found.iterations, equations, waypoints)
        better = again.status == Status.OPTIMAL and again.error < found.error
        return replace(again if better else found, iterations=again.iterations)

    def _descend(
        self,
        point: Point,
        steps_done: int,
        equations: NormalEquations,
        waypoints: dict[int, Waypoint] | None,
    ) -> Solution:
        """Step from `point` until the solve ends, and return its best iterate or its certificate.

        The best acceptable iterate is also kept in `_best`, with the number of rotations before it.
        """
        settings, best, least_error = self._settings, Solution(Status.STALLED), math.inf
        reason, history = "it ran out of iterations", []
        for iteration in range(steps_done, settings.max_iterations + 1):
            report = self._report(point, iteration)
            error = report.error
            if waypoints is not None:
                self._keep(point, report, waypoints)
            if error < least_error:
                best, least_error = report, error
                if error <= settings.acceptable:
                    best = self._with_point(report, point)
                    self._best = point, len(self._rotations)
            if error <= settings.tolerance:
                break
            if proof := self._certificate(point, iteration):
                return proof
            if least_error <= settings.acceptable and iteration > best.iterations + _FINAL_PATIENCE:
                break
            history.append(point.mu)
            if len(history) > _PATIENCE and point.mu > _LEAST_PROGRESS * history[-_PATIENCE]:
                reason = "its steps became too short"
                break
            if (following := self._step(point, equations)) is None:
                reason = "rounding errors took over"
                break
            point = following
        if least_error > settings.acceptable:
            reason = f"the solver stopped at a relative error of {least_error:.1e}: {reason}"
            best = replace(best, status=Status.STALLED, reason=reason)
        return replace(best, iterations=iteration)

    def enter(self) -> tuple[np.ndarray, np.ndarray, bool]:
        """Step until w is strictly feasible, or nearly so; return what `interior_sizes` does."""
        point, equations = self._first_point(), NormalEquations(self._constraints)
        for _ in range(self._settings.max_iterations):
            inside = self._constraints.cones.is_interior(point.s + point.primal_residual)
            relaxation = float(np.abs(point.primal_residual).max()) / point.tau
            if inside or relaxation < _LEAST_RELAXATION:
                break
            if (following := self._step(point, equations)) is None:
                break
            point = following
        return *self._constraints.sizes(point.s / point.tau), inside

    def _first_point(self) -> Point:
        """Return a start at w = 0 in which every product of s and z is the same."""
        s = self._constraints.typical_slack(TYPICAL_FORM)
        z = np.divide(_FIRST_MULTIPLIER, s, out=np.zeros_like(s), where=s > 0)
        w = np.zeros_like(self._cost)
        # A value held far outside the region makes h huge; tau brings it to the size of s.
        tau = min(1.0, TYPICAL_FORM / float(np.abs(self._constraints.offset).max()))
        return Point(self._constraints, self._cost, w, s, z, tau, _FIRST_MULTIPLIER / tau)

    def _resumed(self, start: Waypoint) -> Point:
        """Return a waypoint as an iterate, with y projected on to this task's held values."""
        w = self._elimination.restrict(start.y - self._elimination.origin)
        return Point(self._constraints, self._cost, w, start.s, start.z / self._unit, 1.0, 0.0)

    def _keep(self, point: Point, report: Solution, waypoints: dict[int, Waypoint]) -> None:
        """Add the point to `waypoints` if it is the first in its decade of the relative gap."""
        factor = self._unit / point.tau
        gap = point.complementarity * factor / point.tau
        decade = decade_of(gap / (1 + abs(report.primal_objective)))
        if decade is not None and decade not in waypoints:
            waypoints[decade] = Waypoint(self._y(point), point.s / point.tau, point.z * factor, gap)

    def _step(self, point: Point, equations: NormalEquations) -> Point | None:
        """Return the next iterate, or None if rounding errors leave none."""
        scaling = Scaling(self._constraints.cones, point.s, point.z)
        if not np.isfinite(scaling.point).all():
            return None
        if (rotation := equations.factor(scaling)) is not None:
            self._rotations.append(rotation)
            point = point.rotated(rotation)
        # A dual residual below this moves the goal by less than the tolerance.
        floor = self._settings.tolerance * point.tau / (self._unit * _reach(point))
        return self._newton(point, scaling, equations, floor, self._correctors).step()

    def _report(self, point: Point, iteration: int) -> Solution:
        """Return the objectives and errors that the point would have as the optimum."""
        factor = self._unit / point.tau
        primal = self._constant - point.primal_cost * factor
        dual = self._constant - point.dual_cost * factor
        size = 1 + abs(primal)
        relative = np.abs(point.primal_residual) / (point.tau + np.abs(point.s))
        primal_residual = float(relative.max())
        # This bounds how far the dual residual moves the bound, for any w as large as this one.
        dual_residual = float(np.linalg.norm(point.dual_residual)) * factor * _reach(point) / size
        complementarity = point.complementarity * factor / point.tau / size
        if self._log:
            gap = max(abs(primal - dual) / size, complementarity)
            self._log(
                f"{iteration:3d}  {primal:+.9e} {dual:+.9e}  gap {gap:.1e}  "
                f"residuals {primal_residual:.1e} {dual_residual:.1e}  |w| {_reach(point):.1e}"
            )
        report = Solution(
            Status.OPTIMAL, "", primal, dual, primal_residual, dual_residual, iteration
        )
        return replace(report, complementarity=complementarity)

    def _certificate(self, point: Point, iteration: int) -> Solution | None:
        """Return the verdict if the point proves that there is no optimum; `newton` says how."""
        dual_ray = np.linalg.norm(point.dual_residual + point.cost * point.tau)
        if dual_ray < _CERTIFICATE * point.dual_cost:
            reason = "no point satisfies the constraints"
            return Solution(Status.INFEASIBLE, reason, iterations=iteration)
        primal_ray = np.linalg.norm(point.primal_residual - self._constraints.offset * point.tau)
        if primal_ray * np.linalg.norm(point.cost) < -_CERTIFICATE * point.primal_cost:
            reason = "the constraints do not bound the goal"
            return Solution(Status.UNBOUNDED, reason, iterations=iteration)
        return None

    def _with_point(self, report: Solution, point: Point) -> Solution:
        """Return the report with y, the multipliers of the held values and the duals."""
        # At an optimum, this gradient of the Lagrangian is a combination of the held rows.
        gradient = self._goal + self._full.adjoint(point.z) * self._unit / point.tau
        multipliers = self._elimination.multipliers(gradient)
        duals = self._full.duals(point.z * self._unit / point.tau)
        return replace(
            report, y=self._y(point), multipliers=tuple(multipliers.tolist()), duals=duals
        )

    def _y(self, point: Point) -> np.ndarray:
        """Return the program's own unknowns at the point."""
        w = point.w / point.tau
        for rotation in reversed(self._rotations):
            w = rotation @ w
        return self._elimination.origin + self._elimination.expand(w)


def _reach(point: Point) -> float:
    """Return 1 + |w| / tau, the size of the unknowns that a dual residual multiplies."""
    return 1 + float(np.linalg.norm(point.w)) / point.tau
