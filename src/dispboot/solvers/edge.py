"""A proof that a task's held values are infeasible, from the edge of their allowed region.

The feasible points fill a convex region in the space of the held combinations. For values just
outside it, a direct certificate of infeasibility needs multipliers too large for doubles. But to go
from the middle of the region towards those values, as far as possible, is an ordinary maximisation.
Its multipliers give a plane that bounds the region, and values beyond that plane are infeasible.
See docs/method.md, "Slices near the edge".
"""

from dataclasses import dataclass, replace

import numpy as np

from dispboot.solvers.embedded import solve
from dispboot.solvers.program import TOLERANCE, Program, Solution, Task

# Values are excluded only if they lie beyond the plane by this many times the error of the solve
# that found it. The factor is an empirical margin of safety.
_MARGIN = 10


@dataclass(frozen=True)
class Edge:
    """A `point` on the edge of the region, in the held combinations x, and the plane through it.

    Every feasible point has normal @ x <= limit, as the duals of `solution` prove.
    """

    point: np.ndarray
    normal: np.ndarray
    limit: float
    solution: Solution

    def excludes(self, values: np.ndarray) -> bool:
        """Return whether these held values lie safely beyond the plane."""
        error = max(TOLERANCE, self.solution.error, self.solution.dual_residual)
        size = 1 + abs(self.solution.primal_objective)
        return bool(self.normal @ values - self.limit > _MARGIN * error * size)


def edge_towards(program: Program, task: Task) -> Edge | None:
    """Return the edge on the ray from the middle of the region through the task's held values.

    The middle is where a solve without a goal ends. Return None if a solve finds no optimum, as
    when the region has no end that way, or if the held values are the middle itself.
    """
    rows = np.array([program.combination(weights) for weights, _ in task.hold])
    if (inside := solve(program, Task({})).y) is None:
        return None
    middle = rows @ inside
    way = np.array([value for _, value in task.hold]) - middle
    if not way.any():
        return None
    # The combination that moves most is maximised, and the rows `across` hold x on the ray.
    lead, units = int(np.abs(way).argmax()), np.eye(len(way))
    goal = np.sign(way[lead]) * units[lead]
    across = np.delete(units - np.outer(way / way[lead], units[lead]), lead, axis=0)
    held = [(_combined(task, row), float(row @ middle)) for row in across]
    found = solve(program, Task(_combined(task, goal), held))
    if found.y is None:
        return None
    # The duals prove goal @ x <= dual objective + multipliers @ across @ (x - middle).
    turn = np.array(found.multipliers) @ across
    return Edge(rows @ found.y, goal - turn, found.dual_objective - turn @ middle, found)


def breaks_constants(program: Program, task: Task) -> bool:
    """Tell whether no point with the held values keeps all positive forms, if some have constants.

    A further unknown is taken off each of those forms, and made as large as it can be. That is an
    ordinary maximisation, and its optimum is negative just if they cannot all be kept.
    """
    if program.constants is None:
        return False

    def widened(rows: np.ndarray) -> np.ndarray:
        return np.concatenate([rows, np.zeros((*rows.shape[:-1], 1))], axis=-1)

    positive = np.column_stack([program.positive, -np.ones(len(program.positive))])
    relaxed = replace(
        program,
        r_rows=widened(program.r_rows),
        p_rows=None if program.p_rows is None else widened(program.p_rows),
        lift=widened(program.lift),
        positive=positive,
        observables={name: widened(row) for name, row in program.observables.items()}
        | {"room": np.eye(program.size + 1)[-1]},
    )
    found = solve(relaxed, Task({"room": 1.0}, task.hold))
    error = max(TOLERANCE, found.error, found.dual_residual)
    return found.y is not None and found.dual_objective < -_MARGIN * error


def _combined(task: Task, factors: np.ndarray) -> dict[str, float]:
    """Return the sum of the task's held combinations times `factors`, as weights by name."""
    weights: dict[str, float] = {}
    for factor, (own, _) in zip(factors.tolist(), task.hold, strict=True):
        for name, weight in own.items():
            weights[name] = weights.get(name, 0.0) + factor * weight
    return weights
