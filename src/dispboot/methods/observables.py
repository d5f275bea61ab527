"""Each observable as a row over the unknowns of an ansatz. These serve every ansatz.

The observable of a solution is its row times the solution's unknowns.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, singledispatch
from typing import Protocol

import numpy as np

from dispboot.physics.kinematics import SYMMETRIC_POINT, Points
from dispboot.physics.normalisation import coupling_unit
from dispboot.physics.observables import TAYLOR_COEFFICIENTS, Coupling, Observable, Taylor
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import matmul
from dispboot.precision.reals import pi, reals, working_precision

# The step of the finite differences. Their error, of the order of its square, is below a double's.
_STEP_BITS = 32
_STEP = Fraction(1, 2**_STEP_BITS)
# The highest derivative is a fifth one, and each order cancels the bits of one step.
_CANCELLED_BITS = 5 * _STEP_BITS


class AmplitudeRows(Protocol):
    """An ansatz with `size` unknowns, of which the last are the squared couplings `positive`."""

    bits: int
    size: int

    @property
    def positive(self) -> Sequence[str]: ...

    def amplitude(self, bits: int, points: Points) -> list[Fixed]:
        """Return M less its scalar poles, below the cuts: for each t, an array [s, unknown]."""

    def __hash__(self) -> int: ...


@singledispatch
def row_of(observable: Observable, rows: AmplitudeRows) -> Fixed:
    """Return the observable's row as an array [1, unknown]. Each kind registers a function."""
    raise NotImplementedError


def has_row(observable: Observable) -> bool:
    """Tell whether the observable is of a kind that has registered a function."""
    return row_of.dispatch(type(observable)) is not row_of.dispatch(object)


@row_of.register
def _coupling_row(coupling: Coupling, rows: AmplitudeRows) -> Fixed:
    """The squared couplings are the last unknowns."""
    place = rows.size - len(rows.positive) + rows.positive.index(coupling.name)
    return Fixed.from_floats(np.eye(1, rows.size, place))


@row_of.register
def _taylor_row(coefficient: Taylor, rows: AmplitudeRows) -> Fixed:
    place = TAYLOR_COEFFICIENTS.index(coefficient)
    return _taylor_rows(rows)[place : place + 1]


@lru_cache(maxsize=1)
def _taylor_rows(rows: AmplitudeRows) -> Fixed:
    """Return the rows of g0, g2, g3, g4 and g5, by central differences on one set of points.

    In the variables t' and nu = s' + t'/2, in which M is even, the polynomials of `Taylor` are
    sigma = 2 nu**2 + O(t'**2) and s't'u' = -t' nu**2 + O(t'**3). So each coefficient is that of
    nu**0, nu**2 or nu**4 in M, or in its slope in t'. M is taken at three t' and three nu >= 0.
    """
    points = {
        SYMMETRIC_POINT + t: [SYMMETRIC_POINT + n * _STEP - t / 2 for n in range(3)]
        for t in (-_STEP, Fraction(0), _STEP)
    }
    bits, precision = rows.bits, rows.bits + _CANCELLED_BITS
    value, slope = np.array([0, 1, 0]), np.array([-1, 0, 1]) / (2 * _STEP)
    constant = np.array([1, 0, 0])
    square = np.array([-15, 16, -1]) / (12 * _STEP**2)
    fourth = np.array([3, -4, 1]) / (12 * _STEP**4)
    stencils = [
        np.outer(value, constant) * Fraction(1),
        np.outer(value, square) / 2,
        -np.outer(slope, square),
        np.outer(value, fourth) / 4,
        -np.outer(slope, fourth) / 2,
    ]
    with working_precision(2 * precision):
        weights = np.array([reals(stencil.ravel()) for stencil in stencils]) / coupling_unit(pi())
        # These and the result keep spare limbs, so that rounding stays below the rows' own error.
        differences = Fixed.from_reals(weights, low_for(bits) - 2)
    return matmul(differences, concatenate(rows.amplitude(precision, points)), low_for(bits) - 1)
