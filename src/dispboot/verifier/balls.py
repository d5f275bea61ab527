"""Arb's balls. A comparison is true only if it holds for all their points, and never for NaN."""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from typing import TypeVar

from flint import acb, arb, fmpq

Entry = TypeVar("Entry")


def ball(number: Fraction | int) -> arb:
    return arb(fmpq(*number.as_integer_ratio()))


def highest(balls: Iterable[arb]) -> arb:
    """Python's max would pass over a NaN."""
    return reduce(arb.max, (own.upper() for own in balls)).upper()


def lowest(balls: Iterable[arb]) -> arb:
    return -highest(-own for own in balls)


def columns(rows: Iterable[list[Entry]]) -> list[list[Entry]]:
    return [list(column) for column in zip(*rows, strict=True)]


def segments(start: arb, end: arb, count: int) -> list[arb]:
    """They cover the interval."""
    edges = [start + (end - start) * k / count for k in range(count + 1)]
    return [edges[k].union(edges[k + 1]) for k in range(count)]


def boxes(start: arb, end: arb, reach: arb) -> list[acb]:
    """They cover all complex numbers within `reach` of the interval."""
    along = segments(start - reach, end + reach, 6)
    return [acb(x, y) for x in along for y in segments(-reach, reach, 4)]
