"""Which digits of a solved value mean something. The root of a small g**2 has few."""

import math
from collections.abc import Iterable

from dispboot.physics.combinations import is_coupling, unit_of, value_of
from dispboot.physics.goals import as_shown, as_solved
from dispboot.solvers.embedded import Settings
from dispboot.solvers.program import TOLERANCE, Solution, Task

_MOST_DIGITS = 7


def shown_values(
    values: dict[str, float], task: Task, solution: Solution, further: Iterable[str] = ()
) -> dict[str, float]:
    """With couplings as |g|, and 0 for what the solve cannot tell from it.

    `further` are combinations to add.
    """
    values = values | {name: value_of(name, values) for name in further}
    error = max(TOLERANCE, solution.error)
    length = math.hypot(*task.maximise.values()) or 1.0
    held = {name for weights, value in task.hold if value and len(weights) == 1 for name in weights}

    def is_noise(name: str) -> bool:
        along = abs(task.maximise.get(name, 0.0)) / length**2 * abs(solution.primal_objective)
        # The gap and the residuals may each add an error.
        return name not in held and abs(values[name]) <= 2 * error * (unit_of(name) + along)

    return {name: 0.0 if is_noise(name) else as_shown(name, values[name]) for name in values}


def value_text(observable: str, value: float, is_loose: bool = False) -> str:
    solved = as_solved(observable, value)
    error = Settings.acceptable if is_loose else TOLERANCE
    accuracy = error * (unit_of(observable) + abs(solved))
    if abs(solved) <= 2 * accuracy:
        return "0"
    if is_coupling(observable):
        accuracy /= 2 * value
    digits = math.floor(math.log10(abs(value))) + 1 - math.ceil(math.log10(accuracy))
    return f"{value:.{min(max(digits, 1), _MOST_DIGITS)}g}"
