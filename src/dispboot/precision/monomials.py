"""Polynomial interpolation in exact fractions, from which finite differences are made."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np


def to_monomials(nodes: Sequence[Fraction]) -> np.ndarray:
    """Return the matrix [power, node] from a polynomial's values to its coefficients."""
    columns = []
    for x in nodes:
        column = np.array([Fraction(1)])
        for other in (other for other in nodes if other != x):
            column = np.convolve(column, np.array([-other, 1]) / (x - other))
        columns.append(column)
    return np.array(columns).T
