"""Each wave's block of rows as an orthonormal basis in doubles times an exact lift."""

import numpy as np

from dispboot.assembly.rows import MAX_BITS, SLAB_ROWS, Blocks, Rows
from dispboot.assembly.whitening import column_space
from dispboot.errors import PrecisionError
from dispboot.precision.fixed import Fixed, concatenate, low_for, scattered
from dispboot.precision.products import matmul, shifted_rows

# Bounds beyond this never bind, and would overflow.
_FAR_BOUND = 1e150


def compressed_blocks(rows: Rows, shifts: np.ndarray) -> tuple[Blocks, np.ndarray, list[Fixed]]:
    """The blocks; with their rows times 2**shifts [wave, row], the bases and slabs of the lifts."""
    largest = int(shifts.max(initial=0))
    bits = rows.bits + largest
    while True:
        blocks = rows.blocks(rows.grid(), rows.linear_grid(), bits)
        magnified = list(map(shifted_rows, blocks.rows, shifts))
        if bases := _column_spaces(magnified, 4 + largest - bits):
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
    lifts = [
        scattered(matmul(Fixed.from_floats(basis.T, -3), block, low), columns, rows.size)
        for basis, block, columns in zip(padded, magnified, blocks.columns, strict=True)
    ]
    step = max(1, SLAB_ROWS // width)
    return blocks, padded, [concatenate(lifts[i : i + step]) for i in range(0, len(lifts), step)]


def bounds_of(blocks: Blocks, magnified: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lower and upper bounds times 4**magnified, in doubles: [wave, bounded form]."""
    bounds = np.clip(np.array([blocks.lower.T, blocks.upper.T], float), -_FAR_BOUND, _FAR_BOUND)
    lower, upper = np.ldexp(bounds, 2 * magnified)
    return lower, upper


def _column_spaces(blocks: list[Fixed], noise: float) -> list[np.ndarray] | None:
    """None if a block needs more bits. In the plain ansatz every wave has the same block."""
    bases: list[np.ndarray] = []
    for index, block in enumerate(blocks):
        repeated = index and np.array_equal(block.limbs, blocks[index - 1].limbs)
        basis = bases[-1] if repeated else column_space(block, noise)
        if basis is None:
            return None
        bases.append(basis)
    return bases
