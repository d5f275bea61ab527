"""Whether a solution's multipliers prove that no point of its program is better.

Add to the goal each constraint's slack times its multiplier. Where the constraints hold, that sum
is at least the goal. So if it has one value for all unknowns, the value bounds the goal.
"""

from dataclasses import dataclass

import numpy as np

from dispboot.physics.goals import Weights
from dispboot.physics.observables import Observable, expanded
from dispboot.solvers.program import Duals
from dispboot.solving.record import Record


@dataclass(frozen=True)
class Forms:
    """All that is linear in the unknowns, at one point. Arrays are [wave, energy]."""

    p: np.ndarray
    curved_p: np.ndarray  # the curvature times p
    r: np.ndarray
    bounded: np.ndarray
    observables: dict[Observable, float]
    forward: np.ndarray  # flat: the sums of Im M above smax that are kept positive

    def combination(self, weights: Weights) -> float:
        return sum(weight * self.observables[name] for name, weight in expanded(weights).items())


def optimality(
    record: Record, own: Forms, probe: Forms, lower: np.ndarray, upper: np.ndarray
) -> dict[str, float]:
    """The audit's figures, from the forms at the solution and at its certificate's probe."""
    assert record.extremum and record.extremum.certificate
    certificate, question = record.extremum.certificate, record.question
    duals = _admissible(certificate.duals)
    held = list(zip(record.solution.multipliers, question.hold, strict=True))
    couplings = [particle.coupling for particle in record.problem.theory.particles]

    def change(forms: Forms) -> float:
        """Of the sum, from the free theory to a point."""
        total = (duals.p * forms.p - duals.q * forms.curved_p + duals.r * forms.r).sum()
        total += ((duals.lower - duals.upper) * forms.bounded).sum()
        total += duals.positive @ [*(forms.observables[g] for g in couplings), *forms.forward]
        total -= sum(multiplier * forms.combination(weights) for multiplier, (weights, _) in held)
        return float(total) + forms.combination(question.maximise)

    bound = float(2 * duals.q.sum() + (duals.upper * upper - duals.lower * lower).sum())
    bound += sum(multiplier * value for multiplier, (_, value) in held)
    value, along = own.combination(question.maximise), change(own)
    size = 1 + abs(value)
    return {
        "optimality_gap": float(np.abs([bound - value, bound + along - value]).max()) / size,
        "multiplier_error": abs(change(probe)) * certificate.reach / size,
    }


def _admissible(duals: Duals) -> Duals:
    """Multipliers of the wrong sign prove nothing, so they are cut back to their cones."""
    p, q, lower, upper, positive = (
        np.maximum(part, 0) for part in (duals.p, duals.q, duals.lower, duals.upper, duals.positive)
    )
    limit = 2 * np.sqrt(p) * np.sqrt(q)
    return Duals(p, q, np.clip(duals.r, -limit, limit), lower, upper, positive)
