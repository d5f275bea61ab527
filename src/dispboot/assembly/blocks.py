"""Factor each wave's block of rows into an orthonormal basis and a lift.

A block B (see `dispboot.assembly`) has a row for each energy, but only a column for each of the
wave's own unknowns. Let the *basis* Q have orthonormal columns that span those of B. Then

    B = Q L,   with the *lift* L = Q^T B,   and   |B x| = |L x| for every x.

So whitening may take L, which has no more rows than B has columns, in the place of B. That matters
because whitening mixes all the unknowns: B T would be a dense row for each energy, while Q (L T)
has only the few dense rows of L T. The solver keeps this factored form.

Q is found after B has been whitened on its own, so in doubles it spans every B x to a relative
1e-15 or so, however small B x is. L inherits the near dependence of the columns of B, and stays in
high precision until it has been whitened.
"""

import numpy as np

from dispboot.assembly.rows import MAX_BITS, Blocks, Rows, slab_rows
from dispboot.assembly.whitening import Whitening, column_space
from dispboot.errors import PrecisionError
from dispboot.precision.fixed import Fixed, concatenate, low_for, scattered
from dispboot.precision.products import matmul, shifted_rows
from dispboot.threads import in_threads

# The method has divided each bound by its wave's scale, which can be tiny. Bounds beyond this size
# never bind, and are clipped to it so that they do not overflow.
_FAR_BOUND = 1e150
# This many of the last bits of a block's entries are taken to be rounding errors.
_NOISY_BITS = 4
# A basis enters its lift with three limbs after the point. Those 63 bits are more than it has.
_BASIS_LOW = -3


def compressed_blocks(rows: Rows, shifts: np.ndarray) -> tuple[Blocks, np.ndarray, list[Fixed]]:
    """Return the blocks on the problem's grids, and the bases and lifts of the magnified blocks.

    Magnifying multiplies each row by 2**shifts [wave, row]; the returned blocks are without it.
    The bases are [wave, row, combination], padded with zero columns to a common width. Each lift is
    [combination, own unknown], and there are none if the blocks are empty.

    The blocks are computed again with twice the bits until Q is right in double precision.
    """
    largest = int(shifts.max(initial=0))
    # Magnifying a row magnifies its errors too, so the blocks need that many more bits.
    bits = rows.bits + largest
    while True:
        blocks = rows.blocks(rows.grid(), rows.linear_grid(), bits)
        magnified = list(map(shifted_rows, blocks.rows, shifts))
        if bases := _column_spaces(magnified, _NOISY_BITS + largest - bits):
            break
        if bits > MAX_BITS:
            raise PrecisionError(
                "the basis functions of a wave are dependent on this grid: raise ns or lower kmax"
            )
        bits *= 2
    width = max(basis.shape[1] for basis in bases)
    padded = np.array([np.pad(basis, ((0, 0), (0, width - basis.shape[1]))) for basis in bases])
    if not width:
        return blocks, padded, []
    low = low_for(bits - largest)
    pairs = zip(padded, magnified, strict=True)
    return blocks, padded, [matmul(Fixed.from_floats(q.T, _BASIS_LOW), b, low) for q, b in pairs]


def whitened_lifts(
    lifts: list[Fixed], columns: list[list[int]], size: int, whitening: Whitening, bits: int
) -> list[Fixed]:
    """Return the lifts times T / 2**shift, as slabs whose rows run over wave and then combination.

    `columns` lists each wave's own unknowns among all `size` of them, and only those rows of T
    enter its product. As with `Whitening.apply`, the result has `bits` binary places once it is
    multiplied by 2**shift.
    """
    if not lifts:
        return []
    low = low_for(bits + whitening.shift) - 1
    product = whitening.product if whitening.factors else None

    def whitened(wave: int) -> Fixed:
        lift, own = lifts[wave], columns[wave]
        return matmul(lift, product[own], low) if product else scattered(lift, own, size)

    rows, step = in_threads(whitened, range(len(lifts))), max(1, slab_rows() // lifts[0].shape[0])
    return [concatenate(rows[start : start + step]) for start in range(0, len(rows), step)]


def bounds_of(blocks: Blocks, exponents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower and upper bounds times 4**exponents, as doubles [wave, bounded form]."""
    bounds = np.clip(np.array([blocks.lower.T, blocks.upper.T], float), -_FAR_BOUND, _FAR_BOUND)
    lower, upper = np.ldexp(bounds, 2 * exponents)
    return lower, upper


def _column_spaces(blocks: list[Fixed], noise: float) -> list[np.ndarray] | None:
    """Return an orthonormal basis for each block, or None if any block needs more bits.

    `noise` is log2 of the error of their entries. A block that equals the one before shares its
    basis: in the plain ansatz every wave has the same block.
    """
    bases: list[np.ndarray] = []
    for index, block in enumerate(blocks):
        repeated = index and np.array_equal(block.limbs, blocks[index - 1].limbs)
        basis = bases[-1] if repeated else column_space(block, noise)
        if basis is None:
            return None
        bases.append(basis)
    return bases
