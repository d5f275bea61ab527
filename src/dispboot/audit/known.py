"""Judge an estimate by what is known beforehand: proved bounds, and the limits of its method.

These checks need only a solution's settings and observables, and no integrals. The bounds are those
of `physics.proved`; see "Proved bounds" in docs/audit.md.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from dispboot.audit import flags
from dispboot.methods import primal_of
from dispboot.methods.problem import Problem, Side
from dispboot.physics.goals import Goal, Weights
from dispboot.physics.observables import G0, G2, expanded
from dispboot.physics.proved import PROVED_BOUNDS, ProvedBound, state_of
from dispboot.physics.published import DUAL_G0_RANGE
from dispboot.physics.theory import Particle
from dispboot.solving.record import Record
from dispboot.units import percent_text

# A solve cannot tell a value from another that is this near, relative to 1 + its size. That is ten
# times the solver's tolerance.
ACCURACY = 1e-7
# The best estimates are within 3% of the proved bounds, so a gap this wide is the estimate's fault.
_WIDE_GAP = 0.1
# Without bound states g2 is an integral of Im M(s, 4/3), so it is positive but for rounding.
_LEAST_G2 = -1e-5


class Objection(NamedTuple):
    """A flag, with a sentence for the `reason` column if it has figures to give."""

    flag: str
    reason: str = ""


def evident_flags(record: Record) -> list[str]:
    """Return the flags that follow from a solution's settings and values, with no integral."""
    if record.problem.side is Side.INNER:
        return [flags.CROSSED] if any(_passed_bounds(record)) else []
    of_settings = spectrum_flags(record.problem) + truncation_flags(record.problem)
    return of_settings + [found.flag for found in objections(record)]


def spectrum_flags(problem: Problem) -> list[str]:
    """Return the flags that every result with these bound states gets, whatever its method."""
    return [flags.LIGHT_STATE] if problem.theory.light else []


def truncation_flags(problem: Problem) -> list[str]:
    """Return the flags that every estimate with these sizes gets."""
    method = primal_of(problem)
    raised = {flags.BEYOND_REACH: method.is_beyond_reach(), flags.FEW_WAVES: method.lacks_waves()}
    return [flag for flag, is_raised in raised.items() if is_raised]


def objections(record: Record) -> list[Objection]:
    """Return what speaks against the values of an optimal solve."""
    found = [Objection(flags.UNDER_CONSTRAINED)] if _is_excluded(record) else []
    found += _passed_bounds(record)
    if bound := proved_bound_on_goal(record):
        gap = _gap(record, bound)
        # A lower order of subtraction allows fewer amplitudes. But without a spinning state, inner
        # bounds come close to each proved one, and their amplitudes belong to every order.
        may_be_real = primal_of(record.problem).order < 2 and record.problem.theory.spinning
        if gap > _WIDE_GAP and not may_be_real:
            reason = f"it lies {percent_text(gap)} inside the proved bound {bound.value}"
            found.append(Objection(flags.WIDE_GAP, reason))
    if replace(record.problem.theory, particles=tuple(_coupled(record))).forbidden:
        found.append(Objection(flags.FORBIDDEN_SPIN))
    return found


def proved_bound_on_goal(record: Record) -> ProvedBound | None:
    """Return the proved bound on the very question that was solved, if there is one."""
    weights: Weights = {own: w for own, w in expanded(record.question.maximise).items() if w}
    if record.question.has_conditions or len(weights) != 1:
        return None
    goal, particles = Goal.maximised(weights)[0], record.problem.theory.particles
    states = set(map(state_of, particles))
    matching = (b for b in PROVED_BOUNDS if b.states == states and b.goal_among(particles) == goal)
    return next(matching, None)


def _passed_bounds(record: Record) -> Iterator[Objection]:
    """Yield an objection for each proved bound that an observable passes, whatever the goal.

    A bound applies if it allows for every state that couples in the solution. It may allow for
    more.
    """
    coupled, passed = _coupled(record), set()
    for bound in PROVED_BOUNDS:
        goal = bound.goal_among(coupled)
        if not goal or goal in passed or goal.quantity not in record.values:
            continue
        limit = goal.quantity.as_solved(bound.value)
        excess = goal.sign * (goal.quantity.value_in(record.values) - limit)
        if set(map(state_of, coupled)) <= bound.states and excess > ACCURACY * (1 + abs(limit)):
            passed.add(goal)
            past = percent_text(-_gap(record, bound))
            reason = f"{goal.quantity} lies {past} past the proved bound {bound.value}"
            yield Objection(flags.PAST_BOUND, reason)


def _gap(record: Record, bound: ProvedBound) -> float:
    """Return how far the solution lies inside the bound, as a share of the bound."""
    goal = bound.goal_among(record.problem.theory.particles)
    assert goal
    value = goal.quantity.as_shown(goal.quantity.value_in(record.values))
    return goal.sign * (bound.value - value) / abs(bound.value)


def _coupled(record: Record) -> list[Particle]:
    """Return the bound states whose poles the solution has."""
    return [b for b in record.problem.theory.particles if record.values[b.coupling] > ACCURACY]


def _is_excluded(record: Record) -> bool:
    """Tell whether a solution without bound states has a g0 or a g2 that no amplitude has."""
    if record.problem.theory.particles:
        return False
    low, high = DUAL_G0_RANGE
    return not low <= record.values[G0] <= high or record.values[G2] < _LEAST_G2
