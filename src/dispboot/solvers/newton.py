"""One step along the central path of the homogeneous self-dual embedding

    s = h tau + G w,    G^T z = c tau,    kappa = -c.w - h.z,    s, z in the cones,

with Nesterov-Todd scaling, Mehrotra's predictor and Gondzio's centrality correctors.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispboot.solvers.cones import Scaling
from dispboot.solvers.normal_equations import LeastSquares, StandardForm

# The correctors keep the point centred, so even a short predictor may aim far.
_MOST_CENTRING = 0.1


@dataclass(frozen=True)
class Correctors:
    """Each pulls the products of s and z, at a longer step than is possible, into a window."""

    count: int
    trial: tuple[float, float]  # that step is the possible one times the first, plus the second
    window: tuple[float, float]  # in units of the products' aim
    weights: tuple[float, ...] = ()  # that are tried beside 1, as Colombo and Gondzio do


# The first take a fifth fewer steps. The second keep closer to the central path.
FAST = Correctors(6, (1.5, 0.2), (1 / 2, 10), (0.3, 0.6))
CENTRED = Correctors(4, (1.3, 0.1), (1 / 3, 3))


class Point:
    """An iterate with its residuals. s and z are in entries."""

    def __init__(
        self,
        constraints: StandardForm,
        cost: np.ndarray,
        w: np.ndarray,
        s: np.ndarray,
        z: np.ndarray,
        tau: float,
        kappa: float,
    ) -> None:
        cones = constraints.cones
        self.constraints, self.cost = constraints, cost
        self.w, self.s, self.z, self.tau, self.kappa = w, s, z, tau, kappa
        self.primal_residual = constraints.offset * tau + constraints.apply(w) - s
        self.dual_residual = constraints.adjoint(z) - cost * tau
        self.primal_cost = float(cost @ w)
        self.dual_cost = -cones.inner(constraints.offset, z)
        self.complementarity = cones.inner(s, z)
        self.mu = (self.complementarity + tau * kappa) / (cones.degree + 1)

    def rotated(self, rotation: np.ndarray) -> "Point":
        cost, w = self.cost @ rotation, self.w @ rotation
        return Point(self.constraints, cost, w, self.s, self.z, self.tau, self.kappa)


@dataclass(frozen=True)
class _Direction:
    w: np.ndarray
    s: np.ndarray  # in entries
    scaled_s: np.ndarray
    scaled_z: np.ndarray
    tau: float
    kappa: float
    longest: float  # the multiple of it that reaches the boundary of the cones


class Newton:
    """The directions at one point, whose normal equations are factored."""

    def __init__(
        self,
        point: Point,
        scaling: Scaling,
        equations: LeastSquares,
        floor: float,
        correctors: Correctors = CENTRED,
    ) -> None:
        self._correctors = correctors
        self._point, self._scaling, self._equations = point, scaling, equations
        self._tolerance = max(0.01 * float(np.linalg.norm(point.dual_residual)), floor)
        self._residual = scaling.scale(point.primal_residual)
        # The change of w is measured from w dtau / tau. That puts the slack in the place of h,
        # which is huge once it is scaled.
        self._slack = (point.s + point.primal_residual) / point.tau
        self._scaled_slack = (scaling.point + self._residual) / point.tau

    @cached_property
    def _per_tau(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        point = self._point
        return self._equations.solve(-self._scaled_slack, -point.cost, self._tolerance / point.tau)

    def step(self) -> Point | None:
        """The next iterate, or None if rounding leaves none inside the cones."""
        point, cones = self._point, self._scaling.cones
        direction = self._corrected()
        # A short step stays further from the boundary, which lets the next one be long.
        length = min(1.0, direction.longest * (0.85 + 0.13 * min(1.0, direction.longest) ** 2))
        dual_change = self._scaling.unscale_dual(direction.scaled_z)
        for _ in range(8):
            s, z = point.s + length * direction.s, point.z + length * dual_change
            if cones.is_interior(s) and cones.is_interior(z):
                w, tau = point.w + length * direction.w, point.tau + length * direction.tau
                kappa = point.kappa + length * direction.kappa
                return Point(point.constraints, point.cost, w, s, z, tau, kappa)
            length *= 0.7
        return None

    def _corrected(self) -> _Direction:
        point, scaling, cones = self._point, self._scaling, self._scaling.cones
        v, pair = scaling.point, point.tau * point.kappa
        affine = self._direction(-v, -pair, 1.0)
        centring = self._centring(affine)
        target, share = centring * point.mu, 1 - centring
        wanted = target * cones.unit() - cones.product(affine.scaled_s, affine.scaled_z)
        change, pair_change = scaling.divide(wanted) - v, target - pair - affine.tau * affine.kappa
        direction = self._direction(change, pair_change, share)

        (factor, further), (low, high) = self._correctors.trial, self._correctors.window
        for _ in range(self._correctors.count):
            if direction.longest > 0.9:
                break
            trial = min(1.0, factor * direction.longest + further)
            products = cones.product(v + trial * direction.scaled_s, v + trial * direction.scaled_z)
            aim = (1 - trial * share) * point.mu
            pull = scaling.divide(cones.pull_into(products, low * aim, high * aim)) / trial
            weight, candidate = self._weighted(
                direction, self._direction(change + pull, pair_change, share)
            )
            if candidate.longest < 1.01 * direction.longest:
                break
            change, direction = change + weight * pull, candidate
        if not self._equations.needs_refinement:
            return direction
        return self._direction(change, pair_change, share, self._tolerance)

    def _weighted(self, before: _Direction, after: _Direction) -> tuple[float, _Direction]:
        """The weight of a corrector that allows the longest step."""
        best = 1.0, after
        for weight in self._correctors.weights:
            s = before.scaled_s + weight * (after.scaled_s - before.scaled_s)
            z = before.scaled_z + weight * (after.scaled_z - before.scaled_z)
            tau = before.tau + weight * (after.tau - before.tau)
            kappa = before.kappa + weight * (after.kappa - before.kappa)
            if (longest := self._longest(s, z, tau, kappa)) > best[1].longest:
                w, entries = (
                    before.w + weight * (after.w - before.w),
                    before.s + weight * (after.s - before.s),
                )
                best = weight, _Direction(w, entries, s, z, tau, kappa, longest)
        return best

    def _longest(
        self, scaled_s: np.ndarray, scaled_z: np.ndarray, tau: float, kappa: float
    ) -> float:
        rates = map(self._scaling.shrink_rate, (scaled_s, scaled_z))
        return 1 / max(*rates, -tau / self._point.tau, -kappa / self._point.kappa, 1e-3)

    def _centring(self, affine: _Direction) -> float:
        return min(max((1 - min(1.0, affine.longest)) ** 3, 1e-4), _MOST_CENTRING)

    def _direction(
        self, change: np.ndarray, pair_change: float, share: float, tolerance: float = np.inf
    ) -> _Direction:
        """Remove `share` of the residuals, with scaled ds + dz = change."""
        point, slack = self._point, self._scaled_slack
        w, image, z = self._equations.solve(
            change - share * self._residual, share * point.dual_residual, tolerance
        )
        w1, image1, z1 = self._per_tau
        gap = point.dual_cost - point.primal_cost - point.kappa
        gap -= float(point.w @ point.dual_residual) / point.tau
        tau = float(
            (share * gap - point.cost @ w - slack @ z - pair_change / point.tau)
            / (point.cost @ w1 + slack @ z1 - point.kappa / point.tau)
        )
        kappa = (pair_change - point.kappa * tau) / point.tau
        scaled_z = z + tau * z1
        scaled_s = change - scaled_z
        return _Direction(
            w + tau * (w1 + point.w / point.tau),
            image + tau * (image1 + self._slack) + share * point.primal_residual,
            scaled_s,
            scaled_z,
            tau,
            kappa,
            self._longest(scaled_s, scaled_z, tau, kappa),
        )


class FeasibleNewton(Newton):
    """Keeps tau, and removes all of the residuals.

    The embedding lowers them only as fast as the slacks, so its points never become feasible.
    """

    def __init__(
        self, point: Point, scaling: Scaling, equations: LeastSquares, floor: float, mu: float
    ) -> None:
        """It goes no further along the central path than `mu`."""
        point = Point(point.constraints, point.cost, point.w, point.s, point.z, point.tau, 0.0)
        super().__init__(point, scaling, equations, floor)
        self._last_mu = mu

    def _centring(self, affine: _Direction) -> float:
        return max(super()._centring(affine), self._last_mu / self._point.mu)

    def _direction(
        self, change: np.ndarray, pair_change: float, share: float, tolerance: float = np.inf
    ) -> _Direction:
        point = self._point
        w, image, z = self._equations.solve(change - self._residual, point.dual_residual, tolerance)
        rate = max(self._scaling.shrink_rate(change - z), self._scaling.shrink_rate(z), 1e-3)
        return _Direction(w, image + point.primal_residual, change - z, z, 0, 0, 1 / rate)
