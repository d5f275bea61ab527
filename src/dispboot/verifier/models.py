"""Functions on an interval as Bernstein polynomials, whose coefficients are balls."""

from fractions import Fraction
from functools import cache
from math import comb

from flint import arb, arb_mat, ctx

from dispboot.verifier.balls import ball

_MOST_HALVINGS = 20


def points(start: arb, end: arb, count: int) -> list[arb]:
    """Chebyshev's."""
    angles = (ball(Fraction(2 * k + 1, 4 * count)) for k in range(count))
    return [start + (end - start) * angle.sin_pi() ** 2 for angle in angles]


def share_missed(width: arb, reach: arb, count: int) -> arb:
    """By interpolation, of the function's largest size within `reach` of the interval. Lemma 4."""
    return 2 * (width / (4 * reach)) ** count


def model(values: list[arb], error: arb | int) -> list[arb]:
    """The coefficients for these values at the `points`, widened by `error`."""
    coefficients = arb_mat([values]) * _interpolation(len(values), ctx.prec)
    doubt = arb(error).union(-error)
    return [own + doubt for own in coefficients.entries()]


def weighted(row: list[arb], start: arb, end: arb, power: int) -> list[arb]:
    """Times that power of the variable."""
    for n in range(len(row), len(row) + power):
        pairs = enumerate(zip([arb(0), *row], [*row, arb(0)], strict=True))
        row = [(k * end * before + (n - k) * start * own) / n for k, (before, own) in pairs]
    return row


def is_below(row: list[arb], level: arb, depth: int = 0) -> bool:
    if all(own < level for own in row):
        return True
    if depth == _MOST_HALVINGS or not (row[0] < level and row[-1] < level):
        return False
    return all(is_below(half, level, depth + 1) for (half,) in _halves([row]))


def mean_gain(rows: list[list[arb]], absolute: arb, relative: arb, depth: int = 0) -> arb | None:
    """At least the mean of `gain` for the models of v and u, if it is found that well. Lemma 5."""
    (v, u), count = rows, len(rows[0])
    most = sum(gain(x.upper(), y.abs_upper()) for x, y in zip(v, u, strict=True)) / arb(count)
    least = gain((sum(v) / arb(count)).lower(), (sum(u) / arb(count)).abs_lower())
    if most <= absolute + (1 + relative) * least:
        return most
    if depth == _MOST_HALVINGS:
        return None
    total = arb(0)
    for half in _halves(rows):
        if (part := mean_gain(half, absolute, relative, depth + 1)) is None:
            return None
        total += part / 2
    return total


def gain(v: arb, u: arb) -> arb:
    """The most that a unitary wave makes of v h + u r. Lemma 2."""
    size = (v * v + u * u).sqrt()
    return u * u / (size - v) if v < 0 else v + size


def _halves(rows: list[list[arb]]) -> list[list[list[arb]]]:
    return [(arb_mat(rows) * half).tolist() for half in _halving(len(rows[0]), ctx.prec)]


@cache
def _interpolation(count: int, bits: int) -> arb_mat:
    n, nodes = count - 1, points(arb(0), arb(1), count)
    basis = [[comb(n, k) * x**k * (1 - x) ** (n - k) for x in nodes] for k in range(count)]
    return arb_mat(basis).solve(arb_mat(count, count, 1), algorithm="precond", nonstop=True)


@cache
def _halving(count: int, bits: int) -> tuple[arb_mat, arb_mat]:
    """De Casteljau's."""
    left = [[arb(comb(k, j)) / 2**k for k in range(count)] for j in range(count)]
    return arb_mat(left), arb_mat([row[::-1] for row in left[::-1]])
