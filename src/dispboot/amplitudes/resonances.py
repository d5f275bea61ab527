"""Resonances as peaks of d delta / ds, beside those that a trajectory predicts."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import find_peaks, peak_widths

from dispboot.amplitudes.curves import without_step
from dispboot.amplitudes.regge import Trajectory

RESONANCE_COLUMNS = [
    *("spin", "predicted_s", "peak", "s", "s_low", "s_high"),
    *("mass", "width", "rise", "nearest"),
]

# A peak stands this far above its surroundings, as a share of its height.
_PROMINENCE = 0.25
# An elastic Breit-Wigner gains pi / 2 between its half maxima; ripples gain far less.
_LEAST_RISE = 0.3


@dataclass(frozen=True)
class Peak:
    s: float
    s_low: float  # where d delta / ds has fallen to half, or else to its lowest
    s_high: float
    rise: float  # of delta from s_low to s_high

    @property
    def mass(self) -> float:
        return math.sqrt(self.s)

    @property
    def width(self) -> float:
        """The Gamma of a Breit-Wigner with the same half maxima."""
        return (self.s_high - self.s_low) / (2 * self.mass)


def find_resonances(s: np.ndarray, delta: np.ndarray) -> list[Peak]:
    """The peaks of d delta / ds, in rising order of s."""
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
    """A row for every peak of every wave. A wave without one still has its prediction."""
    rows: list[dict[str, float]] = []
    for spin, wave in phase_shifts.groupby("spin"):
        predicted = trajectory.mass2(spin)
        s = wave["s"].to_numpy()
        peaks = find_resonances(s, without_step(s, wave["delta"].to_numpy(), collocate_to))
        least = min((abs(peak.s - predicted) for peak in peaks), default=math.nan)
        common = {"spin": spin, "predicted_s": predicted, "nearest": False}
        rows += [
            common
            | vars(peak)
            | {"peak": number, "mass": peak.mass, "width": peak.width}
            | {"nearest": abs(peak.s - predicted) == least}
            for number, peak in enumerate(peaks, start=1)
        ] or [common]
    return pd.DataFrame(rows, columns=RESONANCE_COLUMNS).astype({"peak": "Int64"})


def _summit(s: np.ndarray, rate: np.ndarray) -> float:
    """The top of the parabola through three points."""
    _, slope, bend = np.polynomial.polynomial.polyfit(s - s[1], rate, 2)
    return float(s[1] - slope / (2 * bend) if bend < 0 else s[1])
