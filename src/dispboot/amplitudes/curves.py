"""An amplitude sampled along curves, as data frames. docs/analyses.md lists their columns."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from dispboot.amplitudes.amplitude import Amplitude
from dispboot.config.settings import AnalysisSettings
from dispboot.physics.kinematics import phase_space

AMPLITUDE_COLUMNS = ["t", "arg_s", "abs_s", "re_M", "im_M", "abs_M", "reliable", "interpolated"]
PARTIAL_WAVE_COLUMNS = ["spin", "s", "re_a", "im_a", "abs_T"]
PHASE_SHIFT_COLUMNS = ["spin", "s", "delta", "eta", "ddelta_ds"]
CROSS_SECTION_COLUMNS = ["s", "sigma"]

# The paper's values of t, and two below them, as shares of the window.
_USUAL_T = (-0.5, 0.0, 0.27, 0.46, 0.8)
_RAY_START, _RAY_POINTS = 2.0, 100
_CUT_POINTS = 200
# S_l is sampled until it moves by less than this, in a few rounds.
_LARGEST_MOVE, _ROUNDS, _PIECES = 0.15, 3, 4
# As a share of the distance between those poles.
_POLE_CLEARANCE = 0.15


def common_reach(amplitudes: Collection[Amplitude], settings: AnalysisSettings) -> float:
    """The largest |s| to draw. The rho method has no limit of its own."""
    limits = [amplitude.s_max for amplitude in amplitudes if len(amplitude.t_nodes)]
    return max(limits, default=2 * settings.fit_s[1])


def usual_t(amplitudes: Collection[Amplitude]) -> list[float]:
    """A few nodes of the finest solution that are inside every window."""
    window = min(amplitude.t_range[1] for amplitude in amplitudes)
    wanted = window * np.array(_USUAL_T)
    nodes = max((amplitude.t_nodes for amplitude in amplitudes), key=len)
    nodes = nodes[np.abs(nodes) <= window]
    if not len(nodes):
        return wanted.tolist()
    return np.unique(nodes[np.abs(nodes - wanted[:, None]).argmin(axis=1)]).tolist()


def ray_angles(settings: AnalysisSettings) -> np.ndarray:
    return np.pi * np.arange(1, settings.fit_angles + 1) / (settings.fit_angles + 1)


def between_nodes(amplitude: Amplitude, t: np.ndarray) -> np.ndarray:
    """Where t is not a node of the dispersion relation. The rho method needs none."""
    near = np.abs(t[:, None] - amplitude.t_nodes) < 1e-9
    return ~near.any(axis=1) & bool(len(amplitude.t_nodes))


def amplitude_frame(
    amplitude: Amplitude, ts: Sequence[float], angles: np.ndarray, reach: float
) -> pd.DataFrame:
    """M along rays in the complex s plane."""
    moduli = np.geomspace(_RAY_START, min(reach, amplitude.s_max), _RAY_POINTS)
    t, angle, modulus = (part.ravel() for part in np.meshgrid(ts, angles, moduli, indexing="ij"))
    values = amplitude(modulus * np.exp(1j * angle), t)
    low, high = amplitude.t_range
    flags = [(low <= t) & (t <= high), between_nodes(amplitude, t)]
    data = [t, angle, modulus, values.real, values.imag, np.abs(values), *flags]
    return pd.DataFrame(dict(zip(AMPLITUDE_COLUMNS, data, strict=True)))


def partial_wave_frame(amplitude: Amplitude, reach: float) -> pd.DataFrame:
    """Every wave, at the energies where unitarity was imposed."""
    energies = amplitude.energies[amplitude.energies <= reach]
    spin, s = (part.ravel() for part in np.meshgrid(amplitude.spins, energies, indexing="ij"))
    waves = amplitude.partial_wave(spin, s)
    data = [spin, s, waves.real, waves.imag, np.abs(waves) * phase_space(s - 4) / 2]
    return pd.DataFrame(dict(zip(PARTIAL_WAVE_COLUMNS, data, strict=True)))


def phase_shift_frame(amplitude: Amplitude, spins: Sequence[int], reach: float) -> pd.DataFrame:
    """Those of `spins` that the solution has, on energies that resolve their resonances."""
    chosen = np.intersect1d(spins, amplitude.spins).astype(int)[:, None]
    s = _along_cut(amplitude, reach)
    s = s[np.isin(s, amplitude.energies) | _clear_of_poles(amplitude, s)]
    for _ in range(_ROUNDS):
        moves = np.abs(np.diff(amplitude.s_matrix(chosen, s), axis=1))
        coarse = np.flatnonzero((moves > _LARGEST_MOVE).any(axis=0))
        added = np.linspace(s[coarse], s[coarse + 1], _PIECES + 1).ravel()
        s = np.union1d(s, added[_clear_of_poles(amplitude, added)])
    delta, eta = amplitude.phase_shift(chosen, s), amplitude.inelasticity(chosen, s)
    rate = np.gradient(without_step(s, delta, amplitude.collocate_to), s, axis=1)
    data = [*np.broadcast_arrays(chosen, s), delta, eta, rate]
    return pd.DataFrame(dict(zip(PHASE_SHIFT_COLUMNS, map(np.ravel, data), strict=True)))


def without_step(s: np.ndarray, delta: np.ndarray, collocate_to: float) -> np.ndarray:
    """Return phase shifts [..., energy] without the step where the projection takes over.

    The two real parts differ a little there, and the step must not pass for a resonance.
    """
    first = int(np.searchsorted(s, collocate_to, side="right"))
    if not 0 < first < len(s) - 1:
        return delta
    moves, widths = np.diff(delta[..., first - 1 : first + 2]), np.diff(s[first - 1 : first + 2])
    step = moves[..., :1] - moves[..., 1:] * widths[0] / widths[1]
    return delta - step * (s > collocate_to)


def cross_section_frame(amplitude: Amplitude, reach: float) -> pd.DataFrame:
    s = _along_cut(amplitude, reach, 3 * _CUT_POINTS)
    data = [s, amplitude.cross_section(s)]
    return pd.DataFrame(dict(zip(CROSS_SECTION_COLUMNS, data, strict=True)))


def _clear_of_poles(amplitude: Amplitude, s: np.ndarray) -> np.ndarray:
    """Collocated waves have weak poles where two nodes are one angle. They are not resonances."""
    nodes = amplitude.t_nodes
    sums = nodes[:1] + nodes[1:]
    distances = np.abs(s[:, None] - (4 - sums[sums < 0]))
    return (distances > _POLE_CLEARANCE * np.diff(nodes[:2])).all(axis=1)


def _along_cut(amplitude: Amplitude, reach: float, count: int = _CUT_POINTS) -> np.ndarray:
    """The solution's own energies, with more wherever they are further apart than `count` are."""
    top = min(reach, amplitude.s_max)
    own = np.union1d(amplitude.energies[amplitude.energies < top], [top])
    step = (top - 4) / count
    gaps = [
        np.linspace(start, end, math.ceil((end - start) / step) + 1) for start, end in pairwise(own)
    ]
    return np.unique(np.concatenate([own, *gaps]))
