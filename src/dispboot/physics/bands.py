"""Conditions that keep a wave in a part of its unitarity disc, over a range of energies.

Write the scaled wave as sqrt(1 - 4/s) a_l = r + i h, so that S_l = (1 - h) + i r. Unitarity keeps
it in the disc r**2 + (h - 1)**2 <= 1. Each condition here cuts that disc with *half-planes*,

    n_h h + n_r r <= limit.

A half-plane is held as the three numbers (n_h, n_r, limit), along the last axis of an array. They
are scaled so that the *slack*, limit - n_h h - n_r r, is about 1 in the middle of what is allowed.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from dispboot.physics.flavours import wave_arguments
from dispboot.physics.kinematics import THRESHOLD

# Every wave lies in this half-plane. It is the placeholder where no condition applies.
_EVERYWHERE = np.array([0.0, 0.0, 1.0])
# With a larger error, the phases that are allowed would make no convex set.
MOST_ERROR = math.pi / 4
# A corner of the allowed set may miss a half-plane or the disc by this much, for rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Cutoff:
    """Up to the energy s, every wave has h <= `absorption`."""

    s: Fraction
    absorption: Fraction

    @property
    def half_plane(self) -> np.ndarray:
        return np.array([1 / float(self.absorption), 0.0, 1.0])


@dataclass(frozen=True)
class Band:
    """The measured phase shifts of one wave with their errors, in radians, at rising energies.

    For a phase shift delta with the error e, the wave must have

        |arg(S_l) / 2 - delta| <= e,    and    Re(S_l exp(-2i delta)) >= 1 - sin(2e).

    The first says that the phase shift is within its error, up to multiples of pi. The second keeps
    the wave elastic to about the same error. Without it, S_l = 0 would meet any data.

    The band runs from the first energy to the last. In between, delta and e are interpolated
    linearly in sqrt(s - 4), and e is widened by the estimated error of that interpolation.
    """

    spin: int
    energies: tuple[float, ...]
    shifts: tuple[float, ...]
    errors: tuple[float, ...]
    isospin: int | None = None

    def at(self, s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return delta and e at energies within the band."""
        knots = np.sqrt(np.array(self.energies) - 4)
        place = np.interp(np.sqrt(s - 4), knots, np.arange(len(knots)))
        share, rows = place % 1, np.arange(len(knots))
        widening = self._bulges[place.astype(int)] * share * (1 - share)
        return np.interp(place, rows, self.shifts), np.interp(place, rows, self.errors) + widening

    def half_planes(self, s: np.ndarray) -> np.ndarray:
        """Return the three half-planes at energies within the band, as [..., plane, 3]."""
        delta, error = self.at(s)
        above, below, middle = 2 * (delta + error), 2 * (delta - error), 2 * delta
        width = np.sin(2 * error)
        planes = [
            (np.sin(above), np.cos(above), np.sin(above)),
            (-np.sin(below), -np.cos(below), -np.sin(below)),
            (np.cos(middle), -np.sin(middle), np.cos(middle) - 1 + width),
        ]
        return np.moveaxis(np.array(planes) / width, (0, 1), (-2, -1))

    @property
    def channel(self) -> int:
        """Return the index of its wave's channel among `Theory.channels`."""
        return self.isospin or 0

    def holds(self, s: np.ndarray, spins: np.ndarray, channels: np.ndarray | int) -> np.ndarray:
        """Tell which waves lie within the band. `channels` are indices among `Theory.channels`."""
        is_own = (spins == self.spin) & (channels == self.channel)
        return is_own & (self.energies[0] <= s) & (s <= self.energies[-1])

    @cached_property
    def _bulges(self) -> np.ndarray:
        """Return the b of the interval that starts at each energy, which adds b x (1 - x) to e.

        Here x runs from 0 to 1 across the interval. That is how far a parabola leaves its chord, if
        it has the larger of the second divided differences of delta at the interval's two ends.
        """
        knots, errors = np.sqrt(np.array(self.energies) - 4), np.array(self.errors)
        if len(knots) < 3:
            return np.zeros(len(knots))
        steps = np.diff(knots)
        bends = np.pad(np.abs(np.diff(np.diff(self.shifts) / steps)) / (knots[2:] - knots[:-2]), 1)
        room = 4 * (MOST_ERROR - np.maximum(errors[1:], errors[:-1]))
        return np.append(np.minimum(np.maximum(bends[1:], bends[:-1]) * steps**2, room), 0)


@dataclass(frozen=True)
class Confinement:
    """A study's cutoff and its bands, of which no two have the same wave. It is false if empty."""

    cutoff: Cutoff | None = None
    bands: tuple[Band, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.cutoff or self.bands)

    @property
    def ends(self) -> list[Fraction]:
        """Return the energies at which a condition starts or ends, in rising order."""
        return self._energies(lambda band: (band.energies[0], band.energies[-1]))

    @property
    def knots(self) -> list[Fraction]:
        """Return the `ends` and all measured energies, in rising order."""
        return self._energies(lambda band: band.energies)

    def confines(
        self, s: np.ndarray, spins: np.ndarray, channels: np.ndarray | int = 0
    ) -> np.ndarray:
        """Tell which waves have a condition. The arrays have one shape, and are as in `holds`."""
        below = s <= float(self.cutoff.s if self.cutoff else 0)
        return np.any([below, *(b.holds(s, spins, channels) for b in self.bands)], axis=0)

    def half_planes(
        self, s: np.ndarray, spins: np.ndarray, channels: np.ndarray | int = 0
    ) -> np.ndarray:
        """Return the half-planes [..., plane, 3] of waves, for arrays that broadcast.

        A cutoff has the first plane, and the bands have the last three.
        """
        s, spins = np.broadcast_arrays(s, spins)
        planes = np.tile(_EVERYWHERE, (*s.shape, bool(self.cutoff) + 3 * bool(self.bands), 1))
        if self.cutoff:
            planes[s <= float(self.cutoff.s), 0] = self.cutoff.half_plane
        for band in self.bands:
            inside = band.holds(s, spins, channels)
            planes[inside, -3:] = band.half_planes(s[inside])
        return planes

    def to_json(self) -> dict[str, Any]:
        cutoff = self.cutoff and [str(self.cutoff.s), str(self.cutoff.absorption)]
        bands = [
            [*wave_arguments(b.spin, b.isospin), b.energies, b.shifts, b.errors] for b in self.bands
        ]
        return {"cutoff": cutoff, "bands": bands}

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Confinement":
        cutoff = data["cutoff"] and Cutoff(*map(Fraction, data["cutoff"]))
        bands = (
            Band(spin, tuple(energies), tuple(shifts), tuple(errors), *isospin)
            for spin, *isospin, energies, shifts, errors in data["bands"]
        )
        return Confinement(cutoff, tuple(bands))

    def _energies(self, of_a_band: Any) -> list[Fraction]:
        measured = {Fraction(repr(s)) for band in self.bands for s in of_a_band(band)}
        return sorted((measured | {self.cutoff.s if self.cutoff else THRESHOLD}) - {THRESHOLD})


def applies(planes: np.ndarray) -> np.ndarray:
    """Tell which half-planes come from a condition, as [..., plane]."""
    return np.any(planes[..., :2] != 0, axis=-1, keepdims=True)[..., 0]


def slacks(planes: np.ndarray, h: np.ndarray, r: np.ndarray) -> np.ndarray:
    """Return the slack of each of the half-planes [..., plane, 3], at the waves h and r [...]."""
    return planes[..., 2] - planes[..., 0] * h[..., None] - planes[..., 1] * r[..., None]


def furthest(planes: np.ndarray, v: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the allowed h and r that make v h + u r largest, for flat arrays of waves.

    That is the point of the circle in the direction (v, u), if the half-planes [wave, plane, 3]
    allow it, and otherwise the best corner. Both results are NaN where nothing is allowed.
    """
    with np.errstate(all="ignore"):
        size = np.hypot(v, u)
        # For a negative v this form of 1 + v / size does not cancel.
        top = np.where(v < 0, (u / size) ** 2 / (1 - v / size), 1 + v / size)
        h, r = np.nan_to_num(top), np.nan_to_num(u / size)
        is_cut_off = (slacks(planes, h, r) < 0).any(axis=1)
        if not is_cut_off.any():
            return h, r
        corners_h, corners_r = _corners(planes[is_cut_off])
        gains = v[is_cut_off, None] * corners_h + u[is_cut_off, None] * corners_r
    best = np.arange(len(gains)), np.nan_to_num(gains, nan=-np.inf).argmax(axis=1)
    h[is_cut_off], r[is_cut_off] = corners_h[best], corners_r[best]
    return h, r


def _corners(planes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return h and r [wave, corner] where two edges meet. A corner that is not allowed is NaN."""
    n_h, n_r, limit = np.moveaxis(planes / np.hypot(planes[..., :1], planes[..., 1:2]), -1, 0)
    # An edge passes the disc's centre at this distance, and leaves the disc so far to each side.
    distance = limit - n_h
    along = np.sqrt((1 + n_h - limit) * (1 - n_h + limit))
    h = [1 + distance * n_h + side * along * n_r for side in (1, -1)]
    r = [distance * n_r - side * along * n_h for side in (1, -1)]
    for i, j in combinations(range(planes.shape[1]), 2):
        determinant = n_h[:, i] * n_r[:, j] - n_r[:, i] * n_h[:, j]
        h.append(((limit[:, i] * n_r[:, j] - n_r[:, i] * limit[:, j]) / determinant)[:, None])
        r.append(((n_h[:, i] * limit[:, j] - limit[:, i] * n_h[:, j]) / determinant)[:, None])
    all_h, all_r = np.hstack(h), np.hstack(r)
    is_allowed = (slacks(planes[:, None], all_h, all_r) >= -_ROUNDING).all(axis=2)
    is_allowed &= all_r**2 <= all_h * (2 - all_h) + _ROUNDING
    return np.where(is_allowed, all_h, np.nan), np.where(is_allowed, all_r, np.nan)
