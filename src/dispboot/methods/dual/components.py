"""The *components*: the functions of x on a line that take the place of M if there are flavours.

See "Outer bounds" in docs/flavours.md. Let p be the parabola through the three orders of A
(`physics.flavours`), so that p(s') = A_s, p(t') = A_t and p(u') = A_u, where s' = s - 4/3:

    p(xi) = B_0 + B_1 xi + B_2 xi**2.

No permutation of s, t and u changes p. So the B_k are functions of x and y alone, just as one
scalar's M is, and all of crossing is in that statement. On a line with the slope a we take

    H_0 = p(a),        H_1 = B_1 - a B_2,        H_2 = B_2.

At fixed t, the first is A_t and the second (A_s - A_u) / (s - u). If A / s**2 tends to 0, then H_k
grows more slowly than x**(1 - k/2), which decides the kernels that it can take.

Any amplitude at a point is a sum m_0 B_0 + m_1 B_1 + m_2 B_2, and the m_k are its *moments*: for
A_s they are 1, s' and s'**2. (The kernel that `rules` calls "moment" is another thing.) One scalar
has the single component M, and the single moment 1.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from dispboot.physics.flavours import OF_A, Orders, channels_of, in_channels
from dispboot.physics.kinematics import SYMMETRIC_POINT
from dispboot.physics.lines import Line
from dispboot.precision.reals import Reals, real

Moments = tuple[Fraction, ...]


def count_of(flavours: int) -> int:
    """Return the number of components, which is also that of the channels."""
    return len(channels_of(flavours))


def moments_at(orders: Orders, variables: Sequence[Fraction], flavours: int) -> Moments:
    """Return the moments of an amplitude, at the point whose s, t and u are the `variables`."""
    if flavours == 1:
        return (Fraction(1),)
    pairs = [(weight, x - SYMMETRIC_POINT) for weight, x in zip(orders, variables, strict=True)]
    return tuple(sum((weight * x**k for weight, x in pairs), Fraction(0)) for k in range(3))


def moments_of(component: int, line: Line, flavours: int) -> Moments:
    """Return the moments of one of a line's components."""
    rows = ((1, line.a, line.a**2), (0, 1, -line.a), (0, 0, 1))
    return tuple(map(Fraction, rows[component][: count_of(flavours)]))


def weights_on(line: Line, moments: Moments) -> Moments:
    """Return the weights of a line's components in an amplitude. This undoes `moments_of`."""
    if len(moments) == 1:
        return moments
    first, second, third = moments
    return first, second - line.a * first, third + line.a * second - 2 * line.a**2 * first


def on_the_cut(line: Line, s: Reals, flavours: int, channels: np.ndarray) -> list[Reals]:
    """Return for each component the factor [energy] with which it contains one channel.

    `channels` says for each energy s which isospin is meant. The odd channel is taken as
    s T_1 / (t - u), which depends on the cosine z only through z**2. With D = T_1 / (t - u),

        p(xi) = T_2 / 2 + D (xi + s'/2) + B_2 (xi - t') (xi - u'),

    and p(s') = A_s then gives B_2. The last product is xi**2 + s' xi + s'**2 - x.
    """
    a, shifted, x = real(line.a), s - real(SYMMETRIC_POINT), line.x(s)[0]
    direct = np.array([real(own) for own in in_channels(OF_A, flavours)])[channels]
    even, odd = np.array([real(0), real(0), real(1) / 2])[channels], (channels == 1) / s
    last = (direct - even - 3 * shifted * odd / 2) / (3 * shifted * shifted - x)
    product = real(line.c - line.a**3) / (shifted - a)  # This is (a - t') (a - u').
    return [even + odd * (a + shifted / 2) + last * product, odd + (shifted - a) * last, last]
