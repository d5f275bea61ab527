"""Which digits of a solved value mean something. The root of a small g**2 has few."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from dispboot.physics.observables import Quantity
from dispboot.solvers.embedded import Settings
from dispboot.solvers.program import TOLERANCE

if TYPE_CHECKING:
    from dispboot.solving.record import Record

_MOST_DIGITS = 7


def shown_values(record: "Record", further: Iterable[Quantity] = ()) -> dict[Quantity, float]:
    """Return a solution's observables and the `further` quantities, as they are shown.

    A value that the solve cannot tell from 0 is given as 0.
    """
    question, solution = record.question, record.solution
    values = {own: own.value_in(record.values) for own in (*record.values, *further)}
    error = max(TOLERANCE, solution.error)
    length = math.hypot(*question.maximise.values()) or 1.0
    held = {own for sums, value in question.hold if value and len(sums) == 1 for own in sums}

    def is_noise(own: Quantity) -> bool:
        along = abs(question.maximise.get(own, 0.0)) / length**2 * abs(solution.primal_objective)
        # The gap and the residuals may each add an error.
        return own not in held and abs(values[own]) <= 2 * error * (own.unit + along)

    return {own: 0.0 if is_noise(own) else own.as_shown(values[own]) for own in values}


def value_text(quantity: Quantity, value: float, is_loose: bool = False) -> str:
    solved = quantity.as_solved(value)
    error = Settings.acceptable if is_loose else TOLERANCE
    accuracy = error * (quantity.unit + abs(solved))
    if abs(solved) <= 2 * accuracy:
        return "0"
    if quantity.is_squared:
        accuracy /= 2 * value
    digits = math.floor(math.log10(abs(value))) + 1 - math.ceil(math.log10(accuracy))
    return f"{value:.{min(max(digits, 1), _MOST_DIGITS)}g}"
