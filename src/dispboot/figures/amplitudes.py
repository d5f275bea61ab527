"""Figures of amplitudes, partial waves, phase shifts and cross sections.

Each takes the table of its analysis, whose columns docs/analyses.md lists.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from dispboot.amplitudes.curves import WaveName
from dispboot.figures import measured
from dispboot.figures.comparison import (
    NO_SPINS,
    S_LABEL,
    add_legend,
    by_goal,
    key,
    notice,
    panels,
    panels_under,
)
from dispboot.figures.style import plain
from dispboot.figures.waves import has_isospins, in_order, indices, rows_of, wave_title, waves_in

_RAY_STYLES = ("-", "--", ":")
# With more solutions than this, each ray gets panels of its own.
_OVERLAID_GOALS = 2
# The cross section and d delta / ds may diverge at the threshold, so only their values above this s
# set the scale of a panel. The value is a choice.
_PAST_THRESHOLD = 4.5
# The colour scale ends at the highest spin whose |S_l - 1| / 2 rises above this. Higher waves can
# hardly be seen, and would use up the colours.
_VISIBLE_WAVE = 0.05
# The scale of d delta / ds turns logarithmic if a peak is higher than this, which is a choice.
_HIGHEST_LINEAR_RATE = 3
_RATE_TICKS = (0, 0.3, 1, 3, 10, 30, 100, 300, 1000)
_SEAM_LABEL = "the projection starts; a ripple here is no resonance"
_SEAM_STYLE: dict[str, Any] = {"color": "0.3", "linestyle": ":", "linewidth": 1, "zorder": 1}
_WAVE_LABEL = r"$|S_\ell - 1|\,/\,2$"


def growth(frame: pd.DataFrame) -> Figure:
    """Draw |M| against |s| for each t, along the first, the middle and the last ray of arg s."""
    ts, angles = frame["t"].unique(), frame["arg_s"].unique()
    rays = np.unique(angles[[0, len(angles) // 2, -1]])
    overlaid = frame["goal"].nunique() <= _OVERLAID_GOALS
    figure, axes = panels(len(ts)) if overlaid else panels(len(ts) * len(rays), len(rays))
    for row, t in enumerate(ts):
        for column, angle in enumerate(rays):
            panel = axes[row if overlaid else row * len(rays) + column]
            for _, rows, colour in by_goal(frame[(frame["t"] == t) & (frame["arg_s"] == angle)]):
                style = _RAY_STYLES[column if overlaid else 0]
                panel.loglog(rows["abs_s"], rows["abs_M"], style, color=colour, linewidth=1.3)
            title = f"$t = {t:.3g}\\,m^2$" + ("" if overlaid else f",  {_ray(angle)}")
            panel.set(title=title, xlabel="$|s|/m^2$", ylabel=r"$|\mathcal{M}(s,t)|$")
            _plain_log_ticks(panel)
    keys = [key(_ray(angle), linestyle=s) for angle, s in zip(rays, _RAY_STYLES, strict=False)]
    add_legend(figure, frame, keys if overlaid else [])
    return figure


def partial_waves(frame: pd.DataFrame, waves: Sequence[WaveName]) -> Figure:
    """Draw |S_l - 1| / 2 against s, with a panel for all the waves of each solution and isospin.

    If there are several solutions, a further panel compares them for each of the `waves`.
    """
    channels = list(_by_channel(frame))
    compared = waves if frame["goal"].nunique() > 1 else []
    count = len(channels) + len(compared)
    # The number of columns is chosen to leave few gaps in the last row, or to fit the isospins.
    is_threefold = has_isospins(frame) or count in (3, 5, 6, 9)
    figure, axes = panels(count, 3 if is_threefold else 2 if count == 4 else 4)
    highest = max([2, *frame.loc[frame["abs_T"] > _VISIBLE_WAVE, "spin"]])
    shades = ScalarMappable(Normalize(0, highest), colormaps["viridis"])
    for panel, (title, rows) in zip(axes, channels, strict=False):
        for spin, wave in rows.groupby("spin"):
            shade = shades.to_rgba(spin)
            panel.plot(wave["s"], wave["abs_T"], color=shade, linewidth=1, zorder=3 - spin / 1e3)
        panel.set_title(title)
    for panel, name in zip(axes[len(channels) :], compared, strict=True):
        for _, wave, colour in by_goal(rows_of(frame, name)):
            panel.plot(wave["s"], wave["abs_T"], color=colour, linewidth=1.3)
        panel.set_title(wave_title(frame, name))
    for panel in axes:
        panel.set(xlabel=S_LABEL, ylabel=_WAVE_LABEL, xlim=(4, None), ylim=(0, None))
    ticks = MaxNLocator(integer=True, steps=[2, 4, 10])
    extend = "max" if highest < frame["spin"].max() else "neither"
    label = r"spin $\ell$"
    figure.colorbar(shades, ax=axes, label=label, ticks=ticks, extend=extend, aspect=40, pad=0.015)
    if compared:
        add_legend(figure, frame)
    return figure


def phase_shifts(frame: pd.DataFrame, seams: Sequence[float], bands: measured.Bands) -> Figure:
    """Draw a row for each wave: its phase shift, |S_l| and d delta / ds.

    Above those rows, each wave that has measured phase shifts gets a close view of them. `seams`
    are the energies s at which a solution goes over from the collocation to the projection.
    """
    names = waves_in(frame)
    if not names:
        return notice(NO_SPINS)
    with_data = in_order(measured.wave_of(band) for own in bands.values() for band in own)
    figure, close, axes = panels_under(len(with_data), 3 * len(names))
    for panel, name in zip(close, with_data, strict=True):
        measured.draw_closely(panel, frame, name, bands)
    for index, name in enumerate(names):
        phase, modulus, rate = axes[3 * index : 3 * index + 3]
        waves, tex = rows_of(frame, name), indices(frame, name)
        measured.shade_bands(phase, frame, name, bands)
        for _, wave, colour in by_goal(waves):
            phase.plot(wave["s"], wave["delta"] / np.pi, color=colour, linewidth=1.3)
            modulus.plot(wave["s"], wave["eta"], color=colour, linewidth=1.3)
        draw_rates(rate, frame, name)
        phase.set(xlabel=S_LABEL, ylabel=rf"$\delta{tex}\,/\,\pi$")
        top = min(1.5, max(1.0, waves["eta"].max())) + 0.05
        modulus.set(xlabel=S_LABEL, ylabel=rf"$|S{tex}|$", ylim=(0, top))
        for panel in (phase, modulus) if has_isospins(frame) else ():
            panel.set_title(wave_title(frame, name))
    for panel, seam in product(axes, seams):
        panel.axvline(seam, **_SEAM_STYLE)
    for panel, seam in product(close, seams):
        panel.axvline(np.sqrt(seam), **_SEAM_STYLE)
    keys = measured.keys(frame, with_data, bands)
    add_legend(figure, frame, keys + ([key(_SEAM_LABEL, linestyle=":")] if seams else []))
    return figure


def draw_rates(panel: Axes, frame: pd.DataFrame, name: WaveName) -> None:
    """Draw d delta / ds of one wave, on a scale that can show peaks that differ by decades."""
    waves = rows_of(frame, name)
    for _, wave, colour in by_goal(waves):
        panel.plot(wave["s"], wave["ddelta_ds"], color=colour, linewidth=1.1)
    rates = waves.loc[waves["s"] > _PAST_THRESHOLD, "ddelta_ds"]
    if len(rates) and rates.max() > _HIGHEST_LINEAR_RATE:
        panel.set_yscale("asinh", linear_width=0.3)
        panel.set_yticks(_RATE_TICKS, [f"{tick:g}" for tick in _RATE_TICKS])
        panel.set_yticks([], minor=True)
    if len(rates) and (spread := rates.max() - rates.min()) > 0:
        panel.set_ylim(max(rates.min() - 0.05 * spread, -0.5), rates.max() + 0.1 * spread)
    tex = indices(frame, name)
    panel.set(xlabel=S_LABEL, ylabel=rf"$m^2\,\mathrm{{d}}\delta{tex}/\mathrm{{d}}s$")
    if has_isospins(frame):
        panel.set_title(wave_title(frame, name))


def cross_section(frame: pd.DataFrame) -> Figure:
    figure, (panel,) = panels(1)
    for _, rows, colour in by_goal(frame):
        panel.plot(rows["s"], rows["sigma"], color=colour, linewidth=1.3)
    highest = frame.loc[frame["s"] > _PAST_THRESHOLD, "sigma"].max()
    if highest > 0:
        panel.set_ylim(0, 1.1 * highest)
    panel.set(xlabel=S_LABEL, ylabel=r"$m^2\,\sigma_\mathrm{total}$")
    add_legend(figure, frame)
    return figure


def _by_channel(frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield a title and the rows of each isospin of each solution.

    The solutions without flavours come last, so that the others each fill a row of three panels.
    """
    alone = []
    for label, rows, _ in by_goal(frame):
        if has_isospins(rows) and rows["isospin"].notna().any():
            yield from ((f"{plain(label)}\n$I = {i}$", own) for i, own in rows.groupby("isospin"))
        else:
            alone.append((plain(label), rows))
    yield from alone


def _ray(angle: float) -> str:
    """Return the label of a ray, with its angle as a fraction of pi."""
    share = Fraction(angle / np.pi).limit_denominator(1000)
    multiple = "" if share.numerator == 1 else share.numerator
    return rf"$\arg s = {multiple}\pi/{share.denominator}$"


def _plain_log_ticks(panel: Axes) -> None:
    """Label the logarithmic horizontal axis with plain numbers: 1, 2, 5, 10 and so on."""
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panel.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    panel.xaxis.set_minor_formatter(NullFormatter())
