"""Partial-wave unitarity, and measures of how far a solution breaks it.

For the scaled wave w = sqrt(1 - 4/s) a_l, full unitarity, (2.19), is

    |S_l| <= 1,    S_l = 1 + i w.

High waves are tiny near the threshold, so each is measured in a unit of its own. With the
*curvature* as the size that Im w may have, the forms

    p = Im w / curvature,    r = Re w / sqrt(curvature)

are of order 1, and unitarity becomes the *disc* r**2 <= p (2 - curvature p). Linear unitarity,
(2.20), keeps only the range of Im w that follows from it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


def s_matrix(scaled_wave: np.ndarray) -> np.ndarray:
    return 1 + 1j * scaled_wave


def scaled_wave(curvature: np.ndarray, p: np.ndarray, r: np.ndarray) -> np.ndarray:
    return r * np.sqrt(curvature) + 1j * p * curvature


def linear_bounds(cos: Any) -> tuple[Any, Any]:
    """Return the range that unitarity allows for Im(w exp(i psi)), given cos(psi).

    At psi = 0 it is (2.20). Other phases occur in the fractional dispersion relation, (6.9).
    """
    return cos - 1, cos + 1


@dataclass(frozen=True)
class Violation:
    """The largest excess of any wave over unitarity, as [energy, solution], or zero if none.

    `physical` is |S_l| - 1, or for linear unitarity the distance of Im(w exp(i psi)) from its
    range. That can hide a fault that matters in a tiny high wave. So `scaled` measures the fault in
    the forms that the solver has, which are of order 1.
    """

    physical: np.ndarray
    scaled: np.ndarray


@dataclass(frozen=True)
class DiscForms:
    """The values of the forms of full unitarity: [energy, wave, solution]."""

    curvature: np.ndarray  # the same for all solutions
    p: np.ndarray
    r: np.ndarray

    @staticmethod
    def joined(parts: Sequence["DiscForms"]) -> "DiscForms":
        """Return the parts joined along the axis of the energies."""
        arrays = ((part.curvature, part.p, part.r) for part in parts)
        return DiscForms(*map(np.concatenate, zip(*arrays, strict=True)))

    def violation(self) -> Violation:
        p, r, q = self.p, self.r, 2 - self.curvature * self.p
        excess = self.curvature * (r * r - p * q)  # |S_l|**2 - 1
        physical = excess / (1 + np.sqrt(np.maximum(1 + excess, 0)))
        # This is minus the smaller eigenvalue of [[p, r], [r, q]], which unitarity keeps positive.
        scaled = (r * r - p * q) / ((p + q) / 2 + np.hypot((p - q) / 2, r))
        return Violation(physical.max(axis=1, initial=0), scaled.max(axis=1, initial=0))


@dataclass(frozen=True)
class BoundedForms:
    """The values of the forms of linear unitarity, and their bounds: [energy, wave, solution]."""

    values: np.ndarray
    lower: np.ndarray  # the same for all solutions
    upper: np.ndarray

    def violation(self) -> Violation:
        beyond = np.maximum(np.maximum(self.lower - self.values, self.values - self.upper), 0)
        # Before scaling, the range of `linear_bounds` has the width 2.
        return Violation((beyond * 2 / (self.upper - self.lower)).max(axis=1), beyond.max(axis=1))
