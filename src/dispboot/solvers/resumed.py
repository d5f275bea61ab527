"""The steps of a solve that is expected to have an optimum, as when a similar task had one.

The embedding of `newton` is then not needed: tau stays as it is, and kappa is 0. The *primal* side,
which is the unknowns w with the slacks s, is no longer tied to the *dual* side, the multipliers z.
Each goes as far as its own cones allow, and a full step of either removes its residual. That takes
fewer steps, and reaches a feasible point before the limit, which the embedding never does.

These steps cannot prove that there is no optimum. If they find none, the caller starts again with
those of the embedding. The three stages of a step are those of `newton`.
"""

from dataclasses import dataclass

import numpy as np

from dispboot.solvers import newton
from dispboot.solvers.cones import Scaling
from dispboot.solvers.newton import Correctors, Point
from dispboot.solvers.normal_equations import LeastSquares


@dataclass(frozen=True)
class _Side:
    """The change of one side. `scaled` is that of s or of z, after the step's scaling."""

    scaled: np.ndarray
    longest: float  # the multiple of it that reaches the boundary of the cones
    others: tuple[np.ndarray, ...] = ()  # on the primal side, the changes of w and of s in entries

    @property
    def reach(self) -> float:
        return min(1.0, self.longest)


class ResumedNewton:
    """The step from a point, which aims no further along the central path than `least_mu`.

    The other arguments are those of `Newton`.
    """

    def __init__(
        self,
        point: Point,
        scaling: Scaling,
        equations: LeastSquares,
        floor: float,
        correctors: Correctors,
        least_mu: float = 0.0,
    ) -> None:
        self._least_mu = least_mu
        self._point, self._scaling, self._equations = point, scaling, equations
        self._correctors, self._tolerance = correctors, newton.solve_tolerance(point, floor)
        self._residual = scaling.scale(point.primal_residual)

    def step(self) -> Point | None:
        """Return the next iterate, or None if rounding leaves none inside the cones."""
        point, cones = self._point, self._scaling.cones
        primal, dual = self._corrected()
        (w, s), z = primal.others, dual.scaled
        # Rounding in the normal equations adds only to the dual residual, so only z is refined.
        if self._tolerance < np.inf:
            z = self._equations.solve(z, point.dual_residual, self._tolerance)[2]
        forward = newton.length_inside(cones, point.s, s, primal.longest)
        longest, z = newton.longest_step(self._scaling, z), self._scaling.unscale_dual(z)
        backward = newton.length_inside(cones, point.z, z, longest)
        if not forward or not backward:
            return None
        moved = point.w + forward * w, point.s + forward * s, point.z + backward * z
        return Point(point.constraints, point.cost, *moved, point.tau, 0.0)

    def _corrected(self) -> tuple[_Side, _Side]:
        """Return the changes of the two sides after the predictor and all correctors."""
        scaling, cones, mu = self._scaling, self._scaling.cones, self._point.mu
        v, correctors = scaling.point, self._correctors
        primal, dual = self._direction(-v)
        left = (v + primal.reach * primal.scaled) @ (v + dual.reach * dual.scaled) / (v @ v)
        centring = max(newton.centring_after(float(left)), self._least_mu / mu)
        wanted = centring * mu * cones.unit() - cones.product(primal.scaled, dual.scaled)
        primal, dual = self._direction(scaling.divide(wanted) - v)
        for _ in range(correctors.count):
            if min(primal.longest, dual.longest) > newton.LONG_ENOUGH:
                break
            first, second = correctors.trial_of(primal.longest), correctors.trial_of(dual.longest)
            products = cones.product(v + first * primal.scaled, v + second * dual.scaled)
            pull = correctors.pull(scaling, products, (first + second) / 2, centring, mu)
            new_primal, new_dual = self._direction(primal.scaled + dual.scaled + pull)
            better = self._weighted(primal, new_primal), self._weighted(dual, new_dual)
            if better[0].reach + better[1].reach < newton.LEAST_GAIN * (primal.reach + dual.reach):
                break
            primal, dual = better
        return primal, dual

    def _direction(self, change: np.ndarray) -> tuple[_Side, _Side]:
        """Return the two sides that remove the residuals, with scaled ds + scaled dz = `change`."""
        point = self._point
        w, image, z = self._equations.solve(change - self._residual, point.dual_residual)
        return self._side(change - z, w, image + point.primal_residual), self._side(z)

    def _side(self, scaled: np.ndarray, *others: np.ndarray) -> _Side:
        return _Side(scaled, newton.longest_step(self._scaling, scaled), others)

    def _weighted(self, before: _Side, after: _Side) -> _Side:
        """Return a side with the weight of a corrector that allows it the longest step.

        `before` is the side without the corrector, and `after` has it at full weight.
        """
        pairs = list(
            zip((before.scaled, *before.others), (after.scaled, *after.others), strict=True)
        )
        between = (
            self._side(*(old + weight * (new - old) for old, new in pairs))
            for weight in self._correctors.weights
        )
        return max(before, after, *between, key=lambda side: side.longest)
