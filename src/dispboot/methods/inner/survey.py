"""Find where an amplitude breaks unitarity, among all the energies and spins of the `chart`.

The slack of every wave (`waves`) is computed on a grid that resolves it. Its rounding error is
taken off, and so is the error of interpolating it by splines. `positivity` then looks for the
places, between the points of the grid too, at which what is left cannot be shown to be positive.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dispboot.methods.inner.chart import Chart, Stretch, spins_and_channels, with_real_spins
from dispboot.methods.inner.cut import Cut
from dispboot.methods.inner.positivity import Grid
from dispboot.methods.inner.waves import Discontinuity, Waves
from dispboot.physics.bands import Cutoff

# At a density of 1, the grid has so many points for each period of the energy coordinate, and for
# each e-fold of the spin. The values are empirical: with fewer, the error of the splines keeps a
# search from its optimum.
POINTS_A_PERIOD, _POINTS_AN_E_FOLD = 10, 8
# Faults are reported at most once in a block of so many steps of the grid, in energy and in spin.
BLOCK = 2.5


class Fault(NamedTuple):
    """A wave whose slack is not known to be positive: it is `slack` once its errors are off."""

    q: float  # sqrt(s - 4)
    spin: float
    slack: float
    error: float  # of the interpolation
    channel: int = 0  # its index among `Theory.channels`


class Survey:
    """A grid with `density` times as many points as a search's, on both axes and along the cut.

    Its waves are kept if it `is_reused`, which takes much memory and saves most of the time. With
    a `cutoff`, it covers only the energies below that, and its slack is that of the cutoff.
    """

    def __init__(
        self, cut: Cut, density: float = 1.0, is_reused: bool = False, cutoff: Cutoff | None = None
    ) -> None:
        self._cut, self._chart, self._cutoff = cut, Chart(cut.ansatz), cutoff
        self._theory = cut.ansatz.theory
        self._listed_waves = spins_and_channels(self._theory)
        self._stretch = Stretch(self._chart, 0, math.sqrt(cutoff.s - 4)) if cutoff else None
        periods = self._stretch.periods if self._stretch else self._chart.periods
        energies = math.ceil(density * POINTS_A_PERIOD * periods)
        spins = math.ceil(density * _POINTS_AN_E_FOLD * self._chart.e_folds)
        self._steps = np.array([energies - 1, spins - 1])
        self._listed, self._real = Grid(energies, 1), Grid(energies, spins)
        self._kept = list(self._waves()) if is_reused else None

    def faults(self, amplitudes: Sequence[np.ndarray], caution: float = 1.0) -> list[list[Fault]]:
        """Return the faults of each amplitude, given its unknowns. A unitary one has none.

        The rounding errors are taken off `caution` times.
        """
        each = [Discontinuity.of(self._cut, unknowns) for unknowns in amplitudes]
        every = self._kept or self._waves()
        both = np.array([[self._slack(waves, own) for own in each] for waves in every])
        return list(map(self._faults, np.swapaxes(both[:, :, 0] - caution * both[:, :, 1], 0, 1)))

    def _slack(self, waves: Waves, amplitude: Discontinuity) -> tuple[np.ndarray, np.ndarray]:
        """Return the slack of each wave, and how far rounding may have moved it."""
        if not self._cutoff:
            return waves.slack(amplitude)
        cap, errors = float(self._cutoff.absorption), waves.scaled_errors()[:, 0]
        return 1 - waves.scaled(amplitude).imag / cap, errors * amplitude.length / cap

    def _faults(self, slack: np.ndarray) -> list[Fault]:
        """Return the worst fault of each block that has any, for a slack [energy, wave]."""
        if not np.isfinite(slack).all():
            return [Fault(math.nan, math.nan, math.nan, math.nan)]
        listed, real = np.hsplit(slack, [len(self._listed_waves[0])])
        # Each listed wave is a function of the energy alone. A channel's real spins make one more.
        real = np.stack(np.hsplit(real, len(self._theory.channels)))
        low = self._listed.doubts(listed.T[:, :, None]).worst_by_block(BLOCK)
        high = self._real.doubts(real).worst_by_block(BLOCK)
        low_spins, low_channels = (own[low.functions] for own in self._listed_waves)
        low_q, high_q = (self._q_at(own.places[:, 0] / self._steps[0]) for own in (low, high))
        spins = map(self._chart.spins_at, high_q, high.places[:, 1] / self._steps[1])
        found = map(Fault, low_q, low_spins, low.values, low.errors, low_channels)
        higher = map(Fault, high_q, map(float, spins), high.values, high.errors, high.functions)
        return [*found, *higher]

    def _q_at(self, shares: np.ndarray) -> np.ndarray:
        return (self._stretch or self._chart).q_at(shares)

    def _waves(self) -> Iterator[Waves]:
        energies, spins = (np.linspace(0, 1, steps + 1) for steps in self._steps)
        for q in self._q_at(energies).tolist():
            real = self._chart.spins_at(q, spins)
            yield Waves(self._cut, q, *with_real_spins(self._theory, self._listed_waves, real))
