"""How the unknowns of `ansatz` make up an amplitude, for one scalar and for several flavours.

Let x_0, x_1, x_2 be s, t and u, with indices that run round, and let f be the list of the ansatz's
functions. Every amplitude, over 32 pi and less its poles, has the form

    sum_i  singles_i . f(x_i)  +  sum_i  f(x_i) . pairs_i . f(x_(i+1)).

The three vectors and the three matrices are its *terms*. A *layout* gives them from the unknowns.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dispboot.physics.flavours import Orders


class Terms(NamedTuple):
    """The terms of one amplitude."""

    singles: np.ndarray  # [i, n]
    pairs: np.ndarray  # [i, n, m]


class Layout(ABC):
    """The list of unknowns, apart from any squared couplings, for terms with n + m <= nmax.

    `degrees` has for each unknown the least index n or m of the functions that it multiplies.
    """

    degrees: np.ndarray

    def __init__(self, nmax: int) -> None:
        self._count = nmax + 1
        # These are the places of the unknowns in a symmetric matrix.
        half = [(n, m) for n in range(nmax + 1) for m in range(min(n, nmax - n) + 1)]
        self._n, self._m = np.array(half).T

    @abstractmethod
    def named(self, unknowns: np.ndarray) -> dict[str, np.ndarray]:
        """Return the vectors and the matrices of the ansatz, by their letters."""

    @abstractmethod
    def terms(self, unknowns: np.ndarray, orders: Orders) -> Terms:
        """Return the terms of the amplitude with these weights of A_s, A_t and A_u."""

    @abstractmethod
    def row(self, orders: Orders, singles: Sequence[Any], pairs: Sequence[Any]) -> np.ndarray:
        """Return the factors of the unknowns in a sum that is linear in that amplitude's terms.

        `singles` has the three factors [..., n] of its vectors, and `pairs` the three [..., n, m]
        of its matrices. The last of each may be left out, and is then zero.
        """

    @abstractmethod
    def weight(self, orders: Orders) -> float:
        """Return about how many times larger than the unknowns that amplitude's terms are."""

    def _symmetric(self, unknowns: np.ndarray) -> np.ndarray:
        matrix = np.zeros((self._count, self._count), unknowns.dtype)
        matrix[self._n, self._m] = matrix[self._m, self._n] = unknowns
        return matrix

    def _of_symmetric(self, factors: np.ndarray) -> np.ndarray:
        """Return the factors of a symmetric matrix's unknowns, from those of its entries."""
        n, m = self._n, self._m
        return factors[..., n, m] + factors[..., m, n] * (n != m)


class OneScalar(Layout):
    """The a_n, and then the b_nm with n >= m. The only amplitude is M."""

    def __init__(self, nmax: int) -> None:
        super().__init__(nmax)
        self.degrees = np.append(np.arange(self._count), self._m)

    def named(self, unknowns: np.ndarray) -> dict[str, np.ndarray]:
        a, b, _ = np.split(unknowns, [self._count, len(self.degrees)])
        return {"a": a, "b": self._symmetric(b)}

    def terms(self, unknowns: np.ndarray, orders: Orders) -> Terms:
        return Terms(*(np.stack([part] * 3) for part in self.named(unknowns).values()))

    def row(self, orders: Orders, singles: Sequence[Any], pairs: Sequence[Any]) -> np.ndarray:
        of_a, of_b = (sum(own[1:], own[0]) for own in (singles, pairs))
        return np.concatenate([of_a, self._of_symmetric(of_b)], axis=-1)

    def weight(self, orders: Orders) -> float:
        return 1.0


class Flavoured(Layout):
    """The a_n, the b_n, the d_nm row by row, and then the e_nm with n >= m.

    The order A(x_i | x_(i+1), x_(i+2)) has a in singles_i and b in the other two vectors. Its
    matrices pairs_i, pairs_(i+1) and pairs_(i+2) are d, e and the transpose of d.
    """

    def __init__(self, nmax: int) -> None:
        super().__init__(nmax)
        each = np.arange(self._count)
        self._whole = np.nonzero(each[:, None] + each <= nmax)
        self.degrees = np.concatenate([each, each, np.minimum(*self._whole), self._m])

    def named(self, unknowns: np.ndarray) -> dict[str, np.ndarray]:
        a, b, of_d, e = np.split(unknowns, np.cumsum([self._count] * 2 + [len(self._whole[0])]))
        d = np.zeros((self._count, self._count), unknowns.dtype)
        d[self._whole] = of_d
        return {"a": a, "b": b, "d": d, "e": self._symmetric(e)}

    def terms(self, unknowns: np.ndarray, orders: Orders) -> Terms:
        a, b, d, e = self.named(unknowns).values()
        singles = [own * a + (sum(orders) - own) * b for own in orders]
        pairs = [orders[i] * d + orders[i - 1] * e + orders[i - 2] * d.T for i in range(3)]
        return Terms(np.stack(singles), np.stack(pairs))

    def row(self, orders: Orders, singles: Sequence[Any], pairs: Sequence[Any]) -> np.ndarray:
        (n, m), total = self._whole, sum(orders)
        parts: list[Any] = [
            sum(orders[i] * x for i, x in enumerate(singles)),
            sum((total - orders[i]) * x for i, x in enumerate(singles)),
            sum(
                orders[i] * y[..., n, m] + orders[i - 2] * y[..., m, n] for i, y in enumerate(pairs)
            ),
            sum(orders[i - 1] * self._of_symmetric(y) for i, y in enumerate(pairs)),
        ]
        return np.concatenate(parts, axis=-1)

    def weight(self, orders: Orders) -> float:
        return float(np.linalg.norm(orders))
