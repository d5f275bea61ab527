"""A few random sums of many rows, which stand for all of them.

Each row is added, with a random sign, to some of the sums. Then every combination of the columns
keeps its length within a small factor, however dependent they are, since the sums are exact.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dispboot.precision.fixed import Fixed
from dispboot.threads import in_threads

_SUMS_OF_A_ROW = 8
# log2 of the factor by which a sketch's columns are typically longer.
GAIN_BITS = 1
# This many limbs add up within an int32.
_MOST_TERMS = 2000


def sketch_size(rows: int, columns: int) -> int:
    """With this many sums, the lengths change by factors that differ by less than ten."""
    by_group = max((1.5 * columns + 256) / _SUMS_OF_A_ROW, rows / _MOST_TERMS)
    return _SUMS_OF_A_ROW * math.ceil(by_group)


def sketch(parts: Sequence[Fixed]) -> Fixed:
    rows, columns = sum(part.shape[0] for part in parts), parts[0].shape[1]
    size, rng = sketch_size(rows, columns) // _SUMS_OF_A_ROW, np.random.default_rng(0)
    groups = []
    for _ in range(_SUMS_OF_A_ROW):
        signs = rng.choice(np.array([-1, 1], np.int32), rows)
        places = rng.permutation(rows) % size, np.arange(rows)
        groups.append(sparse.csr_array((signs, places), (size, rows)))
    sums = sparse.vstack(groups, format="csr")

    def of_limb(weight: int) -> np.ndarray:
        having = [part.low <= weight < part.high for part in parts]
        if not any(having):
            return np.zeros((sums.shape[0], columns), np.int32)
        limbs = [p.limbs[weight - p.low] for p, has in zip(parts, having, strict=True) if has]
        own = sums[:, np.repeat(having, [part.shape[0] for part in parts])]
        return own @ np.concatenate(limbs, dtype=np.int32, casting="unsafe")

    low, high = min(part.low for part in parts), max(part.high for part in parts)
    return Fixed.from_sums(in_threads(of_limb, range(low, high)), low)
