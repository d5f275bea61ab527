"""From solved units to the digits that are shown, without ever moving inwards."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from dispboot.physics.goals import Goal
from dispboot.physics.observables import Quantity

DIGITS = 7


def rounded(value: Fraction, sign: int) -> Decimal:
    """Up for a positive sign, and else down."""
    context = Context(DIGITS, ROUND_CEILING if sign > 0 else ROUND_FLOOR)
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def shown(quantity: Quantity, solved: Fraction, sign: int) -> Decimal:
    if not quantity.is_squared:
        return rounded(solved, sign)
    square = max(solved, Fraction(0))
    context, root = Context(DIGITS), rounded(Fraction(math.sqrt(square)), -sign)
    while sign * (Fraction(root) ** 2 - square) < 0:
        root = context.next_plus(root) if sign > 0 else context.next_minus(root)
    return root


def shown_bound(goal: Goal, limit: Fraction) -> Decimal:
    """From an upper limit on the goal's observable times its sign."""
    solved = goal.sign * limit
    if goal.quantity.is_never_negative:
        solved = max(solved, Fraction(0))
    return shown(goal.quantity, solved, goal.sign)
