"""Exact matrix products of big numbers, modulo many primes.

Numbers of n limbs have a product of 2n limbs, which about 2n residues determine. So a product is
2n calls of dgemm where pairing the limbs takes n**2 / 2. The conversions are small matrix products
too, and pay off once the matrices have some dozens of rows and columns.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import gmpy2
import numpy as np
from scipy.linalg import blas

from dispboot.precision.fixed import LIMB_BITS, Fixed
from dispboot.threads import in_threads

_BASE = 1 << LIMB_BITS
# Residues are signed, and wait in float32.
_LARGEST_MODULUS = 2**25 - 2**12
# Numbers that are converted at a time, and residues that are reduced at a time, to stay in cache.
_CARRIED = 1 << 12
_REDUCED = 1 << 15
# The limbs below these change the rounding of one number in 2**55.
_GUARD_LIMBS = 4
# Columns of a triangle that are multiplied at a time, each panel down to its diagonal.
_PANEL = 192


def sum_of_products(terms: Sequence[tuple[Fixed, Fixed]], low: int) -> Fixed:
    """The sum of left @ right, in the shape of the first term, rounded at `low`.

    It follows from the exact sum alone, and so does not depend on which rows come together.
    """
    terms = [(left.trimmed(), right.trimmed()) for left, right in terms]
    first = min(left.low + right.low for left, right in terms)
    inner = sum(left.shape[-1] for left, _ in terms)
    largest = max(left.magnitude() + right.magnitude() for left, right in terms)
    system = _system_for(largest, inner, first, low)
    factors = [
        (
            system.residues(left.limbs, left.low + right.low - first, system.inverses),
            system.residues(right.limbs),
        )
        for left, right in terms
    ]

    def products(index: int) -> list[np.ndarray]:
        return [left[index].astype(float) @ right[index].astype(float) for left, right in factors]

    sums = system.reduced(products)
    factors.clear()
    return system.numbers(sums, first, low)


class TriangleResidues:
    """An upper triangle, converted once for its products with each of some blocks of rows.

    The residues need only tell apart results up to 2**bound, however large their terms are.
    """

    def __init__(self, triangle: Fixed, blocks: Sequence[Fixed], low: int, bound: float) -> None:
        self._bound = bound
        self._magnitude, self._last, self._low = triangle.magnitude(), triangle.low, low
        self._size = size = triangle.shape[0]
        # The moduli of a smaller product are the first of a larger one's.
        system = max(map(self._system, blocks), key=lambda system: len(system.moduli))
        self._spans = panel_spans(size, _PANEL)
        self._panels = in_threads(
            lambda span: system.residues(triangle.limbs[:, : span[1], slice(*span)]), self._spans
        )

    def times(self, rows: Fixed) -> Fixed:
        system = self._system(rows)
        left = system.residues(rows.limbs, 0, system.inverses)

        def products(index: int) -> list[np.ndarray]:
            own, total = left[index].astype(float), np.empty(rows.shape)
            for (start, stop), panel in zip(self._spans, self._panels, strict=True):
                np.matmul(own[:, :stop], panel[index].astype(float), out=total[:, start:stop])
            return [total]

        return system.numbers(system.reduced(products), rows.low + self._last, self._low)

    def _system(self, rows: Fixed) -> "_System":
        largest = min(rows.magnitude() + self._magnitude, self._bound - math.log2(self._size))
        return _system_for(largest, self._size, rows.low + self._last, self._low)


def panel_spans(size: int, widest: int) -> list[tuple[int, int]]:
    """The start and the end of each of the fewest even panels."""
    return list(pairwise(np.linspace(0, size, -(-size // widest) + 1).astype(int).tolist()))


def moduli_needed(bits: float, inner: int) -> float:
    """About how many calls of dgemm a product of that many bits takes."""
    return (bits + math.log2(inner)) / math.log2(_widest_modulus(inner)) + 0.5


@dataclass(frozen=True)
class _System:
    """Moduli p with the product P. A number is sum(y P / p) - q P, with y = x (P / p)**-1 mod p."""

    moduli: tuple[int, ...]
    inverses: tuple[int, ...]
    cofactors: np.ndarray  # [limb, term]: the limbs of each P / p, of -P, and a half

    def residues(
        self, limbs: np.ndarray, shift: int = 0, factors: tuple[int, ...] | None = None
    ) -> np.ndarray:
        """[modulus, ...] of the numbers times _BASE**shift and each modulus's factor."""
        count, moduli = len(self.moduli), np.array(self.moduli, float)[:, None]
        powers = _powers(self.moduli, factors or (1,) * count, range(shift, shift + len(limbs)))
        flat = limbs.reshape(len(limbs), -1)
        residues = np.empty((count, flat.shape[1]), np.float32)
        for span in _spans(flat.shape[1], _REDUCED // count):
            _reduce(powers @ flat[:, span].astype(float), moduli, residues[:, span])
        return residues.reshape(count, *limbs.shape[1:])

    def reduced(self, terms: Callable[[int], list[np.ndarray]]) -> np.ndarray:
        """[modulus, ...] of the sum of the `terms` for each modulus's index."""
        sums = np.empty(0, np.float32)
        for index, modulus in enumerate(self.moduli):
            total, *others = terms(index)
            if not index:
                sums = np.empty((len(self.moduli), *total.shape), np.float32)
            for span in _spans(total.size, _REDUCED):
                values = total.reshape(-1)[span]
                for other in others:
                    values += other.reshape(-1)[span]
                _reduce(values, modulus, sums[index].reshape(-1)[span])
        return sums

    def numbers(self, residues: np.ndarray, first: int, low: int) -> Fixed:
        """Those with these y in units of the limb `first`, rounded at `low`."""
        limbs = self._limbs(residues.reshape(len(residues), -1), max(0, low - first))
        return Fixed(limbs.reshape(len(limbs), *residues.shape[1:]), max(low, first)).trimmed()

    def _limbs(self, residues: np.ndarray, dropped: int) -> np.ndarray:
        """The limbs of the numbers with these y, without the lowest `dropped`."""
        count, size = residues.shape
        guards = min(dropped, _GUARD_LIMBS)
        cofactors = self.cofactors[dropped - guards :]
        reciprocals = 1 / np.array(self.moduli, float)
        limbs = np.empty((len(cofactors) - guards, size), np.float32)
        buffer = np.ones((count + 2, min(size, _CARRIED)))
        for span in _spans(size, _CARRIED):
            terms = buffer[:, : span.stop - span.start]
            terms[:count] = residues[:, span]
            np.rint(reciprocals @ terms[:count], out=terms[count])
            # In units of the limb above, with a half added: the whole part is the carry. Ties
            # always go up, which makes the limbs unique.
            carry = np.zeros(terms.shape[1])
            for place, total in enumerate(cofactors @ terms, -guards):
                blas.daxpy(carry, total, a=1 / _BASE)
                np.floor(total, out=carry)
                if place >= 0:
                    total -= carry
                    limbs[place, span] = total
            limbs[:, span] *= _BASE
            limbs[:, span] -= _BASE // 2
        return limbs


def _widest_modulus(inner: int) -> int:
    """With a margin for residues a little above half of it, the sums stay below 2**53."""
    return min(_LARGEST_MODULUS, int(1.999 * math.sqrt(2**53 / max(1, inner))))


def _system_for(largest: float, inner: int, first: int, low: int) -> _System:
    """For sums of `inner` terms up to 2**largest, in units of the limb `first`."""
    bits = max(largest, LIMB_BITS * max(low, first)) - LIMB_BITS * first + math.log2(max(1, inner))
    return _system(_widest_modulus(inner), math.ceil(bits))


@lru_cache(maxsize=256)
def _system(widest: int, bits: int) -> _System:
    """For numbers of magnitude up to 2**bits."""
    moduli = [int(gmpy2.prev_prime(widest))]
    while (product := math.prod(moduli)) < 3 << bits:
        moduli.append(int(gmpy2.prev_prime(moduli[-1])))
    count = (product.bit_length() + 1) // LIMB_BITS + 1
    columns = [_limbs_of(value, count) for value in (*(product // p for p in moduli), -product)]
    cofactors = np.array([*columns, [_BASE // 2] * count], float).T / _BASE
    inverses = tuple(pow(product // p, -1, p) for p in moduli)
    return _System(tuple(moduli), inverses, np.ascontiguousarray(cofactors))


def _limbs_of(value: int, count: int) -> list[int]:
    limbs = []
    for _ in range(count):
        value, limb = divmod(value + _BASE // 2, _BASE)
        limbs.append(limb - _BASE // 2)
    return limbs


@lru_cache(maxsize=256)
def _powers(moduli: tuple[int, ...], factors: tuple[int, ...], places: range) -> np.ndarray:
    pairs = zip(moduli, factors, strict=True)
    return np.array([[f * pow(_BASE, i, p) % p for i in places] for p, f in pairs], float)


def _reduce(values: np.ndarray, modulus: np.ndarray | int, out: np.ndarray) -> None:
    """Write the signed remainders."""
    multiples = values * (1 / modulus)
    np.rint(multiples, out=multiples)
    multiples *= modulus
    np.subtract(values, multiples, out=multiples)
    out[...] = multiples


def _spans(size: int, step: int) -> Iterator[slice]:
    return (slice(start, min(size, start + step)) for start in range(0, size, step))
