"""What a user can choose about the analyses of amplitudes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AnalysisSettings:
    fit_s: tuple[float, float] = (28, 36)  # the range of |s| on which alpha(t) is fitted
    fit_angles: int = 7  # alpha(t) is averaged over arg s = k pi / (fit_angles + 1)
    line_t: tuple[float, float] = (1.07, 3.2)  # the range of t on which its line is fitted
    t: tuple[float, ...] | None = None  # of the amplitude figure; None picks a few nodes
    spins: tuple[int, ...] | None = None  # the waves to draw; None picks them
