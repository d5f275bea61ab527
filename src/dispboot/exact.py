"""Exact numbers as text."""

from decimal import Context, Decimal, Inexact
from fractions import Fraction

# A decimal of more significant digits than this is written as a fraction. Both forms are exact, so
# the number is only a choice of style.
_MOST_DIGITS = 60


def exact_text(number: Fraction) -> str:
    """Return the number as a decimal if a short enough one is exact, or else as a fraction."""
    try:
        exact = Context(prec=_MOST_DIGITS, traps=[Inexact])
        return f"{exact.divide(Decimal(number.numerator), Decimal(number.denominator)):f}"
    except Inexact:
        return str(number)
