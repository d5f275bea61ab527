"""One step of the interior-point method, for the standard form of `constraints`.

The program and its dual are solved together, in the *homogeneous self-dual embedding*

    s = h tau + G w,    G^T z = c tau,    kappa = -c . w - h . z,

with s and z in the cones and two more numbers tau, kappa >= 0. Its solutions have
s . z = tau kappa = 0, and are of two useful kinds:

- If tau > 0, then (w, s, z) / tau is an optimum with its multipliers.
- If kappa > 0, there is no optimum. Either G^T z = 0 and h . z < 0, which proves that no w is
  feasible, since any would have s . z = h . z < 0. Or G w lies in the cones and c . w < 0, so that
  the objective falls without end along w. Such a z or w is called a *certificate*.

The iterates stay strictly inside the cones, but need not meet the three equations; what they miss
by are the *residuals*. They follow the *central path*, on which the product of each cone's s and z
is mu times the identity, and tau kappa = mu. (At fixed tau, that is the minimum of the objective
plus mu times a logarithmic barrier.) Each step is Newton's, towards a smaller mu, and lowers the
residuals in proportion. It is worked out in the variables of `cones.Scaling`, in three stages:

1. Mehrotra's *predictor* aims at mu = 0. The further it can go inside the cones, the smaller the
   *centring* sigma is chosen.
2. His corrector aims at sigma mu, and allows for the predictor's term of second order.
3. Gondzio's *centrality correctors* even out the products of s and z, which allows a longer step.

All stages solve the same `normal_equations`, with different right-hand sides.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispboot.solvers.cones import Cones, Scaling
from dispboot.solvers.normal_equations import LeastSquares, StandardForm

# Mehrotra's rule is sigma = (1 - the predictor's length)**3.
_CENTRING_POWER = 3
# The other values here are empirical.
# Sigma is kept in this range. The upper end is low because the centrality correctors keep the
# point near the path, so that a step may aim far even after a short predictor.
_LEAST_CENTRING, _MOST_CENTRING = 1e-4, 0.1
# A short step goes the first share of the way to the cones' boundary, and a long one the sum of
# both. A short step thus stays further from the boundary, which lets the next one be long.
_LEAST_SHARE, _EXTRA_SHARE = 0.85, 0.13
# If rounding puts a step outside the cones, it is shortened by this factor, for so many tries.
_SHORTENING, _STEP_TRIES = 0.7, 8
# Each centrality corrector costs a solve. So they end when the step is this long, or when one
# lengthens it by less than this factor.
LONG_ENOUGH, LEAST_GAIN = 0.9, 1.01
# The linear equations are solved to this share of the dual residual, which their error adds to.
_RESIDUAL_SHARE = 0.01
# This keeps the longest step finite along a direction that never leaves the cones.
_LEAST_RATE = 1e-3


@dataclass(frozen=True)
class Correctors:
    """The settings of the centrality correctors, of which a step takes at most `count`.

    A corrector looks at a trial step that is longer than the cones allow: trial[0] times the
    longest possible one, plus trial[1]. It pulls the products of s and z there into `window`, which
    is in units of the mu expected there. It is tried at full weight and, as Colombo and Gondzio do,
    at each of `weights`.
    """

    count: int
    trial: tuple[float, float]
    window: tuple[float, float]
    weights: tuple[float, ...] = ()

    def trial_of(self, longest: float) -> float:
        """Return the length of the trial step, given the longest that the cones allow."""
        factor, further = self.trial
        return min(1.0, factor * longest + further)

    def pull(
        self, scaling: Scaling, products: np.ndarray, trial: float, centring: float, mu: float
    ) -> np.ndarray:
        """Return what a corrector adds to scaled ds + scaled dz, for the `products` at `trial`."""
        (low, high), aim = self.window, (1 - trial * (1 - centring)) * mu
        return scaling.divide(scaling.cones.pull_into(products, low * aim, high * aim)) / trial


# Both are empirical. FAST takes a fifth fewer steps, and CENTRED keeps closer to the central path.
FAST = Correctors(6, (1.5, 0.2), (1 / 2, 10), (0.3, 0.6))
CENTRED = Correctors(4, (1.3, 0.1), (1 / 3, 3))


class Point:
    """An iterate of the embedding, with s and z in entries, and `cost` as c.

    Its residuals and its two objectives are not divided by tau, nor is s . z, its
    `complementarity`, by tau**2.
    """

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
        """Return this point in the new unknowns, once its constraints have been rotated."""
        cost, w = self.cost @ rotation, self.w @ rotation
        return Point(self.constraints, cost, w, self.s, self.z, self.tau, self.kappa)


def centring_after(left: float) -> float:
    """Return sigma, the factor by which a full step is to lower mu.

    `left` is the share of mu that the predictor's longest step would leave.
    """
    return min(max(left**_CENTRING_POWER, _LEAST_CENTRING), _MOST_CENTRING)


def solve_tolerance(point: Point, floor: float) -> float:
    """Return the error that the normal equations may add to the point's dual residual."""
    return max(_RESIDUAL_SHARE * float(np.linalg.norm(point.dual_residual)), floor)


def longest_step(scaling: Scaling, scaled: np.ndarray) -> float:
    """Return the multiple of a scaled change of s or of z that reaches the cones' boundary."""
    return 1 / max(scaling.shrink_rate(scaled), _LEAST_RATE)


def length_inside(cones: Cones, start: np.ndarray, change: np.ndarray, longest: float) -> float:
    """Return how far to go along a change in entries, or 0 if rounding leaves no way inside."""
    inside = (x for x in _lengths(longest) if cones.is_interior(start + x * change))
    return next(inside, 0.0)


def _lengths(longest: float) -> Iterator[float]:
    """Yield the lengths to try for a step, given the one that reaches the cones' boundary."""
    length = min(1.0, longest * (_LEAST_SHARE + _EXTRA_SHARE * min(1.0, longest) ** 2))
    for _ in range(_STEP_TRIES):
        yield length
        length *= _SHORTENING


@dataclass(frozen=True)
class _Direction:
    """A change of each of a point's variables."""

    w: np.ndarray
    s: np.ndarray  # in entries
    scaled_s: np.ndarray
    scaled_z: np.ndarray
    tau: float
    kappa: float
    longest: float  # the multiple of it that reaches the boundary of the cones


class Newton:
    """The step from one point, for whose `scaling` the `equations` have been factored.

    The linear equations are never asked for an error below `floor`, in the dual residual's units.
    """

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
        self._tolerance = solve_tolerance(point, floor)
        self._residual = scaling.scale(point.primal_residual)
        # A change of tau enters the equations with h, which is huge once it is scaled. So the
        # change of w is measured from w dtau / tau, which puts h + G w / tau in the place of h.
        self._slack = (point.s + point.primal_residual) / point.tau
        self._scaled_slack = (scaling.point + self._residual) / point.tau

    @cached_property
    def _per_tau(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The solution of the normal equations for a unit change of tau, which all stages use."""
        point = self._point
        return self._equations.solve(-self._scaled_slack, -point.cost, self._tolerance / point.tau)

    def step(self) -> Point | None:
        """Return the next iterate, or None if rounding leaves none inside the cones."""
        point, cones = self._point, self._scaling.cones
        direction = self._corrected()
        dual_change = self._scaling.unscale_dual(direction.scaled_z)
        for length in _lengths(direction.longest):
            s, z = point.s + length * direction.s, point.z + length * dual_change
            if cones.is_interior(s) and cones.is_interior(z):
                w, tau = point.w + length * direction.w, point.tau + length * direction.tau
                kappa = point.kappa + length * direction.kappa
                return Point(point.constraints, point.cost, w, s, z, tau, kappa)
        return None

    def _corrected(self) -> _Direction:
        """Return the direction that results from the three stages of the module's opening."""
        point, scaling, cones = self._point, self._scaling, self._scaling.cones
        v, pair = scaling.point, point.tau * point.kappa
        predictor = self._direction(-v, -pair, 1.0)
        centring = centring_after(1 - min(1.0, predictor.longest))
        target, share = centring * point.mu, 1 - centring
        wanted = target * cones.unit() - cones.product(predictor.scaled_s, predictor.scaled_z)
        change = scaling.divide(wanted) - v
        pair_change = target - pair - predictor.tau * predictor.kappa
        direction = self._direction(change, pair_change, share)

        for _ in range(self._correctors.count):
            if direction.longest > LONG_ENOUGH:
                break
            trial = self._correctors.trial_of(direction.longest)
            products = cones.product(v + trial * direction.scaled_s, v + trial * direction.scaled_z)
            pull = self._correctors.pull(scaling, products, trial, centring, point.mu)
            weight, candidate = self._weighted(
                direction, self._direction(change + pull, pair_change, share)
            )
            if candidate.longest < LEAST_GAIN * direction.longest:
                break
            change, direction = change + weight * pull, candidate
        # The stages only choose the right-hand side, so only the last solve may need refinement.
        if not self._equations.needs_refinement:
            return direction
        return self._direction(change, pair_change, share, self._tolerance)

    def _weighted(self, before: _Direction, after: _Direction) -> tuple[float, _Direction]:
        """Return the weight of a corrector that allows the longest step, and that direction.

        `before` is the direction without the corrector, and `after` has it at full weight.
        """
        best = 1.0, after
        for weight in self._correctors.weights:
            s = before.scaled_s + weight * (after.scaled_s - before.scaled_s)
            z = before.scaled_z + weight * (after.scaled_z - before.scaled_z)
            tau = before.tau + weight * (after.tau - before.tau)
            kappa = before.kappa + weight * (after.kappa - before.kappa)
            if (longest := self._longest(s, z, tau, kappa)) > best[1].longest:
                w = before.w + weight * (after.w - before.w)
                entries = before.s + weight * (after.s - before.s)
                best = weight, _Direction(w, entries, s, z, tau, kappa, longest)
        return best

    def _longest(
        self, scaled_s: np.ndarray, scaled_z: np.ndarray, tau: float, kappa: float
    ) -> float:
        """Return the largest multiple of these changes that keeps the point in the cones."""
        rates = map(self._scaling.shrink_rate, (scaled_s, scaled_z))
        return 1 / max(*rates, -tau / self._point.tau, -kappa / self._point.kappa, _LEAST_RATE)

    def _direction(
        self, change: np.ndarray, pair_change: float, share: float, tolerance: float = np.inf
    ) -> _Direction:
        """Return the direction whose full step removes `share` of the three residuals.

        It also meets the linearised conditions on the products of the slacks and multipliers:

            scaled ds + scaled dz = change,    kappa dtau + tau dkappa = pair_change.

        The solution is that at fixed tau plus dtau times `_per_tau`, and the embedding's third
        equation gives dtau. A finite `tolerance` asks for iterative refinement.
        """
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
