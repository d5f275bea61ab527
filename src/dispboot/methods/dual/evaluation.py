"""The bound that a functional gives. It takes nothing from the search but the coefficients."""

import math
from dataclasses import dataclass
from fractions import Fraction

from dispboot.methods.dual import chebyshev
from dispboot.methods.dual.energies import Energies
from dispboot.methods.dual.functional import Functional, least_scale
from dispboot.methods.dual.integral import integrate
from dispboot.methods.dual.kernels import pole_terms
from dispboot.methods.dual.panels import profile_of
from dispboot.methods.dual.rules import Rule
from dispboot.solvers.program import Status

CLOSED = 2e-3
_TOLERANCE = 1e-5
_GUARD_BITS = 32


@dataclass(frozen=True)
class Evaluation:
    """`limit` bounds the task's goal from above, and has `error` added.

    `excess` is how far it lies above the search's objective, relatively.
    """

    status: Status
    reason: str = ""
    limit: float = math.nan
    error: float = math.nan
    excess: float = math.nan
    closed: bool = False


def evaluate(functional: Functional) -> Evaluation:
    if functional.status != Status.OPTIMAL:
        return Evaluation(functional.status, functional.reason)
    rule, bits = functional.rule(), functional.bits + _GUARD_BITS
    if name := _unbounded_coupling(functional, rule, bits):
        return Evaluation(Status.FAILED, f"the functional has the wrong sign at the pole of {name}")
    profile = profile_of(Energies(functional.lines), rule, functional.problem.nmax, bits)
    scale = max(abs(functional.objective), least_scale(functional.question))
    integral = integrate(profile, scale, _TOLERANCE, chebyshev.split(profile.panels.cells, 3))
    held = zip(functional.multipliers, functional.question.hold, strict=True)
    error = float(integral.errors.sum())
    limit = float(integral.values.sum()) + error + sum(m * value for m, (_, value) in held)
    excess = (limit - functional.objective) / scale
    if not excess < 1:
        reason = "the functional's high waves are positive between its samples"
        reason += "; try another nt or nmax"
        return Evaluation(Status.FAILED, reason)
    return Evaluation(Status.OPTIMAL, "", limit, error, excess, excess <= CLOSED)


def _unbounded_coupling(functional: Functional, rule: Rule, bits: int) -> str | None:
    """The integral bounds each g**2 with at least the weight that the goal gives it, or not."""
    weights = functional.weights()
    for particle in functional.problem.theory.particles:
        (term,) = pole_terms(functional.lines, [rule], particle, bits)
        if not Fraction(*(-term).as_integer_ratio()) >= weights.get(particle.coupling, 0):
            return particle.name
    return None
