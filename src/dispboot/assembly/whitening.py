"""Find unknowns y, with x = T y, in which nearly dependent rows become orthonormal columns.

A QR decomposition in double precision sees 50 bits of the dependence. Its inverse factor,
rounded to integers and applied exactly, removes them, and the step is repeated.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack, solve_triangular

from dispboot.assembly.rows import slab_rows
from dispboot.assembly.sketch import GAIN_BITS, sketch, sketch_size
from dispboot.precision.fixed import LIMB_BITS, Fixed, concatenate
from dispboot.precision.products import matmul, times_triangle
from dispboot.solvers.normal_equations import gram_of, triangular_factor

_BITS_PER_PASS = 50
# A pass that sees a condition number below this leaves the columns orthonormal to 1e-3.
_RESOLVED_BITS = 42
# A factor has this many bits, or these beyond the condition number that its pass sees.
_FACTOR_BITS, _SPARE_BITS = 61, 20
# Whitened entries are about 1 at most, and rounding adds a few bits to that.
_MOST_BITS = 20
# A sketch pays if it has this many times fewer rows.
_LEAST_SAVING = 2.5
_MOST_ROUGH, _DOUBLE_BITS = 64, 53


@dataclass(frozen=True)
class Whitening:
    """T = 2**shift times the product of `factors`, which are upper triangular, in int64."""

    factors: tuple[np.ndarray, ...]
    shift: int

    @cached_property
    def product(self) -> Fixed:
        """Of the factors, exactly. It takes as long as applying them to as many rows as columns."""
        blocks = _slabs(_as_fixed(self.factors[0]))
        for factor in self.factors[1:]:
            times_triangle(blocks, _as_fixed(factor), 0)
        return concatenate(blocks)

    def followed_by(self, later: "Whitening") -> "Whitening":
        """`later` was found on rows times the product of these factors."""
        return Whitening(self.factors + later.factors, later.shift) if self.factors else later

    def apply(self, rows: Fixed, bits: int) -> Fixed:
        """rows @ T to `bits` binary places, times 2**-shift."""
        growth = [math.log2(np.abs(f).max()) + math.log2(len(f)) for f in self.factors]
        blocks = [rows]
        for index, factor in enumerate(self.factors):
            error = -bits - self.shift - sum(growth[index + 1 :])
            times_triangle(blocks, _as_fixed(factor), math.floor(error / LIMB_BITS) - 1)
        return blocks[0]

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
        rows = np.concatenate([part.to_floats(-scale) for part in parts])
        largest = math.sqrt(np.einsum("ij,ij->j", rows, rows).max())
        floored = triangular_factor(rows, math.ldexp(largest, -_BITS_PER_PASS))
        del rows
        # Whitening needs R X = 1. LAPACK's inverse, dtrtri, ensures only X R = 1.
        inverse = solve_triangular(floored, np.eye(size))
        reach = float(np.abs(inverse).max())
        seen = math.log2(reach * largest)
        exponent = min(_FACTOR_BITS, math.ceil(seen) + _SPARE_BITS) - math.ceil(math.log2(reach))
        factors.append(np.rint(np.ldexp(inverse, exponent)).astype(np.int64))

        factor = _as_fixed(factors[-1])
        probes = matmul(probes, factor)
        error = noise + probes.magnitude()
        shift = -scale - exponent
        times_triangle(parts, factor, _low_for(error), _MOST_BITS - shift)
        if seen < _RESOLVED_BITS or error + shift > 0:
            return Whitening(tuple(factors), shift), error + shift


def whiten_roughly(parts: list[Fixed], noise: float) -> tuple[Whitening, float]:
    """The same with one pass over many rows, to singular values from 0.3 to 4."""
    if not _is_tall(parts):
        return whiten(parts, noise)
    whitening, error = whitening_of(parts, noise)
    bound = _MOST_BITS + max(0, error) - whitening.shift
    times_triangle(parts, whitening.product, _low_for(error - whitening.shift), bound)
    return whitening, error


def whitening_of(parts: Sequence[Fixed], noise: float) -> tuple[Whitening, float]:
    """What `whiten_roughly` finds, without applying it."""
    if not _is_tall(parts):
        return whiten(list(parts), noise)
    found, error = whiten(_slabs(sketch(parts)), noise)
    return Whitening(found.factors, found.shift + GAIN_BITS), error + GAIN_BITS


def polished(
    whitening: Whitening, parts: Sequence[np.ndarray], others: Sequence[np.ndarray] = ()
) -> Whitening | None:
    """Make roughly whitened rows orthonormal, in place, and take `others` to the same unknowns.

    Doubles suffice for that. None if the rows are too rough, and would lose digits.
    """
    size = parts[0].shape[-1]
    gram = sum(gram_of(part.reshape(-1, size)) for part in parts if part.size)
    triangle, failed = lapack.dpotrf(gram)
    if failed:
        return None
    inverse = solve_triangular(triangle, np.eye(size))
    if np.linalg.norm(triangle, axis=0).max() * np.abs(inverse).max() > _MOST_ROUGH:
        return None
    exponent = _DOUBLE_BITS - math.frexp(np.abs(inverse).max())[1]
    factor = np.rint(np.ldexp(inverse, exponent))
    for part in (part for part in (*parts, *others) if part.size):
        columns = part.reshape(-1, size).T
        turned = blas.dtrmm(2.0**-exponent, factor, columns, trans_a=True, overwrite_b=True)
        part[...] = turned.T.reshape(part.shape)
    return Whitening((*whitening.factors, factor.astype(np.int64)), whitening.shift - exponent)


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


def _is_tall(parts: Sequence[Fixed]) -> bool:
    rows = sum(part.shape[0] for part in parts)
    return rows >= _LEAST_SAVING * sketch_size(rows, parts[0].shape[1])


def _low_for(error: float) -> int:
    return math.floor((error - 6) / LIMB_BITS)


def _slabs(rows: Fixed) -> list[Fixed]:
    step = slab_rows()
    return [rows[start : start + step].compact() for start in range(0, rows.shape[0], step)]


def _as_fixed(factor: np.ndarray) -> Fixed:
    return Fixed.from_words(factor[None], 0)
