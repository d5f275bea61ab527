"""The two dispersion relations at fixed t. Both have the form

    M(s, t) = H(s, t) + b(t),        H(s, t) = (1/pi) int_4^inf dmu Disc M(mu, t) K(mu, s, t).

In the twice-subtracted relation, (2.8), Disc M is Im M, and the kernel is

    K = 1/(mu - s) + 1/(mu - u) - 2/(mu - 2 + t/2).

The paper subtracts its kernel at s = t0. Here that is done at s = u, which moves a function of t
between H and b(t). The fractional relation, (6.5), is written for M times a factor G(s, t) that
falls like a power of s. Its kernel has only the first two terms, and it has no b(t).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Literal

from dispboot.physics.kinematics import SYMMETRIC_POINT, crossed


@dataclass(frozen=True)
class Split:
    """A branch point s_i of G, with its power r_i and the degree of the basis above it, (6.2)."""

    energy: Fraction
    power: Fraction
    kmax: int


@dataclass(frozen=True)
class TwiceSubtracted:
    """The relation for an amplitude that grows more slowly than s**2.

    Crossing ties b(t) to one constant, the amplitude at the `point` (s0, t0). That is the
    `subtraction` "tied". With "free", b(t) has a further unknown at all nodes but one.
    """

    subtraction: Literal["free", "tied"] = "free"
    point: tuple[Fraction, Fraction] = (SYMMETRIC_POINT, SYMMETRIC_POINT)
    order: ClassVar[Fraction] = Fraction(2)
    splits: ClassVar[tuple[Split, ...]] = ()

    def kernel_poles(self, s: Any, t: Any) -> list[tuple[Any, int]]:
        """Return the pairs (x, c) for which K is the sum of c / (mu - x)."""
        return [(s, 1), (crossed(s, t), 1), (2 - t / 2, -2)]

    def kernel(self, mu_offset: Any, s_offset: Any) -> tuple[Any, Any, Any, Any]:
        """Return a, x, y and b, for which K = a b / (x - y). That takes one division an entry.

        The offsets are those of mu and s from s = u. Only a and x depend on mu.
        """
        return 2 / mu_offset, mu_offset * mu_offset, s_offset * s_offset, s_offset * s_offset


@dataclass(frozen=True)
class Fractional:
    """The relation for an amplitude that grows more slowly than s**order, (6.5).

    With `forward_rows`, Im M is also kept positive near t = 0 above smax.
    """

    splits: tuple[Split, ...]
    forward_rows: bool = False

    @property
    def order(self) -> Fraction:
        return 2 * sum((split.power for split in self.splits), Fraction(0))

    def kernel_poles(self, s: Any, t: Any) -> list[tuple[Any, int]]:
        return [(s, 1), (crossed(s, t), 1)]

    def kernel(self, mu_offset: Any, s_offset: Any) -> tuple[Any, Any, Any, Any]:
        return 2 * mu_offset, mu_offset * mu_offset, s_offset * s_offset, 1


Relation = TwiceSubtracted | Fractional


def tied_subtraction(integral: Callable[[list, list], Any], point: Sequence, ts: Sequence) -> Any:
    """Return b(t) - M(s0, t0) at the `ts`, from M(t0, t) = M(t, t0): (2.5), (2.6).

    `point` is (s0, t0), and `integral(ss, ts)` gives H at pairs of s and t.
    """
    s0, t0 = point
    at_t0 = integral([s0, *ts], [t0] * (1 + len(ts)))
    return at_t0[1:] - at_t0[:1] - integral([t0] * len(ts), list(ts))
