"""Resonances as peaks of d delta / ds, beside those that a trajectory predicts.

An elastic Breit-Wigner resonance of mass m and width Gamma has

    d delta / ds = m Gamma / ((s - m**2)**2 + (m Gamma)**2).

That peaks at s = m**2, and falls to half its height at s = m**2 - m Gamma and m**2 + m Gamma. The
mass and the width of any peak are read off in the same way. See "Fits" in docs/analyses.md.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import find_peaks, peak_widths

from dispboot.amplitudes.curves import with_isospin, without_step
from dispboot.amplitudes.regge import Trajectory

RESONANCE_COLUMNS = [
    *("spin", "predicted_s", "peak", "s", "s_low", "s_high"),
    *("mass", "width", "rise", "nearest"),
]

# A peak must stand this far above its surroundings, as a share of its height. The value is
# empirical: a smaller one lists shoulders and ripples too.
_PROMINENCE = 0.25
# Between a peak's half maxima, delta must rise by this much. An elastic Breit-Wigner gains pi / 2
# there, and ripples gain far less.
_LEAST_RISE = 0.3


@dataclass(frozen=True)
class Peak:
    """A peak of d delta / ds at the energy `s`."""

    s: float
    s_low: float  # where d delta / ds has fallen to half, or else to its lowest
    s_high: float
    rise: float  # of delta from s_low to s_high

    @property
    def mass(self) -> float:
        return math.sqrt(self.s)

    @property
    def width(self) -> float:
        """Return the Gamma of a Breit-Wigner with the same half maxima."""
        return (self.s_high - self.s_low) / (2 * self.mass)


def find_resonances(s: np.ndarray, delta: np.ndarray) -> list[Peak]:
    """Return the peaks of d delta / ds for one wave, in rising order of s."""
    middles, rate = (s[1:] + s[:-1]) / 2, np.diff(delta) / np.diff(s)
    tops, found = find_peaks(rate, height=0, prominence=_PROMINENCE * np.abs(rate))
    # Heights take the place of prominences, so that a width is that at half the maximum.
    bases = (rate[tops], found["left_bases"], found["right_bases"])
    edges = np.interp(peak_widths(rate, tops, 0.5, bases)[2:], np.arange(len(rate)), middles)
    rises = np.diff(np.interp(edges, s, delta), axis=0)[0]
    return [
        Peak(_summit(middles[top - 1 : top + 2], rate[top - 1 : top + 2]), low, high, rise)
        for top, low, high, rise in zip(tops, *edges, rises, strict=True)
        if rise >= _LEAST_RISE
    ]


def resonance_frame(
    phase_shifts: pd.DataFrame, trajectory: Trajectory, collocate_to: float = math.inf
) -> pd.DataFrame:
    """Return a row for every peak of every wave in a `curves.phase_shift_frame`.

    A wave without a peak still has a row, with the energy that the trajectory predicts. That is the
    trajectory of M, which exchanges even spins only, so it predicts nothing for an odd one.
    """
    rows: list[dict[str, float]] = []
    names = [name for name in ("spin", "isospin") if name in phase_shifts]
    for numbers, wave in phase_shifts.groupby(names, dropna=False):
        named = dict(zip(names, numbers, strict=True))
        predicted = math.nan if named["spin"] % 2 else trajectory.mass2(named["spin"])
        s = wave["s"].to_numpy()
        peaks = find_resonances(s, without_step(s, wave["delta"].to_numpy(), collocate_to))
        least = min((abs(peak.s - predicted) for peak in peaks), default=math.nan)
        common = named | {"predicted_s": predicted, "nearest": False}
        rows += [
            common
            | vars(peak)
            | {"peak": number, "mass": peak.mass, "width": peak.width}
            | {"nearest": abs(peak.s - predicted) == least}
            for number, peak in enumerate(peaks, start=1)
        ] or [common]
    columns = with_isospin(RESONANCE_COLUMNS) if "isospin" in names else RESONANCE_COLUMNS
    return pd.DataFrame(rows, columns=columns).astype({"peak": "Int64"})


def _summit(s: np.ndarray, rate: np.ndarray) -> float:
    """Return the s at the top of the parabola through three points.

    If the parabola has no top, return the middle point's s.
    """
    _, slope, bend = np.polynomial.polynomial.polyfit(s - s[1], rate, 2)
    return float(s[1] - slope / (2 * bend) if bend < 0 else s[1])
