"""Whitening: the change of unknowns that makes nearly dependent columns orthonormal.

For a matrix A of rows in high precision, we seek an upper triangular T such that

    x = T y,   (A T)^T (A T) = 1.

With a QR decomposition A = Q R that would be T = R**-1, but a decomposition in high precision is
slow, and one in doubles resolves a condition number of only about 2**50. So T is built in passes:

    R from the QR decomposition, in doubles, of A with the extra rows 2**-50 |A| times the identity,
    F = R**-1, scaled by a power of two and rounded to integers,
    A -> A F, in high precision.

Here |A| is the length of the longest column. The extra rows keep R invertible where A is singular
to rounding. Each pass takes up to 50 bits off the condition number, and the passes end when one of
them has resolved all that was left. The result is

    T = 2**shift F_1 F_2 ... F_n.

The errors of the decompositions only affect how nearly orthonormal the columns are. T itself is
known exactly, so the problem in y is the same as that in x. But T also amplifies the errors of A,
and that is why A needs high precision. Here `noise` is log2 of the absolute error of an entry
before whitening, and the returned `error` is the same for A T, whose entries are at most about 1.

`whiten` makes the passes over A itself. `whiten_roughly` makes them over a sketch of A (see
`sketch`), and `polished` then finishes the work in doubles.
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

_DOUBLE_BITS = 53
# A pass resolves a condition number of up to 2**50, which stays a little clear of rounding.
_BITS_PER_PASS = 50
# A pass that sees a condition number below 2**42 leaves the columns orthonormal to 2**(42 - 53).
_RESOLVED_BITS = 42
# Rounding a factor to integers must not undo its work, so its largest entry has _SPARE_BITS more
# bits than the condition number that its pass sees. It has at most _FACTOR_BITS, to fit an int64.
_FACTOR_BITS, _SPARE_BITS = 61, 20
# Whitened entries are about 1 at most, or a few bits more before the last pass. So they stay well
# below 2**20, and a product is cheaper if it is told so (see `times_triangle`).
_MOST_BITS = 20
# A sketch pays if it has at least this many times fewer rows. The value is empirical.
_LEAST_SAVING = 2.5
# Polishing amplifies the rounding errors of the rows by their condition number, so it is refused
# above this one. A sketch leaves about ten.
_MOST_ROUGH = 64
# Whitened rows are computed to this many binary places, a few more than their doubles keep.
_FLOAT_PLACES = 60
# The growth of the errors is estimated on this many random rows. It is needed only to a few bits.
_PROBES = 4
# The basis that `column_space` returns must be right to this many bits, nearly all of a double's.
_BASIS_BITS = 50
# Products are rounded this many bits below the error that they already have, to add little to it.
_GUARD_BITS = 6


@dataclass(frozen=True)
class Whitening:
    """The matrix T of x = T y: 2**shift times the product of `factors`.

    The factors are upper triangular matrices of int64. With no factors and no shift, T is the
    identity. Rows in high precision are multiplied by the factors only, and the power of two is
    applied when they are rounded.
    """

    factors: tuple[np.ndarray, ...]
    shift: int

    @cached_property
    def product(self) -> Fixed:
        """Return the exact product of the factors, of which there must be at least one.

        Forming it costs as much as applying the factors to a square matrix, so it pays only for
        more rows than that.
        """
        blocks = _slabs(_as_fixed(self.factors[0]))
        for factor in self.factors[1:]:
            times_triangle(blocks, _as_fixed(factor), 0)
        return concatenate(blocks)

    def followed_by(self, later: "Whitening") -> "Whitening":
        """Return this whitening and then `later`, as one.

        `later` must have been found on rows times the product of these factors, without 2**shift.
        Its own shift is therefore that of the whole.
        """
        return Whitening(self.factors + later.factors, later.shift) if self.factors else later

    def apply(self, rows: Fixed, bits: int) -> Fixed:
        """Return rows @ T / 2**shift, so precisely that rows @ T has `bits` binary places."""
        # Each product is rounded finely enough for the later factors to amplify its error.
        growth = [math.log2(np.abs(f).max()) + math.log2(len(f)) for f in self.factors]
        blocks = [rows]
        for index, factor in enumerate(self.factors):
            error = -bits - self.shift - sum(growth[index + 1 :])
            times_triangle(blocks, _as_fixed(factor), math.floor(error / LIMB_BITS) - 1)
        return blocks[0]

    def floats(self, rows: Fixed) -> np.ndarray:
        """Return rows @ T as doubles."""
        return self.apply(rows, _FLOAT_PLACES).to_floats(self.shift)

    def unwhiten(self, y: np.ndarray) -> Fixed:
        """Return x = T y exactly, for doubles y. Both are [unknown, solution]."""
        limbs, bits = divmod(self.shift, LIMB_BITS)
        x = Fixed.from_floats(np.ldexp(y, bits))
        for factor in reversed(self.factors):
            x = matmul(_as_fixed(factor), x)
        return Fixed(x.limbs, x.low + limbs)


def whiten(parts: list[Fixed], noise: float) -> tuple[Whitening, float]:
    """Whiten the matrix A whose slabs of rows are `parts`. Return T and log2 of the error of A T.

    Each slab in the list is replaced by its product with T / 2**shift. `noise` is log2 of the error
    of the entries of A. If the returned error is positive, the columns are dependent within their
    errors, and the passes were given up.
    """
    size = parts[0].shape[1]
    # The errors of A are like random rows, so these probes measure how much T amplifies them.
    probes = Fixed.from_floats(np.random.default_rng(0).choice([-1.0, 1.0], (_PROBES, size)))
    factors = []
    while True:
        scale = math.ceil(max(part.magnitude() for part in parts))
        rows = np.concatenate([part.to_floats(-scale) for part in parts])
        longest = math.sqrt(np.einsum("ij,ij->j", rows, rows).max())
        triangle = triangular_factor(rows, math.ldexp(longest, -_BITS_PER_PASS))
        del rows
        # Whitening needs an inverse X for which R X is close to 1. LAPACK's own inverse, dtrtri,
        # ensures that only for X R.
        inverse = solve_triangular(triangle, np.eye(size))
        reach = float(np.abs(inverse).max())
        # This estimates log2 of the condition number, as far as the pass can see it.
        seen = math.log2(reach * longest)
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
    """Do as `whiten` does, but find T on a sketch if there are enough rows for that to pay.

    The rows are then multiplied only once, by the product of all the factors. The price is that the
    singular values of A T are not 1, but lie between about 0.3 and 4.
    """
    if not _is_tall(parts):
        return whiten(parts, noise)
    whitening, error = whitening_of(parts, noise)
    # The rows' errors may exceed 1 after whitening, which is for the caller to report.
    bound = _MOST_BITS + max(0, error) - whitening.shift
    times_triangle(parts, whitening.product, _low_for(error - whitening.shift), bound)
    return whitening, error


def whitening_of(parts: Sequence[Fixed], noise: float) -> tuple[Whitening, float]:
    """Return the T and the error of `whiten_roughly`, but leave the rows as they are."""
    if not _is_tall(parts):
        return whiten(list(parts), noise)
    found, error = whiten(_slabs(sketch(parts)), noise)
    # The columns of A are shorter than those of its sketch, so T is scaled up to match.
    return Whitening(found.factors, found.shift + GAIN_BITS), error + GAIN_BITS


def polished(
    whitening: Whitening, parts: Sequence[np.ndarray], others: Sequence[np.ndarray] = ()
) -> Whitening | None:
    """Finish a rough whitening in doubles, and return it with one more factor.

    `parts` are the roughly whitened rows, with the unknowns on their last axis. The new factor is
    the inverse of the Cholesky factor of their Gram matrix, so it makes their columns orthonormal.
    It is applied in place, to `parts` and also to the rows in `others`.

    If the rows are so badly conditioned that this would lose digits, change nothing, and return
    None.
    """
    size = parts[0].shape[-1]
    gram = sum(gram_of(part.reshape(-1, size)) for part in parts if part.size)
    triangle, failed = lapack.dpotrf(gram)
    if failed:
        return None
    inverse = solve_triangular(triangle, np.eye(size))
    if np.linalg.norm(triangle, axis=0).max() * np.abs(inverse).max() > _MOST_ROUGH:
        return None
    # Integers of 53 bits are exact both as doubles and as int64, so the factor that is stored is
    # the one that is applied.
    exponent = _DOUBLE_BITS - math.frexp(np.abs(inverse).max())[1]
    factor = np.rint(np.ldexp(inverse, exponent))
    for part in (part for part in (*parts, *others) if part.size):
        columns = part.reshape(-1, size).T
        turned = blas.dtrmm(2.0**-exponent, factor, columns, trans_a=True, overwrite_b=True)
        part[...] = turned.T.reshape(part.shape)
    return Whitening((*whitening.factors, factor.astype(np.int64)), whitening.shift - exponent)


def column_space(rows: Fixed, noise: float) -> np.ndarray | None:
    """Return orthonormal columns, in doubles, whose span contains the columns of `rows`.

    `noise` is log2 of the error of the entries. Return None if that error is too large for the span
    to be known to double precision.
    """
    # Columns that are exactly zero add nothing to the span, and could not be whitened.
    used = rows.limbs.any(axis=(0, 1))
    if rows.shape[0] <= used.sum():
        return np.eye(rows.shape[0])
    parts = [rows[:, used]]
    whitening, error = whiten(parts, noise)
    if error > -_BASIS_BITS:
        return None
    return np.linalg.qr(parts[0].to_floats(whitening.shift))[0]


def _is_tall(parts: Sequence[Fixed]) -> bool:
    """Tell whether there are so many rows that a sketch of them pays."""
    rows = sum(part.shape[0] for part in parts)
    return rows >= _LEAST_SAVING * sketch_size(rows, parts[0].shape[1])


def _low_for(error: float) -> int:
    """Return the weight of the lowest limb worth keeping in numbers with an error of 2**error."""
    return math.floor((error - _GUARD_BITS) / LIMB_BITS)


def _slabs(rows: Fixed) -> list[Fixed]:
    step = slab_rows()
    return [rows[start : start + step].compact() for start in range(0, rows.shape[0], step)]


def _as_fixed(factor: np.ndarray) -> Fixed:
    return Fixed.from_words(factor[None], 0)
