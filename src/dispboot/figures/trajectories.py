"""Figures of the growth exponent alpha(t), and of the resonances that its line predicts.

"Fits" in docs/analyses.md defines alpha(t), its line and a resonance.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dispboot.amplitudes.regge import Trajectory
from dispboot.config.settings import AnalysisSettings
from dispboot.figures.amplitudes import draw_rates
from dispboot.figures.comparison import NO_SPINS, S_LABEL, add_legend, by_goal, key, notice, panels

# A zero of M on a ray can give any exponent, so only values in this range set a panel's scale.
_ALPHA_LIMITS = (-1.5, 3.0)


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
    if not frame["reliable"].all():
        figure.suptitle("Unreliable: the fit reaches beyond smax for some solutions", fontsize=10)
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
    spins = sorted(phases["spin"].unique())
    if not spins:
        return notice(NO_SPINS)
    figure, (*axes, summary) = panels(len(spins) + 1, 2 if len(spins) == 3 else 3)
    top = phases["s"].max()
    for panel, spin in zip(axes, spins, strict=True):
        draw_rates(panel, phases[phases["spin"] == spin])
        _mark_resonances(panel, peaks[peaks["spin"] == spin])
        panel.set_xlim(4, top)

    s = np.array([0, top])
    for label, rows, colour in by_goal(peaks):
        line = lines[label]
        if line.slope > 0:
            summary.plot(s, line.intercept + line.slope * s, "--", color=colour, linewidth=1)
        found = rows.dropna(subset="s")
        summary.hlines(found["spin"], found["s_low"], found["s_high"], color=colour, linewidth=1)
        faces = [colour if nearest else "white" for nearest in found["nearest"]]
        summary.scatter(found["s"], found["spin"], 18, facecolor=faces, edgecolor=colour, zorder=3)
    summary.set(xlabel=S_LABEL, ylabel=r"spin $\ell$", xlim=(0, top), ylim=(-0.5, spins[-1] + 1))
    summary.set_yticks(range(0, spins[-1] + 1, 2 * (1 + spins[-1] // 16)))
    keys = [
        key("predicted by the line", linestyle="--"),
        key("nearest peak, with its width", marker="o", markersize=4),
        key("other peaks", marker="o", markersize=4, markerfacecolor="white"),
    ]
    add_legend(figure, phases, keys)
    return figure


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
