"""Interpolation and quadrature at the Chebyshev nodes of the first kind.

These nodes never lie on an interval's ends, which may be the threshold or infinite energy. An
argument `cells` is any array of intervals, as [cell, start or end].
"""

from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander


def nodes(cells: np.ndarray, count: int) -> np.ndarray:
    """Return `count` rising nodes in each interval, as [cell, node]."""
    return cells[:, :1] + np.diff(cells) * (chebpts1(count) + 1) / 2


@cache
def to_coefficients(count: int) -> np.ndarray:
    """Return the matrix [degree, node] from values at the nodes to Chebyshev coefficients."""
    return np.linalg.inv(chebvander(chebpts1(count), count - 1))


def interpolation(count: int, shares: np.ndarray) -> np.ndarray:
    """Return the matrix [point, node] from values at the nodes to those at other points.

    `shares` places the points, from 0 at the interval's start to 1 at its end.
    """
    return chebvander(2 * shares - 1, count - 1) @ to_coefficients(count)


@cache
def weights(count: int) -> np.ndarray:
    """Return the weights of Fejer's first quadrature rule, for an interval of length 1."""
    integrals = np.zeros(count)
    integrals[::2] = 1 / (1 - np.arange(0, count, 2) ** 2)
    return integrals @ to_coefficients(count)


def split(cells: np.ndarray, parts: int = 2) -> np.ndarray:
    """Return the intervals that result from cutting each into equal parts, in the same order."""
    edges = np.linspace(cells[:, 0], cells[:, 1], parts + 1, axis=1)
    return np.stack([edges[:, :-1], edges[:, 1:]], axis=2).reshape(-1, 2)
