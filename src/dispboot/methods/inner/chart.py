"""All energies and spins, as coordinates in which the slack of a wave varies at an even pace.

The *energy coordinate* runs from 0 at the threshold to 1 at infinite energy. The spins up to 25 are
listed one by one. Above them the spin is a real number,

    l = 26 + x sqrt(s),

so that x is half the impact parameter at high energy. The *spin coordinate* runs from 0 at x = 0 to
1 at x = infinity. Unitarity at the real spins is a little more than is needed, but it makes the
slack a smooth function on a square, which a finite grid can resolve.

The edges of the square are the limits of threshold, high energy and high spin. They are taken at
s - 4 = 1e-40 and 1e43 and at x = 1e20, where a slack has reached its limit to the last digit.
"""

import numpy as np

from dispboot.methods.inner.ansatz import Ansatz
from dispboot.methods.inner.cut import solved_for
from dispboot.physics.theory import Theory

FIRST_REAL_SPIN = 26
# These are the ranges of log q = log sqrt(s - 4), and of log x. At the least x, the spin is within
# 0.001 of the first even at the highest energy.
_LOG_Q, _LOG_X = (-46.0, 50.0), (-57.0, 46.0)
# The values below are empirical, and decide only how many points resolve a slack. Far from the
# centres it approaches its limit like a power of q or of x, so there the coordinates thin out.
# The spin coordinate is even in log x within about this distance of this middle. Its steps then
# grow with this power of the distance.
_X_WIDTH, _X_MIDDLE, _X_POWER = 6.0, 1.0, 7
# Besides the ansatz's turns, the energy coordinate has so many `periods` within this distance of
# the centres' log q, and about as many more each time that the distance trebles.
_PERIODS_A_WIDTH, _Q_WIDTH = 1.2, 3.0
# Above the centres, the large terms of an extremal amplitude die away, which needs a finer grid. So
# there are this many more periods, around this much more than the centres' log q, and this wide.
_ABOVE_PERIODS, _ABOVE, _ABOVE_WIDTH = 4.0, 3.5, 4.0
# A peak needs these further periods for each unit of `Basis.towards_peaks`.
_PERIODS_AT_A_PEAK = 1.0
# However short a `Stretch` is, its own slowing down counts for so many periods.
_LEAST_PERIODS = 2

# Some waves are given by their spins, and by their channels' indices among `Theory.channels`.
WaveList = tuple[np.ndarray, np.ndarray]


def spins_and_channels(theory: Theory, lmax: int = FIRST_REAL_SPIN - 1) -> WaveList:
    """Return the spin and the channel's index of each wave up to lmax, or of each listed one."""
    waves = theory.waves(lmax)
    channels = [theory.channels.index(wave.channel) for wave in waves]
    return np.array([float(wave.spin) for wave in waves]), np.array(channels)


def with_real_spins(theory: Theory, listed: WaveList, real: np.ndarray) -> WaveList:
    """Return the `listed` waves, followed by the `real` spins of one channel after another."""
    count = len(theory.channels)
    channels = np.repeat(np.arange(count), len(real))
    return np.append(listed[0], np.tile(real, count)), np.append(listed[1], channels)


class Chart:
    """The coordinates for one ansatz.

    A slack oscillates at most about `periods` times along the energy coordinate. The spin
    coordinate has the length `e_folds` in units of log x, as measured at its middle.
    """

    def __init__(self, ansatz: Ansatz) -> None:
        self._basis, self._middle = ansatz.basis, ansatz.basis.middle
        self._first, last = self._periods_up_to(np.array(_LOG_Q))
        self._lowest, highest = solved_for(_log_x, np.array(_LOG_X), *_LOG_X)
        self.periods, self.e_folds = last - self._first, highest - self._lowest

    def q_at(self, energy: np.ndarray) -> np.ndarray:
        """Return sqrt(s - 4) at these energy coordinates."""
        return np.exp(solved_for(self._periods_up_to, self._first + energy * self.periods, *_LOG_Q))

    def energy_at(self, q: np.ndarray) -> np.ndarray:
        """Return the energy coordinates of these sqrt(s - 4). This is the inverse of `q_at`."""
        return (self._periods_up_to(np.log(q)) - self._first) / self.periods

    def spins_at(self, q: float, spin: np.ndarray) -> np.ndarray:
        """Return the real spins at these spin coordinates, for the energy s = 4 + q**2."""
        log_x = _log_x(self._lowest + spin * self.e_folds)
        return FIRST_REAL_SPIN + np.exp(log_x) * np.sqrt(4 + q * q)

    def _periods_up_to(self, log_q: np.ndarray) -> np.ndarray:
        anywhere = _PERIODS_A_WIDTH * np.arcsinh((log_q - self._middle) / _Q_WIDTH)
        above = _ABOVE_PERIODS / 2 * np.tanh((log_q - self._middle - _ABOVE) / _ABOVE_WIDTH)
        at_peaks = _PERIODS_AT_A_PEAK * self._basis.towards_peaks(log_q)[0]
        return self._basis.turns(log_q) + anywhere + above + at_peaks


class Stretch:
    """A coordinate from 0 to 1 for the energies between two values of q. The first may be 0.

    It slows down to a halt at both ends, so that a smooth function of the energy is even about
    them. A slack oscillates at most about `periods` times along it.
    """

    def __init__(self, chart: Chart, first: float, last: float) -> None:
        self._chart, self._ends = chart, (first, last)
        self._start = float(chart.energy_at(np.array(first))) if first else 0.0
        self._width = float(chart.energy_at(np.array(last))) - self._start
        self.periods = np.pi / 2 * self._width * chart.periods + _LEAST_PERIODS

    def q_at(self, shares: np.ndarray) -> np.ndarray:
        """Return sqrt(s - 4) at these coordinates."""
        q = self._chart.q_at(self._start + self._width * np.sin(np.pi / 2 * shares) ** 2)
        return np.clip(q, *self._ends)

    def share_at(self, q: np.ndarray) -> np.ndarray:
        """Return the coordinates of these sqrt(s - 4). This is the inverse of `q_at`."""
        part = np.clip((self._chart.energy_at(q) - self._start) / self._width, 0, 1)
        return np.arcsin(np.sqrt(part)) * 2 / np.pi


def _log_x(e_folds: np.ndarray) -> np.ndarray:
    """Return log x at so many e-folds from the middle of the spin coordinate."""
    return _X_MIDDLE + e_folds + (e_folds / _X_WIDTH) ** _X_POWER
