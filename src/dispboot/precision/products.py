"""Matrix products of fixed-point numbers (see `fixed`), on BLAS.

If A_i and B_j are the matrices of the limbs of weights i and j, then before carrying

    (A B)_w = sum over i + j = w of A_i B_j.

A product of two limbs is at most 2**40, so 2**13 of them add up exactly in a float64. Each weight
is therefore a call of dgemm, BLAS's matrix product, that makes no rounding error, and the result
has the same bits on any BLAS and with any number of threads. This *pairing* of limbs costs the
square of their number, so large products go through `residues` instead.
"""

import math
from collections.abc import Iterator

import numpy as np

from dispboot.errors import PrecisionError
from dispboot.precision.fixed import CARRY_SPAN, LIMB_BITS, Fixed, concatenate
from dispboot.precision.reals import Reals
from dispboot.precision.residues import (
    TriangleResidues,
    moduli_needed,
    panel_spans,
    sum_of_products,
)
from dispboot.threads import in_threads

_BASE = float(1 << LIMB_BITS)
# One call of dgemm adds up at most this many products. It is just under 2**13, to leave room for
# the carry from the limb below.
_EXACT_TERMS = 8000
# Converting one entry to or from one residue takes as long as this many of dgemm's multiply-adds.
_CONVERSION = 40
# With a side shorter than this, a product pairs its limbs without comparing the costs, since the
# conversions to residues would dominate. The value is empirical.
_LEAST_SIDE = 16
# A triangle is multiplied in panels of at most this many columns. Narrower ones skip more zeros,
# but make more and smaller calls. The value is empirical.
_PANEL = 320
# A result must stay this many bits below its bound. An entry that has wrapped round does so only
# with a chance of about 2**-8.
_WRAP_MARGIN = 8
# A row's entries amplify the rounding of its factor, so the factor keeps this many more limbs.
_SPARE_LIMBS = 2


def matmul(left: Fixed, right: Fixed, low: int | None = None) -> Fixed:
    """Return the matrix product over the last two axes. Any other axes are broadcast.

    The product is exact without `low`. With it, the result ends at the limb `low`, and pairs of
    limbs of a weight below low - 1 may be left out. Each of those is at most a quarter of a unit of
    the limb `low`, so the error is some of these units, and more in a long sum.
    """
    left, right = left.trimmed(), right.trimmed()
    # The pairs of limbs with weights from `first` to `last` are summed.
    first = left.low + right.low
    low = first if low is None else max(low, first)
    first = max(first, low - 1)
    last = left.high + right.high - 2
    *_, rows, inner = left.shape
    shape = (*np.broadcast_shapes(left.shape[:-2], right.shape[:-2]), rows, right.shape[-1])
    if last < first or not inner:
        return Fixed.zeros(shape, low)
    left = left.rounded(first - right.high + 1)
    right = right.rounded(first - left.high + 1)
    if _residues_pay(left, right, first):
        return sum_of_products([(left, right)], low)

    # Two more limbs above the weight `last` take the final carry.
    limbs = np.empty((last + 3 - first, *shape), np.float32)
    carry, partial = np.zeros(shape), np.empty(shape)
    for weight, a, b in _pairs(left, right, range(first, last + 1)):
        overflow = None
        for begin in range(0, a.shape[-1], _EXACT_TERMS):
            if begin:
                # The sum is too long for one call. Set its carry aside, and go on from its limb.
                overflow = carry if overflow is None else overflow + carry
                carry = limbs[weight - first].astype(np.float64)
            end = begin + _EXACT_TERMS
            np.matmul(a[..., begin:end], b[..., begin:end, :], out=partial)
            _split(partial, carry, limbs[weight - first])
        if overflow is not None:
            carry += overflow
    partial.fill(0)
    _split(partial, carry, limbs[-2])
    limbs[-1] = carry
    return Fixed(limbs, first).rounded(low).trimmed()


def matmul_floats(left: Fixed, right: Fixed, low: int, shift: int = 0) -> np.ndarray:
    """Return the product of `matmul` times 2**shift, in doubles. Other axes must be equal.

    This needs no carries. The weights are added from the highest down. For as long as they cancel,
    their sum is a small whole number of units, and is exact. Once it is too large for that, the
    lower weights can no longer cancel it, so its rounding is relative to the result.
    """
    if min(len(left.limbs), len(right.limbs)) * left.shape[-1] > _EXACT_TERMS:
        return matmul(left, right, low).to_floats(shift)
    first = max(left.low + right.low, low - 1)
    total = np.zeros((*left.shape[:-1], right.shape[-1]))
    for weight, a, b in _pairs(left, right, range(left.high + right.high - 2, first - 1, -1)):
        total += (a * math.ldexp(1.0, LIMB_BITS * weight + shift)) @ b
    return total


def _pairs(
    left: Fixed, right: Fixed, weights: range
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Yield each weight with two matrices, whose product sums the pairs of limbs of that weight.

    With the limbs side by side along the inner axis, one of them in reverse order, the two matrices
    are contiguous slices.
    """
    inner, columns = right.shape[-2:]
    wide = np.moveaxis(left.limbs, 0, -2).astype(np.float64, order="C")
    wide = wide.reshape(*left.shape[:-1], len(left.limbs) * inner)
    tall = np.moveaxis(right.limbs[::-1], 0, -3).astype(np.float64, order="C")
    tall = tall.reshape(*right.shape[:-2], len(right.limbs) * inner, columns)
    for weight in weights:
        start = max(left.low, weight - right.high + 1)
        terms = (min(left.high - 1, weight - right.low) + 1 - start) * inner
        a = wide[..., (start - left.low) * inner :][..., :terms]
        yield weight, a, tall[..., (right.high - 1 - weight + start) * inner :, :][..., :terms, :]


def times_triangle(blocks: list[Fixed], triangle: Fixed, low: int, bound: float = math.inf) -> None:
    """Replace each matrix in `blocks` by its product with an upper triangular matrix.

    The products end at the limb `low`. Skipping the triangle's zeros saves up to half of the work.
    If the terms are known to cancel to well below 2**bound, fewer residues are needed, which saves
    more. A result that comes near that bound raises `PrecisionError`.
    """
    blocks[:] = (block.rounded(low - triangle.high) for block in blocks)
    largest = max(blocks, key=lambda block: block.limbs.size)
    triangle = triangle.rounded(low - 1 - max(block.high for block in blocks))
    pays = _residues_pay(largest, triangle, low - 1)
    residues = TriangleResidues(triangle, blocks, low, bound) if pays else None

    def multiply(index: int) -> None:
        block = blocks[index]
        blocks[index] = residues.times(block) if residues else _by_panels(block, triangle, low)

    in_threads(multiply, range(len(blocks)))
    # Residues give a result only modulo the product of their primes. One beyond the bound wraps
    # round to an arbitrary value, which is unlikely to be far below the bound.
    if max(block.magnitude() for block in blocks) > bound - _WRAP_MARGIN:
        raise PrecisionError("a product did not cancel as far as it should")


def _by_panels(rows: Fixed, triangle: Fixed, low: int) -> Fixed:
    """Return rows @ triangle, by panels of columns that each end at the diagonal."""
    spans = panel_spans(triangle.shape[0], _PANEL)
    panels = [matmul(rows[:, :end], triangle[:end, start:end], low) for start, end in spans]
    return concatenate(panels, axis=1)


def outer(left: Fixed, right: Fixed, low: int) -> Fixed:
    """Return the outer product of each pair of rows: left[n, i] right[n, j] as [n, (i, j)]."""
    product = matmul(left[:, :, None], right[:, None, :], low)
    return product.reshape(left.shape[0], left.shape[1] * right.shape[1])


def scaled_rows(rows: Fixed, factors: Reals, low: int) -> Fixed:
    """Return each row times its factor. A single row is repeated for all the factors."""
    column = Fixed.from_reals(factors[:, None], low - _SPARE_LIMBS)
    return outer(column, rows.stretched(len(factors)), low)


def shifted_rows(rows: Fixed, shifts: np.ndarray) -> Fixed:
    """Return each row times 2**shift, exactly, with one of `shifts` for each row."""
    if not shifts.any():
        return rows
    powers = Fixed.from_floats(np.ldexp(1.0, shifts), int(shifts.min()) // LIMB_BITS)
    return outer(powers[:, None], rows, rows.low + powers.low)


def _residues_pay(left: Fixed, right: Fixed, first: int) -> bool:
    """Tell whether residues are faster than pairing the limbs from the weight `first` up.

    Both costs are counted in products of one matrix of limbs with another.
    """
    (rows, inner), columns = left.shape[-2:], right.shape[-1]
    if min(rows, inner, columns) < _LEAST_SIDE:
        return False
    weights = np.add.outer(range(left.low, left.high), range(right.low, right.high))
    calls = moduli_needed(LIMB_BITS * (len(left.limbs) + len(right.limbs) - 1), inner)
    overhead = _CONVERSION * (1 / rows + 1 / inner + 1 / columns)
    return calls * (1 + overhead) < (weights >= first).sum()


def _split(partial: np.ndarray, carry: np.ndarray, limb: np.ndarray) -> None:
    """Write partial + carry as limb + 2**21 carry, in place. `partial` is overwritten too."""
    sums, carries, digits = partial.reshape(-1), carry.reshape(-1), limb.reshape(-1)
    scratch = np.empty(min(sums.size, CARRY_SPAN))
    for start in range(0, sums.size, CARRY_SPAN):
        span = slice(start, start + CARRY_SPAN)
        total, above = sums[span], carries[span]
        total += above
        np.multiply(total, 1 / _BASE, out=above)
        np.rint(above, out=above)
        total -= np.multiply(above, _BASE, out=scratch[: len(total)])
        digits[span] = total
