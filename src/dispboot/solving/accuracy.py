"""Which digits of a solved value mean something.

A solve with the relative error e gives a value v, as solved, to about

    accuracy = e (unit + |v|),

where `unit` is the quantity's own (`physics.observables`). A coupling is solved as g**2, so |g| is
known to accuracy / (2 |g|), and a small one has few digits.
"""

import math
from collections.abc import Iterable

from dispboot.physics.observables import Quantity
from dispboot.solvers.embedded import Settings
from dispboot.solvers.program import TOLERANCE
from dispboot.solving.record import Record

# The solver's tolerance of 1e-8 supports no more significant digits than this.
_MOST_DIGITS = 7
# A value within this many accuracies of 0 counts as 0, since the solver's gap and its residuals may
# each add an error.
_NOISE = 2


def shown_values(record: Record, further: Iterable[Quantity] = ()) -> dict[Quantity, float]:
    """Return a solution's observables and the `further` quantities, as they are shown.

    A value that the solve cannot tell from 0 is given as 0, unless it was held at another value.
    """
    question, solution = record.question, record.solution
    named = (own for own in record.values if not own.is_auxiliary)
    values = {own: own.value_in(record.values) for own in (*named, *further)}
    error = max(TOLERANCE, solution.error)
    length = math.hypot(*question.maximise.values()) or 1.0
    held = {own for sums, value in question.hold if value and len(sums) == 1 for own in sums}

    def is_noise(own: Quantity) -> bool:
        # The solver's error grows with the objective. This is the quantity's part of the objective.
        along = abs(question.maximise.get(own, 0.0)) / length**2 * abs(solution.primal_objective)
        return own not in held and abs(values[own]) <= _NOISE * error * (own.unit + along)

    return {own: 0.0 if is_noise(own) else own.as_shown(values[own]) for own in values}


def value_text(quantity: Quantity, value: float, is_loose: bool = False) -> str:
    """Return a value, which is given as shown, as text with the digits that a solve supports.

    `is_loose` says that the solver stopped short of its tolerance.
    """
    solved = quantity.as_solved(value)
    error = Settings.acceptable if is_loose else TOLERANCE
    accuracy = error * (quantity.unit + abs(solved))
    if abs(solved) <= _NOISE * accuracy:
        return "0"
    if quantity.is_squared:
        accuracy /= 2 * value
    digits = math.floor(math.log10(abs(value))) + 1 - math.ceil(math.log10(accuracy))
    return f"{value:.{min(max(digits, 1), _MOST_DIGITS)}g}"
