"""The matrix of a_k / (x_k - y_i), which is most of the work outside the matrix products.

It is taken in integers, which are twice as fast as MPFR numbers. Each entry is then the exact
quotient rounded down, and does not depend on which rows come together.
"""

import gmpy2

from dispboot.precision.fixed import LIMB_BITS, Fixed
from dispboot.precision.reals import Reals

# Entries above this size take another try.
_USUAL_BITS = 24


def cauchy(numerators: Reals, columns: Reals, rows: Reals, low: int) -> Fixed:
    """[i, k], to the limb `low`."""
    a, x, y = (
        [gmpy2.mpfr(value).as_mantissa_exp() for value in values]
        for values in (numerators, columns, rows)
    )
    shift = -LIMB_BITS * low
    places = max(_places(a) - shift, _places(x), _places(y))
    pairs = list(zip(_integers(a, places + shift), _integers(x, places), strict=True))
    width = max(0, shift + _USUAL_BITS) // 64 + 1
    while True:
        try:
            data = b"".join([_row(pairs, pole, 8 * width) for pole in _integers(y, places)])
        except OverflowError:
            width += 2
        else:
            return Fixed.from_bytes(data, (len(y), len(x)), width, low)


def _row(pairs: list[tuple[int, int]], y: int, size: int) -> bytes:
    """One expression, so that gmpy2 reuses the memory of each number."""
    return b"".join([(a // (x - y)).to_bytes(size, "little", signed=True) for a, x in pairs])


def _places(numbers: list[tuple[int, int]]) -> int:
    return max((-exponent for mantissa, exponent in numbers if mantissa), default=0)


def _integers(numbers: list[tuple[int, int]], places: int) -> list[int]:
    return [m and m << (e + places) for m, e in numbers]
