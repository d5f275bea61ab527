"""The Cauchy matrix, in fixed point:

    C[i, k] = a_k / (x_k - y_i).

It is the kernel of a dispersion integral with nodes x, weights a and poles y, and it is most of a
table's work outside the matrix products. It is computed in integers, which are twice as fast as
MPFR numbers. Each entry is then the exact quotient rounded down, and does not depend on which rows
are computed together.
"""

import gmpy2

from dispboot.precision.fixed import LIMB_BITS, Fixed
from dispboot.precision.reals import Reals

# The first try has room for entries of at least 2**24. More room would slow every matrix down, and
# less would make more of them start again. The value is empirical.
_USUAL_BITS = 24
# If an entry overflows, the next try gives each entry this many more 64-bit words.
_MORE_WORDS = 2


def cauchy(numerators: Reals, columns: Reals, rows: Reals, low: int) -> Fixed:
    """Return C [i, k] down to the limb `low`, for a = numerators, x = columns and y = rows."""
    zero = gmpy2.mpfr(0)  # Adding it converts a number, ten times as fast as `mpfr` does.
    a, x, y = (
        [value.as_mantissa_exp() for value in values + zero]
        for values in (numerators, columns, rows)
    )
    shift = -LIMB_BITS * low
    # With these places x and y are even integers, and a quotient is in units of the limb `low`.
    places = max(_places(x), _places(y)) + 1
    pairs = list(zip(_integers(a, places + shift), _integers(x, places), strict=True))
    width = max(0, shift + _USUAL_BITS) // 64 + 1
    while True:
        try:
            data = b"".join([_row(pairs, pole, 8 * width) for pole in _integers(y, places)])
        except OverflowError:
            width += _MORE_WORDS
        else:
            return Fixed.from_bytes(data, (len(y), len(x)), width, low)


def _row(pairs: list[tuple[int, int]], y: int, size: int) -> bytes:
    """Return one row of C, as signed little-endian integers of `size` bytes.

    Each entry is a single expression, so that gmpy2 reuses the memory of its temporary numbers.
    """
    return b"".join([(a // (x - y)).to_bytes(size, "little", signed=True) for a, x in pairs])


def _places(numbers: list[tuple[int, int]]) -> int:
    """Return the binary places that hold all the numbers (mantissa, exponent) exactly."""
    return max((-exponent for mantissa, exponent in numbers if mantissa), default=0)


def _integers(numbers: list[tuple[int, int]], places: int) -> list[int]:
    """Return the numbers (mantissa, exponent) times 2**places, as integers.

    One that is no integer becomes the odd one beside it. It then lies between the same two even
    integers, so its quotient by an even integer is rounded down to the same result.
    """
    return [m << up if (up := e + places) >= 0 else _odd_beside(m, -up) for m, e in numbers]


def _odd_beside(mantissa: int, down: int) -> int:
    """Return mantissa / 2**down if that is an integer, and else the odd integer next to it."""
    whole = mantissa >> down
    return whole if whole << down == mantissa else whole | 1
