"""The bound that a functional gives. See "Evaluation" in docs/dual.md.

The bound is that of `functional`, computed afresh from the exact coefficients and multipliers. It
does not rest on the search's sample or columns. The search's objective only sets the scale of the
tolerance, and is what the result is compared with.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from dispboot.methods.dual import chebyshev
from dispboot.methods.dual.energies import Energies
from dispboot.methods.dual.functional import Functional, least_scale
from dispboot.methods.dual.integral import integrate
from dispboot.methods.dual.kernels import pole_terms
from dispboot.methods.dual.panels import profile_of
from dispboot.solvers.program import Status

# A bound whose excess is above this is flagged as loose. It is twice the loosest aim of a search.
_MOST_EXCESS = 2e-3
# The integral aims for this relative error, which is small beside the aim of a search. It starts
# with this many cells on each panel. Both values are empirical, and trade time against the error.
_TOLERANCE, _CELLS_PER_PANEL = 1e-5, 3
# The kernels are computed with this many more bits than the search had, an empirical margin.
_GUARD_BITS = 32


@dataclass(frozen=True)
class Evaluation:
    """A bound, or the `status` and the `reason` why there is none.

    `limit` bounds the question's goal from above, and includes the integral's `error`. `excess` is
    how far it lies above the search's objective, as a share of the scale that
    `functional.least_scale` defines. The bound is `closed` if that is small, and otherwise loose.
    """

    status: Status
    reason: str = ""
    limit: float = math.nan
    error: float = math.nan
    excess: float = math.nan
    closed: bool = False


def evaluate(functional: Functional) -> Evaluation:
    """Return the functional's bound. It fails at a pole's wrong sign, or an excess of 1 or more."""
    if functional.status != Status.OPTIMAL:
        return Evaluation(functional.status, functional.reason)
    rule, weights, bits = functional.rule(), functional.weights(), functional.bits + _GUARD_BITS
    for particle in functional.problem.theory.particles:
        # A bound state adds g**2 (its pole term + its weight) to the bound on the goal. That can be
        # dropped only if the bracket is at most 0, which is tested in exact fractions.
        (term,) = pole_terms(functional.lines, [rule], particle, bits)
        if Fraction(*(-term).as_integer_ratio()) < weights.get(particle.coupling, 0):
            reason = f"the functional has the wrong sign at the pole of {particle.name}"
            return Evaluation(Status.FAILED, reason)
    profile = profile_of(Energies(functional.lines), rule, functional.problem.nmax, bits)
    scale = max(abs(functional.objective), least_scale(functional.question))
    cells = chebyshev.split(profile.panels.cells, _CELLS_PER_PANEL)
    integral = integrate(profile, scale, _TOLERANCE, cells)
    held = zip(functional.multipliers, functional.question.hold, strict=True)
    error = float(integral.errors.sum())
    limit = float(integral.values.sum()) + error + sum(m * value for m, (_, value) in held)
    excess = (limit - functional.objective) / scale
    # The comparison is negated so that NaN fails too.
    if not excess < 1:
        reason = "the functional's high waves are positive between its samples"
        return Evaluation(Status.FAILED, f"{reason}; try another nt or nmax")
    return Evaluation(Status.OPTIMAL, "", limit, error, excess, excess <= _MOST_EXCESS)
