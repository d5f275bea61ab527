"""Exact numbers as text."""

from decimal import Context, Decimal, Inexact
from fractions import Fraction


def exact_text(number: Fraction) -> str:
    """A decimal if the number has one, else a fraction."""
    try:
        exact = Context(prec=60, traps=[Inexact])
        return f"{exact.divide(Decimal(number.numerator), Decimal(number.denominator)):f}"
    except Inexact:
        return str(number)
