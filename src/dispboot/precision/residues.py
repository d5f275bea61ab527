"""Exact matrix products of big numbers, modulo many primes.

Numbers of n limbs have a product of 2n limbs, which about 2n residues determine. So a product is
2n calls of dgemm where pairing the limbs takes n**2 / 2. The conversions are small matrix products
too, and pay off once the matrices have some dozens of rows and columns.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import gmpy2
import numpy as np
from scipy.linalg import blas

from dispboot.precision.fixed import LIMB_BITS, Fixed

Multiply = Callable[[np.ndarray, np.ndarray], np.ndarray]

_BASE = 1 << LIMB_BITS
# Residues are signed, and wait in float32.
_LARGEST_MODULUS = 2**25 - 2**12
# Numbers that are converted at a time, and residues that are reduced at a time, to stay in cache.
_CARRIED = 1 << 12
_REDUCED = 1 << 15
# The limbs below these change the rounding of one number in 2**55.
_GUARD_LIMBS = 4


def sum_of_products(
    terms: Sequence[tuple[Fixed, Fixed]], low: int, multiply: Multiply = np.matmul
) -> Fixed:
    """The sum of left @ right, in the shape of the first term, rounded at `low`.

    It follows from the exact sum alone, and so does not depend on which rows come together.
    """
    terms = [(left.trimmed(), right.trimmed()) for left, right in terms]
    first = min(left.low + right.low for left, right in terms)
    inner = sum(left.shape[-1] for left, _ in terms)
    largest = max(left.magnitude() + right.magnitude() for left, right in terms)
    bits = max(largest, LIMB_BITS * max(low, first)) - LIMB_BITS * first + math.log2(max(1, inner))
    system = _system(_widest_modulus(inner), math.ceil(bits))

    factors = [
        (
            system.residues(left.limbs, left.low + right.low - first, system.inverses),
            system.residues(right.limbs, 0, (1,) * len(system.moduli)),
        )
        for left, right in terms
    ]
    sums, shape = np.empty((0, 0), np.float32), ()
    for index, modulus in enumerate(system.moduli):
        total, *others = (
            multiply(left[index].astype(float), right[index].astype(float))
            for left, right in factors
        )
        if not index:
            sums, shape = np.empty((len(system.moduli), total.size), np.float32), total.shape
        for span in _spans(total.size, _REDUCED):
            values = total.reshape(-1)[span]
            for other in others:
                values += other.reshape(-1)[span]
            _reduce(values, modulus, sums[index, span])
    del factors
    limbs = system.limbs(sums, max(0, low - first))
    return Fixed(limbs.reshape(len(limbs), *shape), max(low, first)).trimmed()


def moduli_needed(bits: float, inner: int) -> float:
    """About how many calls of dgemm a product of that many bits takes."""
    return (bits + math.log2(inner)) / math.log2(_widest_modulus(inner)) + 0.5


@dataclass(frozen=True)
class _System:
    """Moduli p with the product P. A number is sum(y P / p) - q P, with y = x (P / p)**-1 mod p."""

    moduli: tuple[int, ...]
    inverses: tuple[int, ...]
    cofactors: np.ndarray  # [limb, term]: the limbs of each P / p, of -P, and a half

    def residues(self, limbs: np.ndarray, shift: int, factors: tuple[int, ...]) -> np.ndarray:
        """[modulus, ...] of the numbers times _BASE**shift and each modulus's factor."""
        powers = _powers(self.moduli, factors, range(shift, shift + len(limbs)))
        moduli = self.moduli
        flat = limbs.reshape(len(limbs), -1)
        residues = np.empty((len(moduli), flat.shape[1]), np.float32)
        for span in _spans(flat.shape[1], _CARRIED):
            sums = powers @ flat[:, span].astype(float)
            for values, modulus, out in zip(sums, moduli, residues[:, span], strict=True):
                _reduce(values, modulus, out)
        return residues.reshape(len(moduli), *limbs.shape[1:])

    def limbs(self, residues: np.ndarray, dropped: int) -> np.ndarray:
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


def _reduce(values: np.ndarray, modulus: int, out: np.ndarray) -> None:
    """Write the signed remainders. `values` is contiguous, and is overwritten."""
    quotients = values * (1 / modulus)
    out[...] = blas.daxpy(np.rint(quotients, out=quotients), values, a=-modulus)


def _spans(size: int, step: int) -> Iterator[slice]:
    return (slice(start, min(size, start + step)) for start in range(0, size, step))
