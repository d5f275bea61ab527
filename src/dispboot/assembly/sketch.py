"""A sketch: a few random sums of many rows, which stand for all of them in whitening.

The sketch of a tall matrix A is S A, where the sparse matrix S adds each row of A, with random
signs, to 8 of the sums. If there are somewhat more sums than A has columns, then with high
probability

    |S A x| = sqrt(8) |A x|   within a small factor, for all x at once.

So a T that makes the columns of S A T orthonormal leaves A T well conditioned, and it is much
cheaper to find. This holds however dependent the columns of A are, because the sums are exact.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dispboot.precision.fixed import Fixed
from dispboot.threads import in_threads

# Each row enters this many sums. More cost time, but make it less likely that the sketch loses a
# direction which only a few rows decide. The value is empirical.
_SUMS_OF_A_ROW = 8
# A sketch's columns are typically longer by sqrt(_SUMS_OF_A_ROW). This is its log2, rounded down.
GAIN_BITS = 1
# A sum has at most this many terms, so that their limbs of up to 2**20 add up within an int32.
_MOST_TERMS = 2000
# A sketch has this many sums for each column, and so many more. Empirically, |S A x| / |A x| then
# varies with x by about a factor of ten. More sums would narrow that, and take longer to whiten.
_SUMS_PER_COLUMN, _EXTRA_SUMS = 1.5, 256


def sketch_size(rows: int, columns: int) -> int:
    """Return the number of sums in the sketch of a matrix of this shape."""
    by_group = max((_SUMS_PER_COLUMN * columns + _EXTRA_SUMS) / _SUMS_OF_A_ROW, rows / _MOST_TERMS)
    return _SUMS_OF_A_ROW * math.ceil(by_group)


def sketch(parts: Sequence[Fixed]) -> Fixed:
    """Return S A, [sum, column], where A is the slabs `parts` one below the other.

    The sums come in groups, and each row enters one random sum of each group. The seed is
    fixed, so that the same rows always give the same sketch.
    """
    rows, columns = sum(part.shape[0] for part in parts), parts[0].shape[1]
    size, rng = sketch_size(rows, columns) // _SUMS_OF_A_ROW, np.random.default_rng(0)
    groups = []
    for _ in range(_SUMS_OF_A_ROW):
        signs = rng.choice(np.array([-1, 1], np.int32), rows)
        places = rng.permutation(rows) % size, np.arange(rows)
        groups.append(sparse.csr_array((signs, places), (size, rows)))
    sums = sparse.vstack(groups, format="csr")

    def of_limb(weight: int) -> np.ndarray:
        """Return S times the limbs of this weight, without carrying."""
        having = [part.low <= weight < part.high for part in parts]
        if not any(having):
            return np.zeros((sums.shape[0], columns), np.int32)
        limbs = [p.limbs[weight - p.low] for p, has in zip(parts, having, strict=True) if has]
        own = sums[:, np.repeat(having, [part.shape[0] for part in parts])]
        return own @ np.concatenate(limbs, dtype=np.int32, casting="unsafe")

    low, high = min(part.low for part in parts), max(part.high for part in parts)
    return Fixed.from_sums(in_threads(of_limb, range(low, high)), low)
