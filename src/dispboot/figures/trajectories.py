"""Figures of the growth exponent alpha(t), and of the resonances that its line predicts.

"Fits" in docs/analyses.md defines alpha(t), its line and a resonance.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dispboot.amplitudes.regge import Trajectory
from dispboot.config.settings import AnalysisSettings
from dispboot.figures.amplitudes import draw_rates
from dispboot.figures.comparison import NO_SPINS, S_LABEL, add_legend, by_goal, key, notice, panels
from dispboot.figures.waves import channels, has_isospins, rows_of, waves_in

# A zero of M on a ray can give any exponent, so only values in this range set a panel's scale.
_ALPHA_LIMITS = (-1.5, 3.0)
# These mark the resonances of the isospins 0, 1 and 2. One scalar has the first.
_MARKERS = "os^"


def exponents(frame: pd.DataFrame, settings: AnalysisSettings) -> Figure:
    """Draw alpha(t) with its spread and its line, and beside it the alpha(t) of dM/ds.

    The second does not see any term of M that is constant in s, such as b(t).
    """
    figure, (direct, derived) = panels(2)
    figure.set_size_inches(9, 4)
    for _, rows, colour in by_goal(frame):
        t, alpha, error = rows["t"], rows["alpha"], rows["alpha_error"]
        direct.fill_between(t, alpha - error, alpha + error, color=colour, alpha=0.12, linewidth=0)
        direct.plot(t[t >= 0], rows.loc[t >= 0, "line"], "--", color=colour, linewidth=1)
        for panel, values in ((direct, alpha), (derived, rows["alpha_of_derivative"])):
            nodes = (~rows["interpolated"]).tolist()
            panel.plot(t, values, "o-", color=colour, linewidth=1.1, markersize=3, markevery=nodes)

    shown = frame[["alpha", "alpha_of_derivative"]].clip(*_ALPHA_LIMITS).fillna(0).to_numpy()
    for panel in (direct, derived):
        panel.axhline(2, color="0.3", linestyle=":", linewidth=1)
        panel.axvspan(*settings.line_t, color="0.95", zorder=0)
        limits = (min(shown.min(), 0) - 0.2, max(shown.max(), 2) + 0.2)
        panel.set(xlabel="$t/m^2$", ylabel=r"$\alpha(t)$", ylim=limits)
    span = rf"${settings.fit_s[0]:g} < |s|/m^2 < {settings.fit_s[1]:g}$"
    direct.set_title(rf"From $|\mathcal{{M}}|$ on {span}", fontsize=10)
    derived.set_title(r"From $|\partial\mathcal{M}/\partial s|$", fontsize=10)
    _warn_of_the_fit(figure, frame)
    keys = [key("line, fitted in the band", linestyle="--"), key("Jin-Martin bound", linestyle=":")]
    add_legend(figure, frame, keys)
    return figure


def resonances(
    peaks: pd.DataFrame, phases: pd.DataFrame, lines: Mapping[str, Trajectory]
) -> Figure:
    """Draw d delta / ds of each wave with its peaks, and then spin against mass squared.

    `peaks` is the table of resonances and `phases` that of the phase shifts. `lines` has each
    solution's trajectory, by its label.
    """
    waves = waves_in(phases)
    if not waves:
        return notice(NO_SPINS)
    figure, (*axes, summary) = panels(len(waves) + 1, 2 if len(waves) == 3 else 3)
    top, highest = phases["s"].max(), max(wave.spin for wave in waves)
    for panel, wave in zip(axes, waves, strict=True):
        draw_rates(panel, phases, wave)
        _mark_resonances(panel, rows_of(peaks, wave))
        panel.set_xlim(4, top)

    s = np.array([0, top])
    for label, rows, colour in by_goal(peaks):
        line = lines[label]
        if line.slope > 0:
            summary.plot(s, line.intercept + line.slope * s, "--", color=colour, linewidth=1)
        found = rows.dropna(subset="s")
        summary.hlines(found["spin"], found["s_low"], found["s_high"], color=colour, linewidth=1)
        for channel, own in found.groupby(channels(found)):
            faces = [colour if nearest else "white" for nearest in own["nearest"]]
            look: dict[str, Any] = {
                "marker": _MARKERS[channel],
                "facecolor": faces,
                "edgecolor": colour,
            }
            summary.scatter(own["s"], own["spin"], 18, zorder=3, **look)
    summary.set(xlabel=S_LABEL, ylabel=r"spin $\ell$", xlim=(0, top), ylim=(-0.5, highest + 1))
    step = 1 if has_isospins(phases) else 2
    summary.set_yticks(range(0, highest + 1, step * (1 + highest // (8 * step))))
    keys = [
        key("predicted by the line", linestyle="--"),
        key("nearest peak, with its width", marker="o", markersize=4),
        key("other peaks", marker="o", markersize=4, markerfacecolor="white"),
    ]
    for isospin, marker in enumerate(_MARKERS if has_isospins(phases) else ""):
        keys.append(key(f"$I = {isospin}$", marker=marker, markersize=4, linestyle="none"))
    _warn_of_the_fit(figure, peaks)
    add_legend(figure, phases, keys)
    return figure


def _warn_of_the_fit(figure: Figure, frame: pd.DataFrame) -> None:
    if "reliable" in frame and not frame["reliable"].all():
        figure.suptitle("Unreliable: the fit reaches beyond smax for some solutions", fontsize=10)


def _mark_resonances(panel: Axes, peaks: pd.DataFrame) -> None:
    """Shade the width of each peak, and draw a line at each predicted energy.

    Each solution is shaded in a horizontal lane of its own, so that the colours do not mix.
    """
    goals = list(by_goal(peaks))
    for lane, (_, rows, colour) in enumerate(goals):
        heights = (1 - (lane + 1) / len(goals), 1 - lane / len(goals))
        for peak in rows.dropna(subset="s").itertuples():
            shade = 0.3 if peak.nearest else 0.12
            panel.axvspan(peak.s_low, peak.s_high, *heights, color=colour, alpha=shade, linewidth=0)
        for predicted in rows["predicted_s"].dropna().unique():
            panel.axvline(predicted, color=colour, linestyle="--", linewidth=1)
