"""The exponent alpha(t) of |M| ~ |s|**alpha, and the straight trajectory through it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dispboot.amplitudes.amplitude import Amplitude
from dispboot.amplitudes.curves import between_nodes, ray_angles
from dispboot.config.settings import AnalysisSettings

REGGE_COLUMNS = [
    *("t", "alpha", "alpha_error", "alpha_first_ray", "alpha_last_ray", "alpha_of_derivative"),
    *("line", "intercept", "slope", "reliable", "interpolated"),
]

_FIT_POINTS = 9
_LARGEST_T_STEP = 0.25
# An amplitude without t nodes is fitted on the paper's window, which ends just short of t = 4.
_WIDEST_WINDOW = 3.999
# Rays that agree better than this do so by chance.
_LEAST_ERROR = 0.02


@dataclass(frozen=True)
class Trajectory:
    intercept: float
    slope: float

    def mass2(self, spin: int) -> float:
        """Where alpha = spin; NaN unless the line rises."""
        return (spin - self.intercept) / self.slope if self.slope > 0 else math.nan


def growth_exponents(
    amplitude: Callable[[np.ndarray, np.ndarray], np.ndarray],
    t: np.ndarray,
    settings: AnalysisSettings,
) -> tuple[np.ndarray, np.ndarray]:
    """Two estimates [t, ray] of alpha: from |M|, and from its differences along the ray.

    The second is blind to whatever does not depend on s, such as b(t).
    """
    moduli = np.geomspace(*settings.fit_s, _FIT_POINTS)
    s = moduli * np.exp(1j * ray_angles(settings))[:, None]
    values, logs = amplitude(s, t[:, None, None]), np.log(moduli)
    with np.errstate(divide="ignore", invalid="ignore"):
        direct = _slopes(logs, np.log(np.abs(values)))
        return direct, _slopes(logs[1:], np.log(np.abs(np.diff(values))))


def fit_trajectory(
    t: np.ndarray, alpha: np.ndarray, error: np.ndarray, span: tuple[float, float]
) -> Trajectory:
    """The weighted least-squares line on a range of t; NaN if it holds fewer than two points.

    The weights keep a zero of M, where the rays disagree, from tilting the line.
    """
    used = (span[0] <= t) & (t <= span[1]) & np.isfinite(alpha)
    if used.sum() < 2:
        return Trajectory(math.nan, math.nan)
    weights = 1 / np.hypot(error[used], _LEAST_ERROR)
    intercept, slope = np.polynomial.polynomial.polyfit(t[used], alpha[used], 1, w=weights)
    return Trajectory(float(intercept), float(slope))


def regge_frame(amplitude: Amplitude, settings: AnalysisSettings) -> pd.DataFrame:
    t = _t_values(amplitude)
    rays, of_derivative = growth_exponents(amplitude, t, settings)
    alpha, error = rays.mean(axis=1), rays.std(axis=1)
    line = fit_trajectory(t, alpha, error, settings.line_t)
    data: list[object] = [t, alpha, error, rays[:, 0], rays[:, -1], of_derivative.mean(axis=1)]
    data += [line.intercept + line.slope * t, line.intercept, line.slope]
    data += [settings.fit_s[1] <= amplitude.s_max, between_nodes(amplitude, t)]
    return pd.DataFrame(dict(zip(REGGE_COLUMNS, data, strict=True)))


def _t_values(amplitude: Amplitude) -> np.ndarray:
    """The nodes, and even steps between them if they are few."""
    nodes = amplitude.t_nodes
    window = amplitude.t_range[1] if len(nodes) else _WIDEST_WINDOW
    steps = len(nodes) - 1 if len(nodes) > 1 else 2
    pieces = math.ceil(2 * window / steps / _LARGEST_T_STEP)
    return np.linspace(-window, window, steps * pieces + 1).round(12)


def _slopes(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Least-squares slopes along the last axis of y."""
    centred = x - x.mean()
    return y @ centred / (centred @ centred)
