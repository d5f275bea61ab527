"""The Taylor coefficients at the symmetric point, (3.1), as rows over the unknowns.

With x' = x - 4/3 and sigma = s'**2 + t'**2 + u'**2,

    M / coupling_unit = g0 + g2 sigma + g3 s't'u' + g4 sigma**2 + g5 sigma s't'u' + ...

In nu = s' + t'/2, sigma = 2 nu**2 + O(t'**2) and s't'u' = -t' nu**2 + O(t'**3). The derivatives
are central differences with a tiny step, taken with the extra bits that they cancel.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from dispboot.physics.kinematics import Points
from dispboot.physics.normalisation import coupling_unit
from dispboot.physics.problem import SYMMETRIC_POINT
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import matmul
from dispboot.precision.reals import pi, reals, working_precision

_STEP_BITS = 32
_STEP = Fraction(1, 2**_STEP_BITS)


def taylor_rows(amplitude: Callable[[int, Points], list[Fixed]], bits: int) -> Fixed:
    """g0, g2, g3, g4 and g5: [coefficient, unknown]. `amplitude(bits, points)` gives rows of M."""
    points = {
        SYMMETRIC_POINT + t: [SYMMETRIC_POINT + n * _STEP - t / 2 for n in range(3)]
        for t in (-_STEP, Fraction(0), _STEP)
    }
    precision = bits + 5 * _STEP_BITS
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
        differences = Fixed.from_reals(weights, low_for(bits) - 2)
    return matmul(differences, concatenate(amplitude(precision, points)), low_for(bits) - 1)
