"""Why a solve with held values has no optimum: they lie outside the region, or at its edge."""

from dataclasses import replace

import numpy as np

from dispboot.analysis.accuracy import value_text
from dispboot.analysis.tasks import for_solver
from dispboot.assembly.build import Assembly
from dispboot.physics.combinations import is_coupling, unit_of
from dispboot.physics.goals import as_shown
from dispboot.solvers.edge import edge_towards
from dispboot.solvers.program import Solution, Status, Task

# A slice is at the edge if this relative change takes it across. Values count as at least this.
_NEAR = 1e-3


def explained(assembly: Assembly, task: Task, solution: Solution) -> Solution:
    """A solve that stalled becomes infeasible if the edge's multipliers prove that."""
    # What is held with two names is the ray of a sweep.
    names = [next(iter(weights)) if len(weights) == 1 else "" for weights, _ in task.hold]
    if solution.status not in (Status.STALLED, Status.INFEASIBLE) or not any(names):
        return solution
    # The edge of a thin program may lie further out than a solve finds.
    if assembly.thin or not (edge := edge_towards(assembly.program, for_solver(task))):
        return solution
    values = np.array([value for _, value in task.hold])
    reached = zip(names, edge.point.tolist(), strict=True)
    ends = [(name, end * unit_of(name)) for name, end in reached if name]
    place = ", ".join(f"{name} = {value_text(name, as_shown(name, end))}" for name, end in ends)
    play = _NEAR * np.maximum(np.abs(values), _NEAR) * [1 + is_coupling(name) for name in names]
    is_near = abs(edge.normal @ values - edge.limit) <= np.abs(edge.normal) @ play
    if solution.status == Status.STALLED and edge.excludes(values):
        proof = "no point satisfies the constraints"
        solution = Solution(Status.INFEASIBLE, proof, iterations=solution.iterations)
    if solution.status == Status.INFEASIBLE:
        side = "at the edge of the region, just outside" if is_near else "outside the region"
        reason = f"{solution.reason}: the slice is {side}; the region ends at {place}"
        return replace(solution, reason=reason)
    if is_near:
        reason = f"the slice is at the edge of the region, which ends at {place}: move it inwards"
        return replace(solution, reason=f"{reason} ({solution.reason})")
    return solution
