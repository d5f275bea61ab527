"""Helpers for the ball arithmetic of FLINT's Arb.

A real ball (`arb`) is a midpoint with a radius, and a complex one (`acb`) is a rectangle made of
two. The result of an operation contains the exact result for every choice of points in its
operands, rounding included. So a function of a wide ball encloses the function's range there. Where
no enclosure exists, as in a division by a ball that contains 0, the result is NaN or infinite.

A comparison is true only if it holds for all points of both balls, and never for NaN. So
`not a <= b` is not the same as `a > b`: it means that a <= b could not be proved.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from typing import TypeVar

from flint import acb, arb, fmpq

Entry = TypeVar("Entry")

# `boxes` makes a grid of this many balls along the real and the imaginary axis. Smaller balls
# overestimate a function's range less, but each costs an evaluation. The counts are empirical.
_BOXES_ALONG, _BOXES_ACROSS = 6, 4


def ball(number: Fraction | int) -> arb:
    """Return a ball that contains the exact number, at the working precision."""
    return arb(fmpq(*number.as_integer_ratio()))


def ceiling(number: arb) -> Fraction:
    """Return the upper end of a ball as an exact fraction. A ball that is not finite raises."""
    mantissa, exponent = number.upper().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def highest(balls: Iterable[arb]) -> arb:
    """Return an exact upper bound on all the balls.

    The bound is not finite if any ball is NaN, which Python's `max` would pass over.
    """
    return reduce(arb.max, (own.upper() for own in balls)).upper()


def lowest(balls: Iterable[arb]) -> arb:
    """Return an exact lower bound on all the balls."""
    return -highest(-own for own in balls)


def columns(rows: Iterable[list[Entry]]) -> list[list[Entry]]:
    """Return the transpose of a table that is given by its rows."""
    return [list(column) for column in zip(*rows, strict=True)]


def segments(start: arb, end: arb, count: int) -> list[arb]:
    """Return `count` balls of equal width that together cover the interval."""
    edges = [start + (end - start) * k / count for k in range(count + 1)]
    return [edges[k].union(edges[k + 1]) for k in range(count)]


def boxes(start: arb, end: arb, reach: arb) -> list[acb]:
    """Return complex balls that together cover all points within `reach` of the real interval."""
    along = segments(start - reach, end + reach, _BOXES_ALONG)
    return [acb(x, y) for x in along for y in segments(-reach, reach, _BOXES_ACROSS)]
