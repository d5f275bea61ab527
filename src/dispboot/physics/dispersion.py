"""The fixed-t dispersion relation: M(s, t) = H(s, t) + b(t), with H = int dmu Im M kernel / pi.

The paper subtracts its kernel, (2.8), at s = t0. Here that is done at s = u, which moves a
function of t between H and b(t). The fractional relation, (6.5), subtracts nothing and has no b.
"""

from collections.abc import Callable, Sequence
from typing import Any

from dispboot.physics.kinematics import crossed


def kernel_poles(s: Any, t: Any, subtracted: bool) -> list[tuple[Any, int]]:
    """The kernel is the sum of residue / (mu - position) over these (position, residue)."""
    return [(s, 1), (crossed(s, t), 1), *([(2 - t / 2, -2)] if subtracted else [])]


def kernel(mu_offset: Any, s_offset: Any, subtracted: bool) -> tuple[Any, Any, Any, Any]:
    """That sum as one fraction, for speed: a b / (x - y), with a and x of mu, and b and y of s.

    Returns a, x, y and b. The offsets are those of mu and s from s = u.
    """
    x, y = mu_offset * mu_offset, s_offset * s_offset
    return (2 / mu_offset, x, y, y) if subtracted else (2 * mu_offset, x, y, 1)


def tied_subtraction(integral: Callable[[list, list], Any], point: Sequence, ts: Sequence) -> Any:
    """b(t) - M(s0, t0), from M(t0, t) = M(t, t0): (2.5), (2.6). `integral(ss, ts)` gives H."""
    s0, t0 = point
    at_t0 = integral([s0, *ts], [t0] * (1 + len(ts)))
    return at_t0[1:] - at_t0[:1] - integral([t0] * len(ts), list(ts))
