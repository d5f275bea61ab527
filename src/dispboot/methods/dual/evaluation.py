"""The bound that a functional gives. See "Evaluation" in docs/dual.md.

The bound is that of `functional`, computed afresh from the exact coefficients and multipliers. It
does not rest on the search's sample or columns. The search's objective only sets the scale of the
tolerance, and is what the result is compared with.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from dispboot.methods.dual import chebyshev
from dispboot.methods.dual.conditions import left_out, used_confinement
from dispboot.methods.dual.energies import Energies
from dispboot.methods.dual.functional import Functional, breaks_of, least_scale
from dispboot.methods.dual.integral import integrate
from dispboot.methods.dual.kernels import pole_terms
from dispboot.methods.dual.observables import pole_part
from dispboot.methods.dual.panels import profile_of
from dispboot.methods.dual.rules import Rule
from dispboot.physics.observables import Length
from dispboot.solvers.program import Status

# A bound is flagged as loose if its |excess| is above this, twice the loosest aim of a search.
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
    A negative excess of some size means that rounding has misled the search.
    The `reason` of a bound names any conditions that it has left out.
    """

    status: Status
    reason: str = ""
    limit: float = math.nan
    error: float = math.nan
    excess: float = math.nan
    closed: bool = False


def evaluate(functional: Functional) -> Evaluation:
    """Return the functional's bound. It fails at a wrong sign, or an excess of 1 or more."""
    if functional.status != Status.OPTIMAL:
        return Evaluation(functional.status, functional.reason)
    rule, bits = functional.rule(), functional.bits + _GUARD_BITS
    if wrong := _wrong_sign(functional, rule, bits):
        return Evaluation(Status.FAILED, f"the functional has the wrong sign {wrong}")
    problem, question = functional.problem, functional.question
    energies = Energies(functional.lines, breaks_of(problem, question), problem.theory.flavours)
    profile = profile_of(energies, rule, problem.nmax, bits)
    scale = max(abs(functional.objective), least_scale(functional.question))
    cells = chebyshev.split(profile.panels.cells, _CELLS_PER_PANEL)
    integral = integrate(profile, scale, _TOLERANCE, cells, used_confinement(question))
    error = float(integral.errors.sum())
    limit = float(integral.values.sum()) + error + functional.constant
    excess = (limit - functional.objective) / scale
    # The comparison is negated so that NaN fails too.
    if not excess < 1:
        reason = "the functional's high waves are positive between its samples"
        return Evaluation(Status.FAILED, f"{reason}; try another nt or nmax")
    note = left_out(question, problem.theory)
    return Evaluation(Status.OPTIMAL, note, limit, error, excess, abs(excess) <= _MOST_EXCESS)


def _wrong_sign(functional: Functional, rule: Rule, bits: int) -> str:
    """Return where a functional breaks an inequality of `program`, or "" if it breaks none.

    They are tested in exact fractions.
    """
    weights = functional.weights()
    for particle in functional.problem.theory.particles:
        # A bound state adds g**2 (its pole term + its weight) to the bound on the goal. That can be
        # dropped only if the bracket is at most 0.
        (term,) = pole_terms(functional.lines, [rule], particle, bits)
        weight = weights.get(particle.coupling, 0)
        weight += sum(w * pole_part(own, particle) for own, w in weights.items())
        if Fraction(*(-term).as_integer_ratio()) < weight:
            return f"at the pole of {particle.name}"
    for own in (own for own, w in weights.items() if isinstance(own, Length) and w > 0):
        return f"for {own}"
    of_limits = functional.multipliers[len(functional.question.hold) :]
    return "for a min or a max of fix" if min(of_limits, default=0) < 0 else ""
