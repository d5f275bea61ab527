"""Exact matrix products of fixed-point numbers (see `fixed`), by the Chinese remainder theorem.

In units of its lowest limb, an entry of a product is an integer x. Take primes p, the *moduli*,
whose product P is at least 3 |x|. They are so small that dgemm, BLAS's matrix product, multiplies
the matrices of remainders modulo p, the *residues*, without rounding. Then

    y_p = x (P / p)**-1 mod p,   q = the integer nearest to sum_p y_p / p,
    x   = sum_p y_p P / p  -  q P.

Numbers of n limbs have a product of 2n limbs, which takes about 2n moduli. So a product is 2n calls
of dgemm, where pairing the limbs (see `products`) takes n**2 / 2. The conversions to residues and
back are small matrix products too, and pay off once the matrices have some dozens of rows and
columns.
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
# Residues are stored as float32, which is exact up to 2**24. They are signed, and rounding can
# leave one a little above half of its modulus.
_LARGEST_MODULUS = 2**25 - 2**12
# A modulus may be this many times the limit on a residue: just under 2, for the same reason.
_NEARLY_TWO = 1.999
# The product P of the moduli is at least this many times |x|. The sum of the y_p / p is then within
# 1/3 of q, so that doubles find q safely.
_HEADROOM = 3
# To stay in cache, _CARRIED numbers are converted back to limbs at a time, and _REDUCED residues
# are reduced at a time.
_CARRIED = 1 << 12
_REDUCED = 1 << 15
# Of the limbs that rounding drops, only this many are computed. The lower ones would change the
# rounding of one number in 2**55.
_GUARD_LIMBS = 4
# A triangle is multiplied in panels of at most this many columns, each down to the diagonal.
# Narrower ones skip more zeros, but make more and smaller calls. The value is empirical.
_PANEL = 192


def sum_of_products(terms: Sequence[tuple[Fixed, Fixed]], low: int) -> Fixed:
    """Return the sum of left @ right over the `terms`, rounded to the limb `low`.

    The products may differ in shape if they have the same number of entries. They are added in
    flattened order, and the result has the shape of the first. Each entry follows from its exact
    sum alone, and so does not depend on which rows are computed together.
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
    """The residues of an upper triangular matrix, computed once for its products with `blocks`.

    The products are rounded to the limb `low`. The moduli need only tell apart results of up to
    2**bound, however large the terms that cancel in them. A larger result comes out wrong.
    """

    def __init__(self, triangle: Fixed, blocks: Sequence[Fixed], low: int, bound: float) -> None:
        self._bound = bound
        self._magnitude, self._last, self._low = triangle.magnitude(), triangle.low, low
        self._size = size = triangle.shape[0]
        # A smaller product uses the first of a larger one's moduli, so the largest set serves all.
        system = max(map(self._system, blocks), key=lambda system: len(system.moduli))
        self._spans = panel_spans(size, _PANEL)
        self._panels = in_threads(
            lambda span: system.residues(triangle.limbs[:, : span[1], slice(*span)]), self._spans
        )

    def times(self, rows: Fixed) -> Fixed:
        """Return rows @ triangle, where `rows` is one of the blocks."""
        system = self._system(rows)
        left = system.residues(rows.limbs, 0, system.inverses)

        def products(index: int) -> list[np.ndarray]:
            own, total = left[index].astype(float), np.empty(rows.shape)
            for (start, stop), panel in zip(self._spans, self._panels, strict=True):
                np.matmul(own[:, :stop], panel[index].astype(float), out=total[:, start:stop])
            return [total]

        return system.numbers(system.reduced(products), rows.low + self._last, self._low)

    def _system(self, rows: Fixed) -> "_System":
        """Return the moduli that the product of these rows with the triangle needs."""
        largest = min(rows.magnitude() + self._magnitude, self._bound - math.log2(self._size))
        return _system_for(largest, self._size, rows.low + self._last, self._low)


def panel_spans(size: int, widest: int) -> list[tuple[int, int]]:
    """Cut range(size) evenly into the fewest panels of at most `widest`: (start, stop) of each."""
    return list(pairwise(np.linspace(0, size, -(-size // widest) + 1).astype(int).tolist()))


def moduli_needed(bits: float, inner: int) -> float:
    """Estimate the number of moduli, and so of calls of dgemm, that a matrix product takes.

    Each entry is a sum of `inner` terms of `bits` bits. The added half stands for rounding up.
    """
    return (bits + math.log2(inner)) / math.log2(_widest_modulus(inner)) + 0.5


@dataclass(frozen=True)
class _System:
    """A set of moduli, with the constants of the formula in the module's docstring."""

    moduli: tuple[int, ...]
    inverses: tuple[int, ...]  # (P / p)**-1 mod p
    # The columns hold the limbs of each P / p, then those of -P, then _BASE / 2 in every limb. All
    # are divided by _BASE. So cofactors @ (y_p, q, 1) gives the limbs of x before carrying.
    cofactors: np.ndarray  # [limb, term]

    def residues(
        self, limbs: np.ndarray, shift: int = 0, factors: tuple[int, ...] | None = None
    ) -> np.ndarray:
        """Return the signed residues [modulus, ...] of the integers with these limbs [limb, ...].

        The integers are first multiplied by _BASE**shift and by each modulus's factor. If one side
        of a product takes `inverses` as its factors, the residues of the product are the y_p.
        """
        count, moduli = len(self.moduli), np.array(self.moduli, float)[:, None]
        powers = _powers(self.moduli, factors or (1,) * count, range(shift, shift + len(limbs)))
        flat = limbs.reshape(len(limbs), -1)
        residues = np.empty((count, flat.shape[1]), np.float32)
        for span in _spans(flat.shape[1], _REDUCED // count):
            _reduce(powers @ flat[:, span].astype(float), moduli, residues[:, span])
        return residues.reshape(count, *limbs.shape[1:])

    def reduced(self, terms: Callable[[int], list[np.ndarray]]) -> np.ndarray:
        """Return the signed residues [modulus, ...] of a sum of arrays.

        terms(index) gives the arrays to add for the modulus of that index, as integers in doubles.
        """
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
        """Return the numbers x from their y_p [modulus, ...], rounded to the limb `low`.

        The integers x count units of the limb `first`.
        """
        limbs = self._limbs(residues.reshape(len(residues), -1), max(0, low - first))
        return Fixed(limbs.reshape(len(limbs), *residues.shape[1:]), max(low, first)).trimmed()

    def _limbs(self, residues: np.ndarray, dropped: int) -> np.ndarray:
        """Return the limbs of x from y_p [modulus, number], without the lowest `dropped`."""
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
            # Each total is in units of the limb above, and has a half added, so its whole part is
            # the carry. Ties always go up, which makes the limbs unique.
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
    """Return the limit on a modulus p for which a sum of `inner` products of residues is exact.

    The residues are signed, so the condition is inner (p / 2)**2 < 2**53.
    """
    return min(_LARGEST_MODULUS, int(_NEARLY_TWO * math.sqrt(2**53 / max(1, inner))))


def _system_for(largest: float, inner: int, first: int, low: int) -> _System:
    """Return the moduli for sums of `inner` terms, each of up to 2**largest.

    The sums are integers in units of the limb `first`. The product of the moduli reaches at least
    to the limb `low`, so that rounding there leaves a limb.
    """
    bits = max(largest, LIMB_BITS * max(low, first)) - LIMB_BITS * first + math.log2(max(1, inner))
    return _system(_widest_modulus(inner), math.ceil(bits))


@lru_cache(maxsize=256)
def _system(widest: int, bits: int) -> _System:
    """Return the fewest primes below `widest`, from the top down, for integers up to 2**bits."""
    moduli = [int(gmpy2.prev_prime(widest))]
    while (product := math.prod(moduli)) < _HEADROOM << bits:
        moduli.append(int(gmpy2.prev_prime(moduli[-1])))
    count = (product.bit_length() + 1) // LIMB_BITS + 1
    columns = [_limbs_of(value, count) for value in (*(product // p for p in moduli), -product)]
    cofactors = np.array([*columns, [_BASE // 2] * count], float).T / _BASE
    inverses = tuple(pow(product // p, -1, p) for p in moduli)
    return _System(tuple(moduli), inverses, np.ascontiguousarray(cofactors))


def _limbs_of(value: int, count: int) -> list[int]:
    """Return the lowest `count` signed limbs of an integer, lowest first."""
    limbs = []
    for _ in range(count):
        value, limb = divmod(value + _BASE // 2, _BASE)
        limbs.append(limb - _BASE // 2)
    return limbs


@lru_cache(maxsize=256)
def _powers(moduli: tuple[int, ...], factors: tuple[int, ...], places: range) -> np.ndarray:
    """Return factor * _BASE**place mod p, as [modulus, place]. It takes limbs to residues."""
    pairs = zip(moduli, factors, strict=True)
    return np.array([[f * pow(_BASE, i, p) % p for i in places] for p, f in pairs], float)


def _reduce(values: np.ndarray, modulus: np.ndarray | int, out: np.ndarray) -> None:
    """Write to `out` the signed remainders of the values, of about half the modulus at most."""
    multiples = values * (1 / modulus)
    np.rint(multiples, out=multiples)
    multiples *= modulus
    np.subtract(values, multiples, out=multiples)
    out[...] = multiples


def _spans(size: int, step: int) -> Iterator[slice]:
    return (slice(start, min(size, start + step)) for start in range(0, size, step))
