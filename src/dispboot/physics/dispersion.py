"""The two dispersion relations at fixed t. Both have the form

    M(s, t) = H(s, t) + b(t),        H(s, t) = (1/pi) int_4^inf dmu Disc M(mu, t) K(mu, s, t).

In the twice-subtracted relation, (2.7), Disc M is Im M, and the kernel is

    K = 1/(mu - s) + 1/(mu - u) - 2/(mu - 2 + t/2).

The paper's kernel, (2.8), vanishes at s = t0. This one vanishes at s = u, which moves a function of
t between H and the *subtraction function* b(t).

The fractional relation, (6.5), has that form for the product M G in the place of M, with

    G(s, t) = prod_i ((s_i - s) (s_i - u))**-r_i,

as in (6.2). The branch points s_i are the *splits*, and 2 sum_i r_i is the *order*. G falls like
s**-order, so the kernel needs only its first two terms, and there is no b(t).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Literal

from dispboot.physics.kinematics import SYMMETRIC_POINT, crossed


@dataclass(frozen=True)
class Split:
    """A branch point s_i of G, with its power r_i and the degree of the basis just above it."""

    energy: Fraction
    power: Fraction
    kmax: int


@dataclass(frozen=True)
class TwiceSubtracted:
    """The relation for an amplitude that grows more slowly than s**2.

    Crossing ties b(t) to the discontinuity and to one constant, the amplitude at the `point`
    (s0, t0). That is the `subtraction` "tied". With "free", b(t) has a further unknown at all but
    one of the values of t at which the relation is used (docs/subtraction.md).
    """

    subtraction: Literal["free", "tied"] = "free"
    point: tuple[Fraction, Fraction] = (SYMMETRIC_POINT, SYMMETRIC_POINT)
    order: ClassVar[Fraction] = Fraction(2)
    splits: ClassVar[tuple[Split, ...]] = ()

    def kernel_poles(self, s: Any, t: Any) -> list[tuple[Any, int]]:
        """Return the pairs (x, c) for which K is the sum of c / (mu - x)."""
        return [(s, 1), (crossed(s, t), 1), (2 - t / 2, -2)]

    def kernel(self, mu_offset: Any, s_offset: Any) -> tuple[Any, Any, Any, Any]:
        """Return a, x, y and b, for which K = a b / (x - y).

        The offsets are those of mu and of s from the point s = u, which is 2 - t/2. Only a and x
        depend on mu, and only y and b on s, so a matrix of K takes one division for each entry.
        """
        return 2 / mu_offset, mu_offset * mu_offset, s_offset * s_offset, s_offset * s_offset


@dataclass(frozen=True)
class Fractional:
    """The relation for an amplitude that grows more slowly than s**order, as in (6.1).

    With `forward_rows`, Im M is also kept positive near t = 0 above smax. The methods are those of
    `TwiceSubtracted`.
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
    """Return b(t) - M(s0, t0) at the `ts`. By (2.5) and (2.6), M(t0, t) = M(t, t0) makes it

        H(t, t0) - H(s0, t0) - H(t0, t).

    `point` is (s0, t0), and `integral(ss, ts)` gives H at pairs of s and t.
    """
    s0, t0 = point
    at_t0 = integral([s0, *ts], [t0] * (1 + len(ts)))
    return at_t0[1:] - at_t0[:1] - integral([t0] * len(ts), list(ts))
