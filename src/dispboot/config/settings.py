"""The settings that a user can choose for the analyses of amplitudes (docs/analyses.md)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AnalysisSettings:
    """The section `analysis` of a study, in floats. `schema` takes its defaults from here."""

    fit_s: tuple[float, float] = (28, 36)  # the range of |s| on which alpha(t) is fitted
    fit_angles: int = 7  # alpha(t) is averaged over arg s = k pi / (fit_angles + 1)
    line_t: tuple[float, float] = (1.07, 3.2)  # the range of t on which a line is fitted to it
    t: tuple[float, ...] | None = None  # the t of the amplitude figure, or None for a few nodes
    spins: tuple[int, ...] | None = None  # the waves to draw, or None for each figure's default
