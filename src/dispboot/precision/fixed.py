"""Arrays of big fixed-point numbers.

A number is written in base 2**21, with signed digits that are called *limbs*:

    number = sum_i limbs[i] * 2**(21 * (low + i)),   |limbs[i]| <= 2**20.

The *weight* of limb i is low + i, and "the limb w" is the one of weight w, whose unit is 2**(21 w).
All the numbers of an array have the same weights. So the limbs of one weight are an ordinary
array, and BLAS can multiply such arrays exactly (see `products`).

Precision is absolute, not relative. An operation that rounds is told `low`, the weight of the
lowest limb to keep, and `low_for` gives that weight for a number of binary places.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import gmpy2
import numpy as np

from dispboot.precision.reals import Reals

# With 21 bits a limb is exact in a float32, three limbs fit an int64, and 2**13 products of two
# limbs add up exactly in a float64.
LIMB_BITS = 21
_BASE = float(1 << LIMB_BITS)
_HALF = 1 << (LIMB_BITS - 1)
# Carries run over this many numbers at a time, to stay in cache.
CARRY_SPAN = 1 << 15
# For the same reason, this many numbers at a time are cut into limbs.
_CUT_SPAN = 1 << 11
_LIMBS_PER_WORD = 3
_DOUBLE_BITS = 53
# All the limbs below a given one add up to less than this many of its units.
_TAIL = 0.51


def low_for(bits: int) -> int:
    """Return the weight of the lowest limb of a number with at least `bits` binary places."""
    return -bits // LIMB_BITS


@dataclass(frozen=True)
class Fixed:
    """An array of fixed-point numbers.

    Indexing, `shape`, `reshape` and `transpose` refer to the array's own axes, not to that of the
    limbs. Sums and differences are exact.
    """

    limbs: np.ndarray  # float32 [limb, ...], lowest limb first
    low: int  # the weight of the lowest limb

    @property
    def shape(self) -> tuple[int, ...]:
        return self.limbs.shape[1:]

    @property
    def high(self) -> int:
        """Return the weight just above that of the highest limb."""
        return self.low + len(self.limbs)

    @staticmethod
    def zeros(shape: Sequence[int], low: int = 0) -> "Fixed":
        return Fixed(np.zeros((1, *shape), np.float32), low)

    @staticmethod
    def from_integers(values: np.ndarray, low: int) -> "Fixed":
        """Convert an object array of integers, which count units of the limb `low`."""
        return Fixed(Fixed.from_reals(values, 0).limbs, low)

    @staticmethod
    def from_bytes(data: bytes, shape: Sequence[int], width: int, low: int) -> "Fixed":
        """Convert packed integers, which count units of the limb `low`.

        Each is signed and little-endian, and takes `width` 64-bit words of `data`.
        """
        size = 8 * width
        limbs = _cut(data, size, size, -(-8 * size // LIMB_BITS))
        return Fixed(limbs.reshape(len(limbs), *shape), low).trimmed()

    @staticmethod
    def from_reals(values: Reals, low: int) -> "Fixed":
        """Convert MPFR numbers, rounded to the nearest unit of the limb `low`."""
        flat = values.ravel()
        largest = gmpy2.mpfr(max(flat.max(initial=0), -flat.min(initial=0)))
        count = max(0, gmpy2.get_exp(largest) - LIMB_BITS * low + 2) // LIMB_BITS + 1
        width = (count * LIMB_BITS + 2) // 64 + 1
        # Once the bias is added, every number has the same exponent, and the low bits of its
        # mantissa are the rounded number in two's complement. gmpy2's portable binary form ends
        # with the mantissa, and reading that is five times as fast as converting to integers.
        with gmpy2.context(precision=64 * width):
            bias = 3 * gmpy2.exp2(64 * width - 2 + LIMB_BITS * low)
            data = b"".join(map(gmpy2.to_binary, (flat + bias).tolist()))
        limbs = _cut(data, len(gmpy2.to_binary(bias)), 8 * width, count)
        return Fixed(limbs.reshape(count, *values.shape), low).trimmed()

    @staticmethod
    def from_floats(values: np.ndarray, low: int | None = None) -> "Fixed":
        """Convert doubles: exactly, or rounded to the limb `low` if that is given."""
        exponents = np.frexp(values[values != 0])[1]
        if not exponents.size:
            return Fixed.zeros(values.shape, low or 0)
        if low is None:
            low = (int(exponents.min()) - _DOUBLE_BITS) // LIMB_BITS
        count = max(1, (int(exponents.max()) + 1) // LIMB_BITS + 1 - low)
        limbs = np.empty((count, *values.shape), np.float32)
        rest = np.array(values, dtype=np.float64)
        for index in reversed(range(count)):
            weight = LIMB_BITS * (low + index)
            digit = np.rint(np.ldexp(rest, -weight))
            limbs[index] = digit
            rest -= np.ldexp(digit, weight)
        return Fixed(limbs, low).trimmed()

    def to_floats(self, shift: int = 0) -> np.ndarray:
        """Return the numbers times 2**shift, rounded to doubles."""
        total = np.zeros(self.shape)
        for index, limb in enumerate(self.limbs):
            total += np.multiply(
                limb, math.ldexp(1.0, LIMB_BITS * (self.low + index) + shift), dtype=np.float64
            )
        return total

    def to_integers(self) -> np.ndarray:
        """Return an object array of Python integers, which count units of the lowest limb."""
        total = np.zeros(self.shape, dtype=object)
        for word in self.to_words()[::-1]:
            total = (total << (_LIMBS_PER_WORD * LIMB_BITS)) + word.astype(object)
        return total

    def to_reals(self) -> Reals:
        """Return the numbers as MPFR numbers, at the working precision."""
        return self.to_integers() * gmpy2.exp2(LIMB_BITS * self.low)

    def to_words(self) -> np.ndarray:
        """Return the form that files store: int64 [word, ...] of three limbs, lowest first."""
        words = np.zeros((-(-len(self.limbs) // _LIMBS_PER_WORD), *self.shape), np.int64)
        flat, limbs = words.reshape(len(words), -1), self.limbs.reshape(len(self.limbs), -1)
        for start in range(0, flat.shape[1], CARRY_SPAN):
            span = slice(start, start + CARRY_SPAN)
            for index in reversed(range(len(limbs))):
                word = flat[index // _LIMBS_PER_WORD, span]
                word <<= LIMB_BITS
                word += limbs[index, span].astype(np.int32)
        return words

    @staticmethod
    def from_words(words: np.ndarray, low: int) -> "Fixed":
        """Convert int64 words [word, ...], as `to_words` gives them, from the limb `low` up."""
        limbs = np.empty((len(words), _LIMBS_PER_WORD, *words.shape[1:]), np.float32)
        for word, parts in zip(words, limbs, strict=True):
            for place in range(_LIMBS_PER_WORD - 1):
                above = (word + _HALF) >> LIMB_BITS
                parts[place] = word - (above << LIMB_BITS)
                word = above
            parts[-1] = word
        return Fixed(limbs.reshape(len(words) * _LIMBS_PER_WORD, *words.shape[1:]), low).trimmed()

    @staticmethod
    def from_sums(sums: list[np.ndarray], low: int) -> "Fixed":
        """Convert limbs that have been added up without carrying, from the limb `low` up.

        They are integer arrays. Their entries must be below 2**41, and leave room for a carry in
        their own type. The list is emptied, to free its memory on the way.
        """
        limbs, carry = np.empty((len(sums) + 1, *sums[0].shape), np.float32), np.int32(0)
        for limb in limbs[:-1]:
            total = sums.pop(0) + carry
            carry = (total + _HALF) >> LIMB_BITS
            limb[...] = total - (carry << LIMB_BITS)
        limbs[-1] = carry
        return Fixed(limbs, low).trimmed()

    def magnitude(self) -> float:
        """Return an upper bound on log2 of the largest absolute value, or -inf if all are zero.

        The bound is less than two bits too high.
        """
        top = self.trimmed()
        largest = float(max(top.limbs[-1].max(initial=0), -top.limbs[-1].min(initial=0)))
        return math.log2(largest + _TAIL) + LIMB_BITS * (top.high - 1) if largest else -math.inf

    def trimmed(self) -> "Fixed":
        """Return the same numbers without the highest limbs that are zero in all of them."""
        count = len(self.limbs)
        while count > 1 and not self.limbs[count - 1].any():
            count -= 1
        return Fixed(self.limbs[:count], self.low)

    def shortened(self) -> "Fixed":
        """Return the same numbers without the lowest limbs that are zero in all of them."""
        return self.rounded(self.low + int(np.argmax([limb.any() for limb in self.limbs])))

    def compact(self) -> "Fixed":
        """Return a copy that owns its memory.

        `trimmed`, `rounded` and slices give views, which keep alive the limbs that they leave out.
        """
        return Fixed(self.limbs.copy(), self.low)

    def rounded(self, low: int) -> "Fixed":
        """Drop the limbs below `low`. Limbs are signed, so that rounds to the nearest unit."""
        if low >= self.high:
            return Fixed.zeros(self.shape, low)
        return self if low <= self.low else Fixed(self.limbs[low - self.low :], low)

    def spanning(self, low: int, high: int) -> np.ndarray:
        """Return the limbs, padded with zeros to cover the weights from low to high - 1."""
        if (low, high) == (self.low, self.high):
            return self.limbs
        limbs = np.zeros((high - low, *self.shape), np.float32)
        limbs[self.low - low : self.high - low] = self.limbs
        return limbs

    def __getitem__(self, index: Any) -> "Fixed":
        index = index if isinstance(index, tuple) else (index,)
        return Fixed(self.limbs[(slice(None), *index)], self.low)

    def reshape(self, *shape: int) -> "Fixed":
        return Fixed(self.limbs.reshape(len(self.limbs), *shape), self.low)

    def transpose(self, *axes: int) -> "Fixed":
        return Fixed(self.limbs.transpose(0, *(axis + 1 for axis in axes)), self.low)

    def stretched(self, rows: int) -> "Fixed":
        """Return the array with its one row repeated `rows` times, unless it has that many."""
        return Fixed(
            np.broadcast_to(self.limbs, (len(self.limbs), rows, *self.shape[1:])), self.low
        )

    def placed(self, places: Sequence[int], rows: int) -> "Fixed":
        """Return an array of `rows` rows, with these rows at `places` and zeros elsewhere."""
        limbs = np.zeros((len(self.limbs), rows, *self.shape[1:]), np.float32)
        limbs[:, places] = self.limbs
        return Fixed(limbs, self.low)

    def __neg__(self) -> "Fixed":
        return Fixed(-self.limbs, self.low)

    def __add__(self, other: "Fixed") -> "Fixed":
        low, high = min(self.low, other.low), max(self.high, other.high) + 1
        limbs = np.zeros((high - low, *np.broadcast_shapes(self.shape, other.shape)), np.float32)
        for term in (self, other):
            padded = term.reshape(*(1,) * (limbs.ndim - term.limbs.ndim), *term.shape)
            limbs[term.low - low : term.high - low] += padded.limbs
        return _carried(limbs, low)

    def __sub__(self, other: "Fixed") -> "Fixed":
        return self + -other


def concatenate(parts: Sequence[Fixed], axis: int = 0) -> Fixed:
    if len(parts) == 1:
        return parts[0]
    low, high = min(part.low for part in parts), max(part.high for part in parts)
    limbs = [part.spanning(low, high) for part in parts]
    return Fixed(np.concatenate(limbs, axis=axis + 1 if axis >= 0 else axis), low)


def stack(parts: Sequence[Fixed], axis: int = 0) -> Fixed:
    return concatenate([Fixed(np.expand_dims(p.limbs, axis + 1), p.low) for p in parts], axis)


def scattered(rows: Fixed, columns: Sequence[int] | np.ndarray | slice, size: int) -> Fixed:
    """Return rows of `size` columns, with the given entries in `columns` and zeros elsewhere."""
    limbs = np.zeros((*rows.limbs.shape[:-1], size), np.float32)
    limbs[..., columns] = rows.limbs
    return Fixed(limbs, rows.low)


def _carried(limbs: np.ndarray, low: int) -> Fixed:
    """Return the numbers with these limbs of up to 2**23, brought back into range by carrying.

    The array is changed in place. Its highest limb must have room for the carry that it receives.
    """
    flat = limbs.reshape(len(limbs), -1)
    for start in range(0, flat.shape[1], CARRY_SPAN):
        part = flat[:, start : start + CARRY_SPAN]
        for index in range(len(part) - 1):
            above = np.rint(part[index] * (1 / _BASE))
            part[index + 1] += above
            above *= _BASE
            part[index] -= above
    return Fixed(limbs, low).trimmed()


def _cut(data: bytes, record: int, size: int, count: int) -> np.ndarray:
    """Return the lowest `count` limbs [limb, number] of integers in two's complement.

    Each integer is little-endian, and takes the last `size` of its `record` bytes of `data`. A limb
    is its own 21 bits, read as a signed number, plus the sign bit of the limb below. That is
    Booth's recoding, which needs no carries.
    """
    numbers = len(data) // record
    limbs = np.empty((count, numbers), np.float32)
    if not numbers:
        return limbs
    # This view has the 32 bits that start at each byte of each integer.
    windows = np.ndarray((size - 3, numbers), "<i4", data, record - size, (1, record))
    starts, up, down = _places_of_limbs(size, count)
    for start in range(0, numbers, _CUT_SPAN):
        bits = windows[starts, start : start + _CUT_SPAN]
        bits <<= up
        bits >>= down
        bits += 1
        bits >>= 1
        limbs[:, start : start + _CUT_SPAN] = bits
    return limbs


@cache
def _places_of_limbs(size: int, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the byte at which each limb's 32 bits start, in an integer of `size` bytes.

    The other two arrays are the shifts, up and then down, that leave only the limb's own bits and
    the one below them.
    """
    lowest = LIMB_BITS * np.arange(count, dtype=np.int32) - 1
    starts = np.clip(lowest // 8, 0, size - 4)
    below = (lowest - 8 * starts)[:, None]
    up = np.maximum(32 - (below + LIMB_BITS + 1), 0)
    return starts, up, up + below
