"""Find where an amplitude passes a cutoff or leaves a band of phase shifts (`physics.bands`).

Like unitarity, these conditions must hold between any sampled energies too. A cutoff has a `Survey`
of its own. A band has kinks at the measured energies, but its wave is smooth. So the wave is
interpolated over the whole band, and each interval between two measurements is then examined apart.
"""

import math
from collections.abc import Iterator
from itertools import repeat

import numpy as np

from dispboot.methods.inner.chart import Chart, Stretch, spins_and_channels
from dispboot.methods.inner.cut import Cut
from dispboot.methods.inner.positivity import Grid, interpolated
from dispboot.methods.inner.survey import BLOCK, POINTS_A_PERIOD, Fault, Survey
from dispboot.methods.inner.waves import Discontinuity, Waves
from dispboot.physics.bands import Band, Confinement, slacks
from dispboot.solvers.dense_discs import DenseDiscs

# A search starts with so many energies for each period. More would leave its surveys less to add.
_FIRST_A_PERIOD = 3
# It starts with the cutoff on the waves up to this spin, which are those that reach it first.
_FIRST_LMAX = 6
# A band is narrow, so its wave is interpolated from this many times the points of other surveys.
_BAND_DENSITY = 2


class Confined:
    """The surveys of a confinement. `density` and `is_reused` are as for a `Survey`."""

    def __init__(
        self, cut: Cut, confinement: Confinement, density: float = 1.0, is_reused: bool = False
    ) -> None:
        self._cut, self._cutoff = cut, confinement.cutoff
        self._below = self._cutoff and Survey(cut, density, is_reused, self._cutoff)
        self._bands = [_BandSurvey(cut, band, density) for band in confinement.bands]

    def faults(self, unknowns: np.ndarray, caution: float = 1.0) -> list[tuple[Fault, np.ndarray]]:
        """Return each fault of an amplitude, with the half-plane that it is not known to lie in."""
        amplitude = Discontinuity.of(self._cut, unknowns)
        found = [fault for band in self._bands for fault in band.faults(amplitude, caution)]
        if self._below and self._cutoff:
            (passed,) = self._below.faults([unknowns], caution)
            found += [(fault, self._cutoff.half_plane) for fault in passed]
        return found

    def broken_discs(self, unknowns: np.ndarray, caution: float) -> list[DenseDiscs]:
        """Return the constraints that mend the faults, with margins as in `search`."""
        length = np.linalg.norm(unknowns)
        return [
            self._discs(
                self._wave(f.q, f.spin, f.channel),
                plane[None],
                f.error * (f.slack > -f.error) / length,
            )
            for f, plane in self.faults(unknowns, caution)
        ]

    def first_discs(self) -> Iterator[DenseDiscs]:
        """Yield the constraints that a search starts with."""
        if cutoff := self._cutoff:
            stretch = Stretch(Chart(self._cut.ansatz), 0, math.sqrt(cutoff.s - 4))
            spins, channels = spins_and_channels(self._cut.ansatz.theory, _FIRST_LMAX)
            for q in _spread(stretch, _FIRST_A_PERIOD).tolist():
                yield self._discs(Waves(self._cut, q, spins, channels), cutoff.half_plane[None])
        for survey in self._bands:
            for q, planes in survey.first_sample():
                yield self._discs(self._wave(q, survey.band.spin, survey.band.channel), planes)

    def _wave(self, q: float, spin: float, channel: int) -> Waves:
        return Waves(self._cut, q, np.array([float(spin)]), channel)

    @staticmethod
    def _discs(waves: Waves, planes: np.ndarray, noise: float = 0.0) -> DenseDiscs:
        """Return the constraints that keep these waves in the half-planes [plane, 3]."""
        discs, normals = waves.discs(), planes[:, :2]
        units = np.column_stack([discs.curvature, np.sqrt(discs.curvature)])
        rows = (normals @ (discs.rows * units[:, :, None])).reshape(-1, discs.rows.shape[2])
        errors = (waves.scaled_errors() @ np.abs(normals.T)).ravel()
        return DenseDiscs.at_most(rows, np.tile(planes[:, 2], len(units)), errors + noise)


class _BandSurvey:
    """The grid of one band's wave, and those of the intervals between its measurements."""

    def __init__(self, cut: Cut, band: Band, density: float) -> None:
        self.band, knots = band, np.sqrt(np.array(band.energies) - 4)
        self._knots, self._stretch, spin = knots, None, np.array([float(band.spin)])
        # `_q` has the points [interval, point] of the intervals. A single measurement has one.
        grid, self._q = knots, knots[None]
        if len(knots) > 1:
            self._stretch = stretch = Stretch(Chart(cut.ansatz), knots[0], knots[-1])
            grid = _spread(stretch, _BAND_DENSITY * density * POINTS_A_PERIOD)
            widest = np.diff(stretch.share_at(knots)).max() * len(grid) * np.pi / 2
            count = math.ceil(widest + _BAND_DENSITY * density * POINTS_A_PERIOD)
            self._q = self._within(np.arange(len(knots) - 1)[:, None], np.linspace(0, 1, count))
            self._places = stretch.share_at(self._q) * (len(grid) - 1)
        self._waves = [Waves(cut, q, spin, band.channel) for q in grid.tolist()]
        self._grid, self._planes = Grid(self._q.shape[1], 1), self._planes_at(self._q)
        self._noise = max(waves.scaled_errors().max() for waves in self._waves)

    def first_sample(self) -> Iterator[tuple[float, np.ndarray]]:
        """Yield each q of a search's first sample, with its half-planes."""
        q = _spread(self._stretch, _FIRST_A_PERIOD) if self._stretch else self._knots
        return zip(q.tolist(), self._planes_at(q), strict=True)

    def faults(self, amplitude: Discontinuity, caution: float) -> list[tuple[Fault, np.ndarray]]:
        """Return the faults of an amplitude, as `Confined.faults` does."""
        w, missed = np.array([waves.scaled(amplitude) for waves in self._waves]).T, 0.0
        if self._stretch:
            w, missed = interpolated(w[0], self._places)
        steepness = np.abs(self._planes[..., :2]).sum(axis=-1)
        slack = slacks(self._planes, w.imag, w.real)
        slack -= steepness * (missed + caution * self._noise * amplitude.length)
        functions = slack.transpose(0, 2, 1).reshape(-1, slack.shape[1], 1)
        if self._stretch:
            doubts = self._grid.doubts(functions).worst_by_block(BLOCK)
            intervals, planes = np.divmod(doubts.functions, slack.shape[2])
            q = self._within(intervals, doubts.places[:, 0] / (slack.shape[1] - 1))
            values, errors = doubts.values, doubts.errors + missed * steepness.max()
        else:
            planes = np.flatnonzero(~(functions >= 0))
            q, values, errors = self._knots[0 * planes], functions.ravel()[planes], 0 * planes
        broken = self._planes_at(q)[np.arange(len(q)), planes]
        faults = map(
            Fault, q.tolist(), repeat(self.band.spin), values, errors, repeat(self.band.channel)
        )
        return list(zip(faults, broken, strict=True))

    def _within(self, intervals: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """Return the q at coordinates from 0 to 1, which halt at the ends of each interval."""
        first, last = self._knots[intervals], self._knots[intervals + 1]
        return first + (last - first) * np.sin(np.pi / 2 * shares) ** 2

    def _planes_at(self, q: np.ndarray) -> np.ndarray:
        return self.band.half_planes(4 + q * q)


def _spread(stretch: Stretch, per_period: float) -> np.ndarray:
    """Return the q of so many evenly spaced points for each period of a stretch."""
    return stretch.q_at(np.linspace(0, 1, math.ceil(per_period * stretch.periods)))
