"""Polynomials that enclose a function on an interval, and the mean of the gain that they bound.

A model of a function g is a list of n balls g_k, the coefficients of the Bernstein polynomials

    beta_k(r) = binomial(n - 1, k) r**k (1 - r)**(n - 1 - k),        k = 0, ..., n - 1,

where r runs from 0 to 1 across the interval. At every r, the value of g lies in the ball sum_k g_k
beta_k(r). In the code a model is often called a row.

A model is made by interpolation at n Chebyshev points. If g is analytic, with |g| <= K, within a
distance R of an interval of width W, then by lemma 4 of docs/certificates.md

    |g - interpolant| <= 2 K (W / (4 R))**n.

The beta_k add up to 1, so it is enough to widen each coefficient by that error. They are also never
negative, and each has the mean 1/n. So g lies between its least and its largest coefficient, and
since the gain B(v, u) is convex and rises with v and with |u|, Jensen's inequality gives (lemma 5)

    mean of B(v, u) <= (1/n) sum_k B(largest v_k, largest |u_k|).

Both bounds tighten when the interval is halved, which needs no new values of the function.
"""

from fractions import Fraction
from functools import cache
from math import comb

from flint import arb, arb_mat, ctx

from dispboot.verifier.balls import ball

# A model's interval is halved at most this often. Halving does not shrink the interpolation error,
# so at some depth the caller must make a new model on a shorter interval. The depth is empirical.
_MOST_HALVINGS = 20


def points(start: arb, end: arb, count: int) -> list[arb]:
    """Return the Chebyshev points of the interval (the zeros of T_count), in rising order."""
    angles = (ball(Fraction(2 * k + 1, 4 * count)) for k in range(count))
    return [start + (end - start) * angle.sin_pi() ** 2 for angle in angles]


def share_missed(width: arb, reach: arb, count: int) -> arb:
    """Return the error bound of interpolation at `count` points, as a share of K (lemma 4).

    K bounds the function within the distance `reach` of an interval of this `width`.
    """
    return 2 * (width / (4 * reach)) ** count


def model(values: list[arb], error: arb | int) -> list[arb]:
    """Return the model of a function with these values at the Chebyshev `points`.

    `error` must bound the difference between the function and its interpolant.
    """
    coefficients = arb_mat([values]) * _interpolation(len(values), ctx.prec)
    doubt = arb(error).union(-error)
    return [own + doubt for own in coefficients.entries()]


def weighted(row: list[arb], start: arb, end: arb, power: int) -> list[arb]:
    """Return the model of tau**power times a function, for tau from `start` >= 0 to `end`.

    Each factor tau = start (1 - r) + end r adds one coefficient.
    """
    for n in range(len(row), len(row) + power):
        pairs = enumerate(zip([arb(0), *row], [*row, arb(0)], strict=True))
        row = [(k * end * before + (n - k) * start * own) / n for k, (before, own) in pairs]
    return row


def is_below(row: list[arb], level: arb, depth: int = 0) -> bool:
    """Tell whether the modelled function is proved to be below `level` on its whole interval."""
    if all(own < level for own in row):
        return True
    # The first and last coefficients are the values at the ends, which no halving changes.
    if depth == _MOST_HALVINGS or not (row[0] < level and row[-1] < level):
        return False
    return all(is_below(half, level, depth + 1) for (half,) in _halves([row]))


def mean_gain(rows: list[list[arb]], absolute: arb, relative: arb, depth: int = 0) -> arb | None:
    """Return an upper bound on the mean of the gain, given the models of v and u (lemma 5).

    The gain of the means of v and u is a lower bound, by Jensen's inequality. The interval is
    halved until the upper bound exceeds it by at most `absolute` plus the share `relative` of it.
    If that is not reached, the result is None.
    """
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
    """Return the gain B(v, u) = v + sqrt(v**2 + u**2) (lemma 2).

    Unitarity confines a partial wave S a_l = r + i h to the disc r**2 + (h - 1)**2 <= 1, and B is
    the maximum of v h + u r on that disc. For v < 0 a form without cancellation is used.
    """
    size = (v * v + u * u).sqrt()
    return u * u / (size - v) if v < 0 else v + size


def _halves(rows: list[list[arb]]) -> list[list[list[arb]]]:
    """Return the models on the two halves of the interval, as [half][model][coefficient]."""
    return [(arb_mat(rows) * half).tolist() for half in _halving(len(rows[0]), ctx.prec)]


@cache
def _interpolation(count: int, bits: int) -> arb_mat:
    """Return the matrix [point, coefficient] that turns values into Bernstein coefficients.

    `bits` is the working precision, and serves only as a key of the cache. If that precision is too
    low for the inversion, the entries are NaN.
    """
    n, nodes = count - 1, points(arb(0), arb(1), count)
    basis = [[comb(n, k) * x**k * (1 - x) ** (n - k) for x in nodes] for k in range(count)]
    return arb_mat(basis).solve(arb_mat(count, count, 1), algorithm="precond", nonstop=True)


@cache
def _halving(count: int, bits: int) -> tuple[arb_mat, arb_mat]:
    """Return de Casteljau's matrices [old, new coefficient] for the left and the right half.

    `bits` is the working precision, and serves only as a key of the cache.
    """
    left = [[arb(comb(k, j)) / 2**k for k in range(count)] for j in range(count)]
    return arb_mat(left), arb_mat([row[::-1] for row in left[::-1]])
