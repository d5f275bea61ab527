"""Interpolation and quadrature at Chebyshev nodes, which never lie on an interval's ends."""

from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander


def nodes(cells: np.ndarray, count: int) -> np.ndarray:
    """[cell, node], for `cells` [cell, start or end]."""
    return cells[:, :1] + np.diff(cells) * (chebpts1(count) + 1) / 2


@cache
def to_coefficients(count: int) -> np.ndarray:
    """[degree, node]."""
    return np.linalg.inv(chebvander(chebpts1(count), count - 1))


def interpolation(count: int, shares: np.ndarray) -> np.ndarray:
    """[point, node], at these shares of the interval."""
    return chebvander(2 * shares - 1, count - 1) @ to_coefficients(count)


@cache
def weights(count: int) -> np.ndarray:
    """Fejer's rule, for an interval of length 1."""
    integrals = np.zeros(count)
    integrals[::2] = 1 / (1 - np.arange(0, count, 2) ** 2)
    return integrals @ to_coefficients(count)


def split(cells: np.ndarray, parts: int = 2) -> np.ndarray:
    edges = np.linspace(cells[:, 0], cells[:, 1], parts + 1, axis=1)
    return np.stack([edges[:, :-1], edges[:, 1:]], axis=2).reshape(-1, 2)
