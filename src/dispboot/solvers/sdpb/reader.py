"""Read the output of SDPB 1 or 3 as a `Solution`.

What SDPB calls the dual problem is our primal one, so the two words are exchanged on reading. Its y
are the unknowns that the held values leave free. Its x are our Lagrange multipliers, one for each
entry of each matrix.
"""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dispboot.errors import StorageError
from dispboot.solvers.program import Duals, Solution, Status
from dispboot.solvers.sdpb.writer import DECODING

_OPTIMAL = "found primal-dual optimal solution"
_DIVERGED = "maxComplementarity exceeded"
_ADVICE = {"maxIterations exceeded": "; raise sdpb.max_iterations to go on"}
# A diverging objective has run off if it is beyond this times 1 + its side's residual. The value
# is empirical: far above any true optimum, so that a doubtful solve counts as stalled.
_RUNAWAY = 1e10
# These match a line "name = value;" of out.txt, and the line of one iteration in SDPB 1's log.
_ASSIGNMENT = re.compile(r"^(\w[\w ]*?) *= (.*);$", re.MULTILINE)
_ITERATION = re.compile(r"^ *\d+ +\d\d:\d\d:\d\d ", re.MULTILINE)


@dataclass(frozen=True)
class Answer:
    """SDPB's output as it stands: a `solution` without a point, and SDPB's own y and x."""

    solution: Solution
    y: np.ndarray
    x: np.ndarray


def read_solution(
    problem: Path, answer: Path, duals_of: Callable[[np.ndarray], Duals] | None = None
) -> Solution:
    """Return the solution of the task in the folder `problem`, from SDPB's output in `answer`.

    The solution has duals only if `duals_of` is given. That function makes them from the multiplier
    of each entry of the exact program's matrices, in the order of its slabs.
    """
    if not (problem / DECODING).exists():
        return Solution(Status.INFEASIBLE, "the held values contradict each other")
    found = read_answer(answer)
    if found.solution.status != Status.OPTIMAL:
        return found.solution
    with np.load(problem / DECODING) as decoding:
        unknowns, slopes = decoding["unknowns"], decoding["slopes"]
        if (len(found.y) + 1, len(found.x)) != (unknowns.shape[1], len(slopes)):
            raise StorageError(f"{answer} answers another problem: delete it and run again")
        # The optimum is the goal's constant plus x times the constants of the matrices. The slopes
        # are the derivatives of those constants with respect to the held values.
        multipliers = decoding["goal_slopes"] + found.x @ slopes
        duals = None
        # A problem that version 0.1 posed does not say which matrices it left out.
        if duals_of and "kept" in decoding:
            weights = np.zeros(len(decoding["kept"]))
            weights[decoding["kept"]] = found.x
            duals = duals_of(weights)
    y = unknowns @ np.concatenate([[1.0], found.y])
    return replace(found.solution, y=y, multipliers=tuple(multipliers.tolist()), duals=duals)


def read_answer(folder: Path) -> Answer:
    """Return the output in `folder`. Only SDPB 1 writes y and x into out.txt itself."""
    try:
        fields = dict(_ASSIGNMENT.findall((folder / "out.txt").read_text()))
        if "y" in fields:
            y, x = (np.array(fields[name].strip("{}").split(","), dtype=float) for name in "yx")
            log = folder / "log.txt"
            iterations = len(_ITERATION.findall(log.read_text())) if log.exists() else 0
        else:
            y, x = _vector(folder / "y.txt"), _vector(folder / "x.txt")
            iterations = len(json.loads((folder / "iterations.json").read_text()))
        solution = Solution(
            Status.OPTIMAL,
            primal_objective=float(fields["dualObjective"]),
            dual_objective=float(fields["primalObjective"]),
            primal_residual=float(fields["dualError"]),
            dual_residual=float(fields["primalError"]),
            iterations=iterations,
            seconds=float(fields.get("runtime") or fields["Solver runtime"]),
        )
        return Answer(_judged(solution, fields["terminateReason"].strip('"')), y, x)
    except (OSError, KeyError, ValueError) as error:
        raise StorageError(
            f"SDPB's output in {folder} is incomplete: delete it and run again ({error})"
        ) from error


def _judged(solution: Solution, reason: str) -> Solution:
    """Return the solution with the status that SDPB's `reason` for ending implies.

    SDPB gives no certificate that a program is infeasible or unbounded. The sign of either is that
    one side stays feasible while its objective runs off.
    """
    if reason == _OPTIMAL:
        return solution
    status, meaning = Status.STALLED, _ADVICE.get(reason, "")
    if reason == _DIVERGED:
        if -solution.dual_objective > _RUNAWAY * (1 + solution.dual_residual):
            status, meaning = Status.INFEASIBLE, "; no point satisfies the constraints"
        elif solution.primal_objective > _RUNAWAY * (1 + solution.primal_residual):
            status, meaning = Status.UNBOUNDED, "; the constraints do not bound the goal"
    return replace(solution, status=status, reason=f"SDPB: {reason}{meaning}")


def _vector(path: Path) -> np.ndarray:
    """Return the joined column vectors of a file, in which each follows its height and width."""
    words, start = path.read_text().split(), 0
    values: list[str] = []
    while start < len(words):
        stop = start + 2 + int(words[start])
        values += words[start + 2 : stop]
        start = stop
    if start != len(words) or not values:
        raise ValueError(f"{path.name} is truncated")
    return np.array(values, dtype=float)
