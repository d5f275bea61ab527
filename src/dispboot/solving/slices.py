"""Why a solve with held values has no optimum: they lie outside the region, or at its edge.

A *slice* is the part of the allowed region that has the held values. `solvers.edge` finds where the
region ends on the way to them. See "Slices near the edge" in docs/method.md.
"""

from dataclasses import replace

import numpy as np

from dispboot.assembly.build import Assembly
from dispboot.physics.observables import Quantity
from dispboot.physics.questions import Question
from dispboot.solvers.edge import breaks_constants, edge_towards
from dispboot.solvers.program import Solution, Status
from dispboot.solving.accuracy import value_text
from dispboot.solving.questions import task_of

# A slice is at the edge if this relative change of its values, as shown, would take it across. A
# value that is smaller than this number counts as that large. The choice affects only the wording.
_NEAR = 1e-3
_NO_POINT = "no point satisfies the constraints"


def explained(assembly: Assembly, question: Question, solution: Solution) -> Solution:
    """Return the solution, with a `reason` that says where the region ends if a slice failed.

    A solve that stalled becomes infeasible if the multipliers at the edge prove that it is.
    """
    # A sum of two quantities is held only to keep a solve of a sweep on its ray.
    fixed = [next(iter(weights)) if len(weights) == 1 else None for weights, _ in question.hold]
    if solution.status not in (Status.STALLED, Status.INFEASIBLE):
        return solution
    if solution.status == Status.STALLED and breaks_constants(assembly.program, task_of(question)):
        return Solution(Status.INFEASIBLE, _NO_POINT, iterations=solution.iterations)
    if not any(fixed):
        return solution
    # The edge of a thin program may lie further out than a solve finds.
    if assembly.thin or not (edge := edge_towards(assembly.program, task_of(question))):
        return solution
    values = np.array([value for _, value in question.hold])
    reached = zip(fixed, edge.point.tolist(), strict=True)
    ends = [(own, end * own.unit) for own, end in reached if own and _is_named(own)]
    place = ", ".join(f"{own} = {value_text(own, own.as_shown(end))}" for own, end in ends)
    # A relative change of |g| is twice as large in g**2.
    powers = [2 if own and own.is_squared else 1 for own in fixed]
    play = _NEAR * np.maximum(np.abs(values), _NEAR) * powers
    is_near = abs(edge.normal @ values - edge.limit) <= np.abs(edge.normal) @ play
    if solution.status == Status.STALLED and edge.excludes(values):
        solution = Solution(Status.INFEASIBLE, _NO_POINT, iterations=solution.iterations)
    if not ends:
        return solution
    if solution.status == Status.INFEASIBLE:
        side = "at the edge of the region, just outside" if is_near else "outside the region"
        reason = f"{solution.reason}: what is held lies {side}; the region ends at {place}"
        return replace(solution, reason=reason)
    if is_near:
        reason = (
            f"what is held lies at the edge of the region, which ends at {place}: move it inwards"
        )
        return replace(solution, reason=f"{reason} ({solution.reason})")
    return solution


def _is_named(quantity: Quantity) -> bool:
    return not any(own.is_auxiliary for own in quantity.terms)
