"""Matrix products of fixed-point numbers, on BLAS.

Up to 2**13 limb products add up exactly in a float64, so a product is a few calls of dgemm and
gives the same bits on any BLAS and thread count. Large products go through residues instead.
"""

import math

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
# Just under 2**13, to leave room for the carry from the limb below.
_EXACT_TERMS = 8000
# Converting one entry to or from one residue takes as long as this many of dgemm's multiply-adds.
_CONVERSION = 40
_LEAST_SIDE = 16
_PANEL = 320
_WRAP_MARGIN = 8


def matmul(left: Fixed, right: Fixed, low: int | None = None) -> Fixed:
    """The product over the last two axes: exact, or to a few units of the limb `low`."""
    left, right = left.trimmed(), right.trimmed()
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

    # With the limbs side by side along the inner axis, one of them in reverse order, all the
    # pairs of one weight are a single product of contiguous slices.
    wide = np.moveaxis(left.limbs, 0, -2).astype(np.float64, order="C")
    wide = wide.reshape(*left.shape[:-1], len(left.limbs) * inner)
    tall = np.moveaxis(right.limbs[::-1], 0, -3).astype(np.float64, order="C")
    tall = tall.reshape(*right.shape[:-2], len(right.limbs) * inner, shape[-1])

    limbs = np.empty((last + 3 - first, *shape), np.float32)
    carry, partial = np.zeros(shape), np.empty(shape)
    for weight in range(first, last + 1):
        start = max(left.low, weight - right.high + 1)
        terms = (min(left.high - 1, weight - right.low) + 1 - start) * inner
        a = wide[..., (start - left.low) * inner :][..., :terms]
        b = tall[..., (right.high - 1 - weight + start) * inner :, :][..., :terms, :]
        overflow = None
        for begin in range(0, terms, _EXACT_TERMS):
            if begin:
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


def times_triangle(blocks: list[Fixed], triangle: Fixed, low: int, bound: float = math.inf) -> None:
    """Replace each block of rows by its product with an upper triangle, at half the full cost.

    If the terms are known to cancel to well below 2**bound, it costs less.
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
    # A result beyond the bound wraps round, to anywhere below it.
    if max(block.magnitude() for block in blocks) > bound - _WRAP_MARGIN:
        raise PrecisionError("a product did not cancel as far as it should")


def _by_panels(rows: Fixed, triangle: Fixed, low: int) -> Fixed:
    spans = panel_spans(triangle.shape[0], _PANEL)
    panels = [matmul(rows[:, :end], triangle[:end, start:end], low) for start, end in spans]
    return concatenate(panels, axis=1)


def outer(left: Fixed, right: Fixed, low: int) -> Fixed:
    """Row by row, every entry of `left` times every entry of `right`: [n, p * q]."""
    product = matmul(left[:, :, None], right[:, None, :], low)
    return product.reshape(left.shape[0], left.shape[1] * right.shape[1])


def scaled_rows(rows: Fixed, factors: Reals, low: int) -> Fixed:
    """Each row, or the only one, times its factor."""
    return outer(Fixed.from_reals(factors[:, None], low - 2), rows.stretched(len(factors)), low)


def shifted_rows(rows: Fixed, shifts: np.ndarray) -> Fixed:
    """Each row times 2**shift, exactly."""
    if not shifts.any():
        return rows
    powers = Fixed.from_floats(np.ldexp(1.0, shifts), int(shifts.min()) // LIMB_BITS)
    return outer(powers[:, None], rows, rows.low + powers.low)


def _residues_pay(left: Fixed, right: Fixed, first: int) -> bool:
    (rows, inner), columns = left.shape[-2:], right.shape[-1]
    if min(rows, inner, columns) < _LEAST_SIDE:
        return False
    weights = np.add.outer(range(left.low, left.high), range(right.low, right.high))
    calls = moduli_needed(LIMB_BITS * (len(left.limbs) + len(right.limbs) - 1), inner)
    overhead = _CONVERSION * (1 / rows + 1 / inner + 1 / columns)
    return calls * (1 + overhead) < (weights >= first).sum()


def _split(partial: np.ndarray, carry: np.ndarray, limb: np.ndarray) -> None:
    """Write partial + carry as limb + 2**21 carry, in place."""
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
