"""Test whether a solution's multipliers prove that no point of its program is better.

Add to the goal each constraint's slack times its Lagrange multiplier. With the forms of
`solvers.program`, and z for the multipliers of its `Duals`, that gives the Lagrangian

    L(x) = goal + sum over discs of    z_p p + z_q (2 - curvature p) + z_r r
                + sum over bounded f   z_lower (f - lower) + z_upper (upper - f)
                + sum over positive f  z f
                + sum over limited f   z (its limit - f)
                - sum over held h      m (h - its held value).

Wherever the constraints hold, L(x) is at least the goal. Exact multipliers make L the same for all
unknowns x, and then L(0), its value at the free theory, bounds the goal. With X the solution, v its
goal and P the probe of `solving.record.Certificate`, the audit's figures are

    optimality_gap   = max(|L(0) - v|, |L(X) - v|) / (1 + |v|),
    multiplier_error = |L(P) - L(0)| reach / (1 + |v|).

The probe has random signs in the whitened unknowns, so |L(P) - L(0)| estimates the length of L's
gradient there. Times `reach`, the solution's own length, that is how far L could vary among points
of the solution's size. This is a test, and not a proof.
"""

from dataclasses import dataclass

import numpy as np

from dispboot.physics.goals import Weights
from dispboot.physics.observables import Observable, expanded
from dispboot.solvers.program import Duals
from dispboot.solving.record import Record


@dataclass(frozen=True)
class Forms:
    """The values of all the linear forms at one point x. The first four are [wave, energy]."""

    p: np.ndarray
    curved_p: np.ndarray  # the curvature times p
    r: np.ndarray
    bounded: np.ndarray
    observables: dict[Observable, float]
    forward: np.ndarray  # flat: the sums of Im M above smax that are kept positive
    limited: np.ndarray  # flat: the forms of `solving.limits`

    def combination(self, weights: Weights) -> float:
        return sum(weight * self.observables[name] for name, weight in expanded(weights).items())


def optimality(
    record: Record, own: Forms, probe: Forms, ranges: tuple[np.ndarray, ...], limits: np.ndarray
) -> dict[str, float]:
    """Return the two figures, from the forms at the solution (`own`) and at the `probe`.

    `ranges` are the lower and the upper bounds of the bounded forms, as [wave, energy], and
    `limits` are the largest values of the limited forms.
    """
    assert record.extremum and record.extremum.certificate
    certificate, question = record.extremum.certificate, record.question
    duals, (lower, upper) = _admissible(certificate.duals), ranges
    held = list(zip(record.solution.multipliers, question.hold, strict=True))
    couplings = [particle.coupling for particle in record.problem.theory.particles]

    def change(forms: Forms) -> float:
        """Return L(x) - L(0), for the point x that has these forms."""
        total = (duals.p * forms.p - duals.q * forms.curved_p + duals.r * forms.r).sum()
        total += ((duals.lower - duals.upper) * forms.bounded).sum()
        squares = (forms.observables[g] for g in couplings)
        total += duals.positive @ [*squares, *forms.forward, *-forms.limited]
        total -= sum(multiplier * forms.combination(weights) for multiplier, (weights, _) in held)
        return float(total) + forms.combination(question.maximise)

    # The bound is L(0).
    bound = float(2 * duals.q.sum() + (duals.upper * upper - duals.lower * lower).sum())
    bound += sum(multiplier * value for multiplier, (_, value) in held)
    bound += float(duals.positive[len(duals.positive) - len(limits) :] @ limits)
    value, along = own.combination(question.maximise), change(own)
    size = 1 + abs(value)
    return {
        "optimality_gap": float(np.abs([bound - value, bound + along - value]).max()) / size,
        "multiplier_error": abs(change(probe)) * certificate.reach / size,
    }


def _admissible(duals: Duals) -> Duals:
    """Return the multipliers, cut back to the signs and sizes that `Duals` requires.

    Multipliers outside those ranges would prove nothing.
    """
    p, q, lower, upper, positive = (
        np.maximum(part, 0) for part in (duals.p, duals.q, duals.lower, duals.upper, duals.positive)
    )
    limit = 2 * np.sqrt(p) * np.sqrt(q)
    return Duals(p, q, np.clip(duals.r, -limit, limit), lower, upper, positive)
