"""Where the region of the held values ends, on the way from its middle to those of a task.

Just outside the region, a proof that a slice is empty needs multipliers too large for doubles.
The way to the edge is an ordinary optimum, and its multipliers give a plane that bounds the
region. A slice beyond that plane is empty.
"""

from dataclasses import dataclass

import numpy as np

from dispboot.solvers.embedded import solve
from dispboot.solvers.program import TOLERANCE, Program, Solution, Task

# A plane excludes what lies this many of its own errors beyond it.
_MARGIN = 10


@dataclass(frozen=True)
class Edge:
    """Every feasible point has normal @ (held combinations) <= limit, by `solution`'s duals."""

    point: np.ndarray
    normal: np.ndarray
    limit: float
    solution: Solution

    def excludes(self, values: np.ndarray) -> bool:
        error = max(TOLERANCE, self.solution.error, self.solution.dual_residual)
        size = 1 + abs(self.solution.primal_objective)
        return bool(self.normal @ values - self.limit > _MARGIN * error * size)


def edge_towards(program: Program, task: Task) -> Edge | None:
    """None if a solve fails, or the region has no end that way."""
    rows = np.array([program.combination(weights) for weights, _ in task.hold])
    if (inside := solve(program, Task({})).y) is None:
        return None
    middle = rows @ inside
    way = np.array([value for _, value in task.hold]) - middle
    if not way.any():
        return None
    # The combination that moves most is maximised, and the others keep in step with it.
    lead, units = int(np.abs(way).argmax()), np.eye(len(way))
    goal = np.sign(way[lead]) * units[lead]
    across = np.delete(units - np.outer(way / way[lead], units[lead]), lead, axis=0)
    held = [(_combined(task, row), float(row @ middle)) for row in across]
    found = solve(program, Task(_combined(task, goal), held))
    if found.y is None:
        return None
    turn = np.array(found.multipliers) @ across
    return Edge(rows @ found.y, goal - turn, found.dual_objective - turn @ middle, found)


def _combined(task: Task, factors: np.ndarray) -> dict[str, float]:
    weights: dict[str, float] = {}
    for factor, (own, _) in zip(factors.tolist(), task.hold, strict=True):
        for name, weight in own.items():
            weights[name] = weights.get(name, 0.0) + factor * weight
    return weights
