"""Measured phase shifts, drawn under the curves of the solutions that were held to them.

Data fix a phase shift only up to multiples of 180 degrees, while a solution's curve is continuous
from the threshold. A *branch* is the multiple by which that curve lies above the data.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from dispboot.amplitudes.curves import WaveName, around
from dispboot.figures.comparison import by_goal, key
from dispboot.figures.waves import indices, rows_of, wave_title
from dispboot.physics.bands import Band

# These are the bands that each solution was held to, by its label.
Bands = Mapping[str, Sequence[Band]]

_GREY, _BAND_OPACITY = "0.25", 0.18
_POINT: dict[str, Any] = {"marker": "o", "markersize": 2.5, "linestyle": "none"}
_MOVED_STYLE = "--"
# A close view leaves this share of the data's range of phases free, above them and below them.
_MARGIN = 0.1


class _Held(NamedTuple):
    """One solution's band in one wave, with the branch and the colour of its curve."""

    band: Band
    branch: int
    colour: str


def wave_of(band: Band) -> WaveName:
    return WaveName(band.spin, band.channel)


def draw_closely(panel: Axes, frame: pd.DataFrame, wave: WaveName, bands: Bands) -> None:
    """Draw one wave's phase shifts in degrees against sqrt(s), over the range of its data.

    The data lie on the branch of the curves. If those differ, the data take the branch nearest to
    zero, and the other curves are moved onto it, so that the view can stay close.
    """
    held = _held(frame, wave, bands)
    branch = min((own.branch for own in held.values()), key=abs)
    for band, colour in _colours(held).items():
        s, low, high = _edges(band, branch)
        _shade(panel, np.sqrt(s), np.degrees(low), np.degrees(high), colour)
        shifts, errors = np.degrees(band.shifts) + 180 * branch, np.degrees(band.errors)
        panel.errorbar(
            np.sqrt(band.energies), shifts, errors, color=colour, elinewidth=0.7, zorder=2, **_POINT
        )
    # The limits are set now, so that they follow from the data alone.
    panel.margins(y=_MARGIN)
    ends = np.sqrt([around(own.band) for own in held.values()])
    panel.set(xlim=(ends.min(), ends.max()), ylim=panel.get_ylim())
    for label, rows, colour in by_goal(rows_of(frame, wave)):
        move = branch - held[label].branch if label in held else 0
        degrees, style = np.degrees(rows["delta"]) + 180 * move, _MOVED_STYLE if move else "-"
        panel.plot(np.sqrt(rows["s"]), degrees, style, color=colour, linewidth=1.3, zorder=3)
    ylabel = rf"$\delta{indices(frame, wave)}$ in degrees"
    title = wave_title(frame, wave) + f",  data ${180 * branch:+d}$°" * bool(branch)
    panel.set(title=title, xlabel=r"$\sqrt{s}\,/\,m$", ylabel=ylabel)


def shade_bands(panel: Axes, frame: pd.DataFrame, wave: WaveName, bands: Bands) -> None:
    """Shade one wave's bands in a panel of delta / pi against s, on the branch of each curve."""
    held = _held(frame, wave, bands)
    for band, branch in dict.fromkeys((own.band, own.branch) for own in held.values()):
        s, low, high = _edges(band, branch)
        _shade(panel, s, low / np.pi, high / np.pi, _colours(held)[band])


def keys(frame: pd.DataFrame, waves: Sequence[WaveName], bands: Bands) -> list[Line2D]:
    """Return the legend's entries for the data of these measured `waves`."""
    entries = [
        key("measured", color=_GREY, **_POINT),
        key("allowed band", color=_GREY, alpha=_BAND_OPACITY, linewidth=7),
    ]
    if any(len({own.branch for own in _held(frame, wave, bands).values()}) > 1 for wave in waves):
        entries.append(key("moved by a multiple of 180°", linestyle=_MOVED_STYLE))
    return entries if waves else []


def _held(frame: pd.DataFrame, wave: WaveName, bands: Bands) -> dict[str, _Held]:
    """Return the solutions that were held to data in this wave, by their labels."""
    held = {}
    for label, rows, colour in by_goal(rows_of(frame, wave)):
        for band in (own for own in bands[label] if wave_of(own) == wave):
            # An estimate's curve ends at its smax, which may come before the end of the data.
            s = np.minimum(band.energies, rows["s"].max())
            above = np.interp(s, rows["s"], rows["delta"]) - band.at(s)[0]
            held[label] = _Held(band, round(np.median(above) / np.pi), colour)
    return held


def _colours(held: Mapping[str, _Held]) -> dict[Band, str]:
    """Return the colour of each distinct band: grey if it is alone, or else its first curve's."""
    colours = {own.band: own.colour for own in reversed(list(held.values()))}
    return colours if len(colours) > 1 else dict.fromkeys(colours, _GREY)


def _edges(band: Band, branch: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return energies across a band, with the lowest and highest delta that it allows there."""
    s = np.union1d(around(band).clip(band.energies[0], band.energies[-1]), band.energies)
    delta, error = band.at(s)
    return s, delta + np.pi * branch - error, delta + np.pi * branch + error


def _shade(panel: Axes, x: np.ndarray, low: np.ndarray, high: np.ndarray, colour: str) -> None:
    panel.fill_between(x, low, high, color=colour, alpha=_BAND_OPACITY, linewidth=0, zorder=1)
