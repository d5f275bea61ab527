"""The Regge exponent alpha(t), and the straight trajectory through it.

At a fixed t and along a ray of the complex s plane, Regge growth is

    |M(s, t)| ~ |s|**alpha(t),    alpha(t) = intercept + slope t.

So alpha is the slope of log |M| against log |s|. As in the paper it is averaged over several rays.
See "Fits" in docs/analyses.md.
"""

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

# The `audit` column of the tables that rest on a fit has this flag if the fit is not `reliable`.
FIT_ABOVE_SMAX = "fit above smax"
# They have this flag for an estimate that grows unlike the amplitude of its inner bound. Only the
# latter is crossing symmetric and unitary at all energies, so it is the one to believe.
UNLIKE_INNER = "growth unlike inner bound"
# Two exponents are alike within this, which is about twice the scatter between the rays.
_ALIKE = 0.1

# These are the number of points on each ray of a fit, and the widest spacing of the t at which
# alpha is fitted. Both are empirical: finer sampling gives smoother curves, and takes longer.
_FIT_POINTS, _LARGEST_T_STEP = 9, 0.25
# The t are rounded to this many decimals, so that a table shows them without rounding errors.
_T_DECIMALS = 12
# An amplitude without t nodes is fitted on the paper's window, which ends just short of t = 4.
_WIDEST_WINDOW = 3.999
# The rays' alphas agree better than this only by chance, so no t gets more weight in the line than
# this error would give it. The value is empirical.
_LEAST_ERROR = 0.02


@dataclass(frozen=True)
class Trajectory:
    """The line alpha(t) = intercept + slope t."""

    intercept: float
    slope: float

    def mass2(self, spin: int) -> float:
        """Return the t at which alpha equals the spin, or NaN unless the line rises."""
        return (spin - self.intercept) / self.slope if self.slope > 0 else math.nan


def growth_exponents(
    amplitude: Callable[[np.ndarray, np.ndarray], np.ndarray],
    t: np.ndarray,
    settings: AnalysisSettings,
) -> tuple[np.ndarray, np.ndarray]:
    """Return two estimates of alpha, each as [t, ray].

    The first comes from |M|, and the second from the differences of M along the ray. Those grow
    with the same power, since |s| rises by a constant factor, but lack any term that does not
    depend on s, such as b(t).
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
    """Return the weighted least-squares line through alpha(t), for t in the range `span`.

    `error` is the scatter of the rays. It lowers the weight near a zero of M, where they disagree,
    so that the zero does not tilt the line. With fewer than two points, the line is NaN.
    """
    used = (span[0] <= t) & (t <= span[1]) & np.isfinite(alpha)
    if used.sum() < 2:
        return Trajectory(math.nan, math.nan)
    weights = 1 / np.hypot(error[used], _LEAST_ERROR)
    intercept, slope = np.polynomial.polynomial.polyfit(t[used], alpha[used], 1, w=weights)
    return Trajectory(float(intercept), float(slope))


def regge_frame(amplitude: Amplitude, settings: AnalysisSettings) -> pd.DataFrame:
    """Return alpha(t) across the amplitude's window, with the line that is fitted to it."""
    t = _t_values(amplitude)
    rays, of_derivative = growth_exponents(amplitude, t, settings)
    alpha, error = rays.mean(axis=1), rays.std(axis=1)
    line = fit_trajectory(t, alpha, error, settings.line_t)
    data: list[object] = [t, alpha, error, rays[:, 0], rays[:, -1], of_derivative.mean(axis=1)]
    data += [line.intercept + line.slope * t, line.intercept, line.slope]
    data += [settings.fit_s[1] <= amplitude.s_max, between_nodes(amplitude, t)]
    return pd.DataFrame(dict(zip(REGGE_COLUMNS, data, strict=True)))


def grow_alike(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    """Tell whether two results of `regge_frame` have about the same alpha(t) wherever t >= 0.

    Negative t are left out, because M has zeros there, near which a fit gives any exponent.
    """
    shared = first[first["t"].between(0, second["t"].max())]
    difference = shared["alpha"] - np.interp(shared["t"], second["t"], second["alpha"])
    return not (difference.abs() > _ALIKE).any()


def _t_values(amplitude: Amplitude) -> np.ndarray:
    """Return the t at which to fit alpha: the nodes, with even steps between if they are few."""
    nodes = amplitude.t_nodes
    window = amplitude.t_range[1] if len(nodes) else _WIDEST_WINDOW
    steps = len(nodes) - 1 if len(nodes) > 1 else 2
    pieces = math.ceil(2 * window / steps / _LARGEST_T_STEP)
    return np.linspace(-window, window, steps * pieces + 1).round(_T_DECIMALS)


def _slopes(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the least-squares slopes of y against x, along the last axis of y."""
    centred = x - x.mean()
    return y @ centred / (centred @ centred)
