"""Round an outer bound to the digits that are shown, so that it still holds.

All comparisons are exact. A `sign` of 1 rounds up, and one of -1 rounds down.
"""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from dispboot.physics.goals import Goal
from dispboot.physics.observables import Quantity

# An outer bound has as many significant digits as the most that an estimate shows.
DIGITS = 7


def rounded(value: Fraction, sign: int) -> Decimal:
    """Return the value to `DIGITS` significant digits, rounded in the direction of `sign`."""
    context = Context(DIGITS, ROUND_CEILING if sign > 0 else ROUND_FLOOR)
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def shown(quantity: Quantity, solved: Fraction, sign: int) -> Decimal:
    """Return the value as shown for one as `solved`, rounded in the direction of `sign`."""
    if not quantity.is_squared:
        return rounded(solved, sign)
    square = max(solved, Fraction(0))
    # A root in doubles is inexact. So round it the other way, and step until its square is past.
    context, root = Context(DIGITS), rounded(Fraction(math.sqrt(square)), -sign)
    while sign * (Fraction(root) ** 2 - square) < 0:
        root = context.next_plus(root) if sign > 0 else context.next_minus(root)
    return root


def shown_bound(goal: Goal, limit: Fraction) -> Decimal:
    """Return the goal's bound as shown, rounded outwards.

    `limit` is an upper limit on the goal's quantity, as solved, times the goal's sign.
    """
    solved = goal.sign * limit
    if goal.quantity.is_never_negative:
        solved = max(solved, Fraction(0))
    return shown(goal.quantity, solved, goal.sign)
