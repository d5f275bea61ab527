"""Find unknowns y, with x = T y, in which nearly dependent rows become orthonormal columns.

A QR decomposition in double precision sees 50 bits of the dependence. Its inverse factor,
rounded to integers and applied exactly, removes them, and the step is repeated.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from dispboot.precision.fixed import LIMB_BITS, Fixed
from dispboot.precision.products import matmul, times_triangle
from dispboot.solvers.normal_equations import triangular_factor

_BITS_PER_PASS = 50
# A pass that sees a condition number below this leaves the columns orthonormal to 1e-3.
_RESOLVED_BITS = 42
_FACTOR_BITS = 61


@dataclass(frozen=True)
class Whitening:
    """T = 2**shift times the product of `factors`, which are upper triangular, in int64."""

    factors: tuple[np.ndarray, ...]
    shift: int

    def apply(self, rows: Fixed, bits: int) -> Fixed:
        """rows @ T to `bits` binary places, times 2**-shift."""
        growth = [math.log2(np.abs(f).max()) + math.log2(len(f)) for f in self.factors]
        for index, factor in enumerate(self.factors):
            error = -bits - self.shift - sum(growth[index + 1 :])
            rows = times_triangle(rows, _as_fixed(factor), math.floor(error / LIMB_BITS) - 1)
        return rows

    def floats(self, rows: Fixed) -> np.ndarray:
        return self.apply(rows, 60).to_floats(self.shift)

    def unwhiten(self, y: np.ndarray) -> Fixed:
        """x = T y, exactly: [unknown, solution] from doubles of that shape."""
        limbs, bits = divmod(self.shift, LIMB_BITS)
        x = Fixed.from_floats(np.ldexp(y, bits))
        for factor in reversed(self.factors):
            x = matmul(_as_fixed(factor), x)
        return Fixed(x.limbs, x.low + limbs)


def whiten(parts: list[Fixed], noise: float) -> tuple[Whitening, float]:
    """Replace the row blocks `parts` by parts @ T / 2**shift, which have orthonormal columns.

    `noise` is log2 of the error of the entries. The error after whitening is returned with T.
    """
    size = parts[0].shape[1]
    # Random rows grow under T as the rows' errors do.
    probes = Fixed.from_floats(np.random.default_rng(0).choice([-1.0, 1.0], (4, size)))
    factors = []
    while True:
        scale = math.ceil(max(part.magnitude() for part in parts))
        triangle = triangular_factor(np.concatenate([part.to_floats(-scale) for part in parts]))
        largest = float(np.linalg.norm(triangle, axis=0).max())
        floor = np.eye(size) * math.ldexp(largest, -_BITS_PER_PASS)
        # Whitening needs R X = 1. LAPACK's inverse, dtrtri, ensures only X R = 1.
        floored = triangular_factor(np.concatenate([triangle, floor]))
        inverse = solve_triangular(floored, np.eye(size))
        reach = float(np.abs(inverse).max())
        exponent = _FACTOR_BITS - math.ceil(math.log2(reach))
        factors.append(np.rint(np.ldexp(inverse, exponent)).astype(np.int64))

        factor = _as_fixed(factors[-1])
        probes = matmul(probes, factor)
        error = noise + probes.magnitude()
        for index, part in enumerate(parts):
            parts[index] = times_triangle(part, factor, math.floor((error - 6) / LIMB_BITS))
        shift = -scale - exponent
        if math.log2(reach * largest) < _RESOLVED_BITS or error + shift > 0:
            return Whitening(tuple(factors), shift), error + shift


def column_space(rows: Fixed, noise: float) -> np.ndarray | None:
    """An orthonormal basis, in doubles, of the span of the columns; None if noise hides it."""
    used = rows.limbs.any(axis=(0, 1))
    if rows.shape[0] <= used.sum():
        return np.eye(rows.shape[0])
    parts = [rows[:, used]]
    whitening, error = whiten(parts, noise)
    if error > -50:
        return None
    return np.linalg.qr(parts[0].to_floats(whitening.shift))[0]


def _as_fixed(factor: np.ndarray) -> Fixed:
    return Fixed.from_words(factor[None], 0)
