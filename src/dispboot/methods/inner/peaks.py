"""Find the narrow resonances in measured phase shifts, so that the `basis` can follow them.

A resonance is a pole on the second sheet, at k = -c, where k = sqrt(4 - s) and c is complex. A
*peak* is such a c. The nearer it is to the imaginary axis, the narrower is the resonance, and the
more real centres it would take to imitate it. The choice of peaks decides only how good an inner
bound is, and never whether it holds.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dispboot.physics.bands import Band

# The values below are empirical. A peak's *sharpness* is |c| / Re c, which far above the threshold
# is twice the mass over the width. Real centres resolve a resonance up to the first sharpness.
# Above the second, the surveys would need too many points, so a sharper peak is widened to it.
_LEAST_SHARPNESS, _MOST_SHARPNESS = 3.0, 1000.0
# Each peak takes its share of the ansatz's functions, so there are at most this many.
_MOST_PEAKS = 4
# A band has a peak where its phase shift rises by this much within a short range of energies.
_RISE = math.pi / 4
# Two peaks are taken for one if their moduli differ by less than this many times Re c.
_APART = 2.0
# A band's phase shift is looked at on so many energies between each two measurements.
_STEPS = 4
# A peak's numbers have so few bits that every machine finds the same, and their squares are exact.
_BITS = 12


class Peak(NamedTuple):
    """The modulus and the real part of c."""

    modulus: float
    real: float


@lru_cache(maxsize=4)
def peaks_of(bands: tuple[Band, ...]) -> tuple[Peak, ...]:
    """Return the peaks of these bands, with the sharpest first."""
    candidates, chosen = (peak for band in bands for peak in _rises(band)), list[Peak]()
    for modulus, real in sorted(candidates, key=lambda own: own.real / own.modulus):
        is_new = all(abs(modulus - own.modulus) > _APART * max(real, own.real) for own in chosen)
        if is_new and modulus > _LEAST_SHARPNESS * real:
            chosen.append(Peak(_short(modulus), _short(max(real, modulus / _MOST_SHARPNESS))))
    return tuple(chosen[:_MOST_PEAKS])


def _short(number: float) -> float:
    mantissa, exponent = math.frexp(number)
    return math.ldexp(round(mantissa * 2**_BITS), exponent - _BITS)


def _rises(band: Band) -> Iterator[Peak]:
    """Yield a peak for each range over which the phase shift rises by `_RISE`.

    Near a pole, the phase shift is arctan((q - |c|) / Re c) plus a constant, with q = sqrt(s - 4).
    """
    knots = np.sqrt(np.array(band.energies) - 4)
    q = np.interp(np.arange(_STEPS * (len(knots) - 1) + 1) / _STEPS, np.arange(len(knots)), knots)
    delta = np.interp(q, knots, band.shifts)
    for first in range(len(q) - 1):
        if len(risen := np.flatnonzero(delta[first:] >= delta[first] + _RISE)):
            pair = slice(first + risen[0] - 1, first + risen[0] + 1)
            last = float(np.interp(delta[first] + _RISE, delta[pair], q[pair]))
            yield Peak((q[first] + last) / 2, (last - q[first]) / 2 / math.tan(_RISE / 2))
