"""Each wave's block of rows as an orthonormal basis in doubles times an exact lift."""

import numpy as np

from dispboot.assembly.rows import MAX_BITS, Blocks, Rows, slab_rows
from dispboot.assembly.whitening import Whitening, column_space
from dispboot.errors import PrecisionError
from dispboot.precision.fixed import Fixed, concatenate, low_for, scattered
from dispboot.precision.products import matmul, shifted_rows
from dispboot.threads import in_threads

# Bounds beyond this never bind, and would overflow.
_FAR_BOUND = 1e150


def compressed_blocks(rows: Rows, shifts: np.ndarray) -> tuple[Blocks, np.ndarray, list[Fixed]]:
    """The blocks; with their rows times 2**shifts [wave, row], each wave's basis and lift."""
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
    pairs = zip(padded, magnified, strict=True)
    return blocks, padded, [matmul(Fixed.from_floats(b.T, -3), block, low) for b, block in pairs]


def whitened_lifts(
    lifts: list[Fixed], columns: list[list[int]], size: int, whitening: Whitening, bits: int
) -> list[Fixed]:
    """In slabs, as `Whitening.apply` gives them. Each takes only its own rows of T."""
    if not lifts:
        return []
    low = low_for(bits + whitening.shift) - 1
    product = whitening.product if whitening.factors else None

    def whitened(wave: int) -> Fixed:
        lift, own = lifts[wave], columns[wave]
        return matmul(lift, product[own], low) if product else scattered(lift, own, size)

    rows, step = in_threads(whitened, range(len(lifts))), max(1, slab_rows() // lifts[0].shape[0])
    return [concatenate(rows[start : start + step]) for start in range(0, len(rows), step)]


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
