"""An amplitude sampled along curves, as data frames. docs/analyses.md lists their columns.

The argument `reach` is the largest |s| to sample. No curve goes beyond its amplitude's `s_max`.
A table of the waves of an amplitude with flavours has the further column `isospin`, after `spin`.
"""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from dispboot.amplitudes.amplitude import Amplitude
from dispboot.config.settings import AnalysisSettings
from dispboot.physics.bands import Band
from dispboot.physics.kinematics import phase_space

AMPLITUDE_COLUMNS = ["t", "arg_s", "abs_s", "re_M", "im_M", "abs_M", "reliable", "interpolated"]
PARTIAL_WAVE_COLUMNS = ["spin", "s", "re_a", "im_a", "abs_T"]
PHASE_SHIFT_COLUMNS = ["spin", "s", "delta", "eta", "ddelta_ds"]
CROSS_SECTION_COLUMNS = ["s", "sigma"]

# M is drawn at about these shares of the t window. The last three follow the paper, which fits
# alpha(t) from 1.07 to 3.2 in a window of 4, and looks at t = 1.85.
_USUAL_T = (-0.5, 0.0, 0.27, 0.46, 0.8)
# A ray starts at this |s|, below the threshold.
_RAY_START = 2.0
# These numbers of points are empirical: more give smoother curves, and take longer.
_RAY_POINTS, _WAVE_POINTS, _CROSS_SECTION_POINTS = 100, 200, 600
# Measured phase shifts get so many further points across their range, and this share of the range
# on each side. Both are choices, for a figure that shows the data closely.
_MEASURED_POINTS, _MEASURED_MARGIN = 100, 0.08
# An interval over which some S_l moves by more than _LARGEST_MOVE is cut into _PIECES, up to
# _ROUNDS times. The values are empirical: finer ones resolve narrower resonances, and take longer.
_LARGEST_MOVE, _ROUNDS, _PIECES = 0.15, 3, 4
# Added energies keep away from the poles of the collocation by this share of the poles' spacing.
# The value is empirical: a larger one hides more of their spikes, but leaves wider gaps.
_POLE_CLEARANCE = 0.15
# A t that is this near to a node differs from it only by rounding.
_AT_NODE = 1e-9


class WaveName(NamedTuple):
    """A wave by which amplitudes are compared.

    The waves of one scalar have the `channel` 0, since T_0 is M for N = 1.
    """

    spin: int
    channel: int = 0  # the isospin


def wave_names(amplitude: Amplitude) -> list[WaveName]:
    """Return the names of an amplitude's waves, in the order of `Amplitude.waves`."""
    return [WaveName(spin, isospin or 0) for spin, isospin in amplitude.waves]


def with_isospin(columns: list[str]) -> list[str]:
    """Return the columns of a table of waves, with `isospin` after `spin`."""
    place = columns.index("spin") + 1
    return [*columns[:place], "isospin", *columns[place:]]


def around(band: Band) -> np.ndarray:
    """Return energies s that cover measured phase shifts with a margin, evenly in sqrt(s).

    The first is the threshold if the margin would pass it.
    """
    first, last = np.sqrt([band.energies[0], band.energies[-1]])
    margin = _MEASURED_MARGIN * (last - first or last)
    return np.linspace(max(first - margin, 2), last + margin, _MEASURED_POINTS) ** 2


def common_reach(amplitudes: Collection[Amplitude], settings: AnalysisSettings) -> float:
    """Return the largest |s| to draw, which is the largest `s_max` of a dispersive amplitude.

    The other methods have no such limit, and alone are drawn to twice the end of the Regge fit.
    """
    limits = [amplitude.s_max for amplitude in amplitudes if len(amplitude.t_nodes)]
    return max(limits, default=2 * settings.fit_s[1])


def usual_t(amplitudes: Collection[Amplitude]) -> list[float]:
    """Return the t at which to draw M, if the settings name none.

    They are inside every amplitude's window, and are nodes of the one that has the most nodes.
    """
    window = min(amplitude.t_range[1] for amplitude in amplitudes)
    wanted = window * np.array(_USUAL_T)
    nodes = max((amplitude.t_nodes for amplitude in amplitudes), key=len)
    nodes = nodes[np.abs(nodes) <= window]
    if not len(nodes):
        return wanted.tolist()
    return np.unique(nodes[np.abs(nodes - wanted[:, None]).argmin(axis=1)]).tolist()


def ray_angles(settings: AnalysisSettings) -> np.ndarray:
    """Return arg s for each ray. The rays divide the upper half plane evenly."""
    return np.pi * np.arange(1, settings.fit_angles + 1) / (settings.fit_angles + 1)


def between_nodes(amplitude: Amplitude, t: np.ndarray) -> np.ndarray:
    """Tell which t are not nodes of the dispersion relation, so that M is interpolated there.

    The other methods have no nodes and do not interpolate, so their answer is always false.
    """
    near = np.abs(t[:, None] - amplitude.t_nodes) < _AT_NODE
    return ~near.any(axis=1) & bool(len(amplitude.t_nodes))


def amplitude_frame(
    amplitude: Amplitude, ts: Sequence[float], angles: np.ndarray, reach: float
) -> pd.DataFrame:
    """Return M at each of the `ts`, along the rays of the complex s plane with these `angles`."""
    moduli = np.geomspace(_RAY_START, min(reach, amplitude.s_max), _RAY_POINTS)
    t, angle, modulus = (part.ravel() for part in np.meshgrid(ts, angles, moduli, indexing="ij"))
    values = amplitude(modulus * np.exp(1j * angle), t)
    low, high = amplitude.t_range
    flags = [(low <= t) & (t <= high), between_nodes(amplitude, t)]
    data = [t, angle, modulus, values.real, values.imag, np.abs(values), *flags]
    return pd.DataFrame(dict(zip(AMPLITUDE_COLUMNS, data, strict=True)))


def partial_wave_frame(amplitude: Amplitude, reach: float) -> pd.DataFrame:
    """Return every partial wave, at the energies where unitarity was imposed."""
    s = amplitude.energies[amplitude.energies <= reach]
    spin, isospin = _spins_and_isospins(amplitude, wave_names(amplitude))
    waves = amplitude.partial_wave(spin, s, isospin=isospin)
    data = [spin, s, waves.real, waves.imag, np.abs(waves) * phase_space(s - 4) / 2]
    return _wave_frame(PARTIAL_WAVE_COLUMNS, data, isospin)


def phase_shift_frame(
    amplitude: Amplitude, waves: Collection[WaveName], reach: float, bands: Collection[Band] = ()
) -> pd.DataFrame:
    """Return the phase shifts of those `waves` that the solution has.

    Energies are added where S_l moves fast, so that resonances are resolved. They are also added
    around the measured phase shifts of the `bands`, even beyond the `reach`.
    """
    spin, isospin = _spins_and_isospins(amplitude, waves)
    measured = np.ravel([around(band) for band in bands])
    s = _along_cut(amplitude, measured.max(initial=reach), _WAVE_POINTS)
    s = np.union1d(s, measured[(s[0] < measured) & (measured < s[-1])])
    s = s[np.isin(s, amplitude.energies) | _clear_of_poles(amplitude, s)]
    for _ in range(_ROUNDS):
        moves = np.abs(np.diff(amplitude.s_matrix(spin, s, isospin=isospin), axis=1))
        coarse = np.flatnonzero((moves > _LARGEST_MOVE).any(axis=0))
        added = np.linspace(s[coarse], s[coarse + 1], _PIECES + 1).ravel()
        s = np.union1d(s, added[_clear_of_poles(amplitude, added)])
    delta = amplitude.phase_shift(spin, s, isospin=isospin)
    eta = amplitude.inelasticity(spin, s, isospin=isospin)
    rate = np.gradient(without_step(s, delta, amplitude.collocate_to), s, axis=1)
    return _wave_frame(PHASE_SHIFT_COLUMNS, [spin, s, delta, eta, rate], isospin)


def without_step(s: np.ndarray, delta: np.ndarray, collocate_to: float) -> np.ndarray:
    """Return the phase shifts [..., energy] without the step where the projection takes over.

    The collocated and the projected Re a_l differ a little at `collocate_to`, and that must not
    pass for a resonance. The step is taken to be the change of delta across that energy, less what
    the slope in the next interval accounts for.
    """
    first = int(np.searchsorted(s, collocate_to, side="right"))
    if not 0 < first < len(s) - 1:
        return delta
    moves, widths = np.diff(delta[..., first - 1 : first + 2]), np.diff(s[first - 1 : first + 2])
    step = moves[..., :1] - moves[..., 1:] * widths[0] / widths[1]
    return delta - step * (s > collocate_to)


def cross_section_frame(amplitude: Amplitude, reach: float) -> pd.DataFrame:
    """Return the total cross section of M, which with flavours is that of one on itself."""
    s = _along_cut(amplitude, reach, _CROSS_SECTION_POINTS)
    data = [s, amplitude.cross_section(s)]
    return pd.DataFrame(dict(zip(CROSS_SECTION_COLUMNS, data, strict=True)))


def _spins_and_isospins(
    amplitude: Amplitude, waves: Collection[WaveName]
) -> tuple[np.ndarray, np.ndarray | None]:
    """Return the spins and any isospins of those `waves` that the solution has, as [wave, 1]."""
    chosen = np.array(sorted(set(waves) & set(wave_names(amplitude))), int).reshape(-1, 2)
    return chosen[:, :1], chosen[:, 1:] if amplitude.flavours > 1 else None


def _wave_frame(
    columns: list[str], data: list[np.ndarray], isospin: np.ndarray | None
) -> pd.DataFrame:
    """Return a table of arrays that broadcast to [wave, energy], of which the first is the spin."""
    if isospin is not None:
        columns, data = with_isospin(columns), [data[0], isospin, *data[1:]]
    return pd.DataFrame(dict(zip(columns, map(np.ravel, np.broadcast_arrays(*data)), strict=True)))


def _clear_of_poles(amplitude: Amplitude, s: np.ndarray) -> np.ndarray:
    """Tell which s are well away from the poles of the collocation, at s = 4 - t_i - t_j.

    Those poles are no resonances; see "The poles of the collocation" in docs/audit.md.
    """
    nodes = amplitude.t_nodes
    # The nodes are evenly spaced, so the pairs with the first one give every negative sum.
    sums = nodes[:1] + nodes[1:]
    distances = np.abs(s[:, None] - (4 - sums[sums < 0]))
    return (distances > _POLE_CLEARANCE * np.diff(nodes[:2])).all(axis=1)


def _along_cut(amplitude: Amplitude, reach: float, count: int) -> np.ndarray:
    """Return the solution's own energies, with enough added that no gap is too wide.

    The widest gap allowed is that of `count` even steps from the threshold to the last energy.
    """
    top = min(reach, amplitude.s_max)
    own = np.union1d(amplitude.energies[amplitude.energies < top], [top])
    step = (top - 4) / count
    gaps = [
        np.linspace(start, end, math.ceil((end - start) / step) + 1) for start, end in pairwise(own)
    ]
    return np.unique(np.concatenate([own, *gaps]))
