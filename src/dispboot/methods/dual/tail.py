"""Where the sum over spins may stop, and a bound on the rest.

|P_l(z)| <= exp(l growth) on every line, and P_l(z) >= exp(l growth) / sqrt(pi (l + 1/2)) for z > 1.
So the line that grows fastest decides the sign of v from some spin on. If that is negative, a
wave adds at most u**2 / (2 |v|), which falls geometrically.
"""

import numpy as np

from dispboot.methods.dual.waves import growth

_SPINS = 2 * np.unique(np.geomspace(4, 30_000, 45).astype(int))
# The other lines may undo this share of the leading one.
_SHARE = 0.25


def tail(
    angles: np.ndarray, terms: np.ndarray, errors: np.ndarray, negligible: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first spin to leave out at each energy, and the most that all from there on add.

    `terms` and their `errors` are [energy, v or u, line], and the last line grows fastest.
    Without a bound, the rest is infinite.
    """
    highest, sizes, rates = (terms + errors)[:, 0], np.abs(terms) + errors, growth(angles)
    leading, u = -highest[:, -1], sizes[:, 1].sum(axis=1)
    harm = np.where(angles > 0, np.maximum(highest, 0), sizes[:, 0])[:, :-1]
    gaps, rate, half = rates[:, -1:] - rates[:, :-1], rates[:, -1:], _SPINS + 0.5
    with np.errstate(all="ignore"):
        others = np.einsum("ej,ejl->el", harm, np.exp(-gaps[..., None] * _SPINS))
        dominant = others * np.sqrt(np.pi * half) <= _SHARE * leading[:, None]
        first = half * np.sqrt(np.pi * half) * np.exp(-rate * _SPINS) / (1 - _SHARE)
        ratio = np.exp(-2 * rate) * (1 + 2 / half) ** 1.5
        rest = first / (1 - ratio) * (u * u / leading)[:, None]
    enough = dominant & (ratio < 1) & (rest <= negligible[:, None]) & (leading > 0)[:, None]
    enough = np.logical_and.accumulate(enough[:, ::-1], axis=1)[:, ::-1]
    index, bounded = np.argmax(enough, axis=1), enough[:, -1] & (angles[:, -1] > 0)
    return _SPINS[index], np.where(bounded, rest[np.arange(len(index)), index], np.inf)
