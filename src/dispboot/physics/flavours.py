"""The amplitudes of N scalars that form a vector of O(N). Pions have N = 3.

This is not in the paper; docs/flavours.md is its manual. The scattering ab -> cd has the amplitude

    delta_ab delta_cd A_s + delta_ac delta_bd A_t + delta_ad delta_bc A_u.

Here A_s = A(s | t, u), A_t = A(t | u, s) and A_u = A(u | s, t) are the three *orders* of one
function, which is symmetric in its last two arguments. Unitarity is diagonal in three *channels*,
which go by the isospins that they have for pions:

    T_0 = N A_s + A_t + A_u,        T_1 = A_t - A_u,        T_2 = A_t + A_u.

Each has partial waves like those of (2.10): T_1 has the odd spins, and the others the even ones.
One flavour scatters on itself with M = A_s + A_t + A_u. For N = 1 that is the only channel.
"""

from fractions import Fraction
from typing import NamedTuple

# An amplitude is given by the weights that A_s, A_t and A_u have in it.
Orders = tuple[int, int, int]
OF_M: Orders = (1, 1, 1)
OF_A: Orders = (1, 0, 0)
ISOSPINS = (0, 1, 2)


class Channel(NamedTuple):
    """An amplitude whose partial waves are unitary each by itself. One scalar has no isospin."""

    isospin: int | None
    orders: Orders

    @property
    def lowest_spin(self) -> int:
        """Return 1 if the amplitude changes sign when t and u are exchanged, and otherwise 0."""
        return int(self.orders[1] != self.orders[2])

    def has_spin(self, spin: int) -> bool:
        return spin % 2 == self.lowest_spin


def channels_of(flavours: int) -> tuple[Channel, ...]:
    """Return the channels in the order of their isospins, so that an isospin is an index."""
    if flavours == 1:
        return (Channel(None, OF_M),)
    return Channel(0, (flavours, 1, 1)), Channel(1, (0, 1, -1)), Channel(2, (0, 1, 1))


def in_channels(orders: Orders, flavours: int) -> tuple[Fraction, Fraction, Fraction]:
    """Return the weights of T_0, T_1 and T_2 in an amplitude. This undoes `channels_of`."""
    of_s, of_t, of_u = map(Fraction, orders)
    return of_s / flavours, (of_t - of_u) / 2, (of_t + of_u) / 2 - of_s / flavours


def crossed_channel(isospin: int, flavours: int) -> Orders:
    """Return the orders of T_I(t, s): the amplitude that has the isospin I in the t channel."""
    of_s, of_t, of_u = channels_of(flavours)[isospin].orders
    return of_t, of_s, of_u


def crossing_matrix(flavours: int) -> tuple[tuple[Fraction, ...], ...]:
    """Return the matrix C that exchanges s and t: T_I(t, s) = sum_J C[I][J] T_J(s, t)."""
    return tuple(in_channels(crossed_channel(own, flavours), flavours) for own in ISOSPINS)


def wave_arguments(spin: int, isospin: int | None) -> tuple[int, ...]:
    """Return the first arguments in the name of a wave's observable: l, and I if there is one."""
    return (spin,) if isospin is None else (spin, isospin)


def wave_words(spin: float, isospin: int | None) -> str:
    """Return a phrase such as "spin 1 and isospin 1"."""
    return f"spin {spin:.4g}" + f" and isospin {isospin}" * (isospin is not None)


def wave_tex(spin: int, isospin: int | None) -> str:
    """Return the indices of a wave in TeX: the spin below, and any isospin above."""
    return f"_{{{spin}}}" + f"^{{{isospin}}}" * (isospin is not None)
