"""Unitarity of a scaled wave w = phase_space a_l: |1 + i w| <= 1, (2.19).

With `curvature` the size that Im w may have, the forms p = Im w / curvature and
r = Re w / sqrt(curvature) are of order 1, and that reads r**2 <= p (2 - curvature p).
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
    """The range of Im(w exp(i psi)), from cos psi. At psi = 0 it is (2.20)."""
    return cos - 1, cos + 1


@dataclass(frozen=True)
class Violation:
    """The worst wave at each energy: [energy, solution]. Zero where unitarity holds.

    `physical` is |S_l| - 1, or the like for Im w. High waves are tiny near threshold, so that
    it can hide a fault that matters: `scaled` is the same in the units of the solver's forms.
    """

    physical: np.ndarray
    scaled: np.ndarray


@dataclass(frozen=True)
class DiscForms:
    """The forms of full unitarity: [energy, wave, solution]."""

    curvature: np.ndarray  # the same for all solutions
    p: np.ndarray
    r: np.ndarray

    @staticmethod
    def joined(parts: Sequence["DiscForms"]) -> "DiscForms":
        """One part's energies after another's."""
        arrays = ((part.curvature, part.p, part.r) for part in parts)
        return DiscForms(*map(np.concatenate, zip(*arrays, strict=True)))

    def violation(self) -> Violation:
        p, r, q = self.p, self.r, 2 - self.curvature * self.p
        excess = self.curvature * (r * r - p * q)  # |S_l|**2 - 1
        physical = excess / (1 + np.sqrt(np.maximum(1 + excess, 0)))
        scaled = (r * r - p * q) / ((p + q) / 2 + np.hypot((p - q) / 2, r))
        return Violation(physical.max(axis=1, initial=0), scaled.max(axis=1, initial=0))


@dataclass(frozen=True)
class BoundedForms:
    """The forms of linear unitarity: [energy, wave, solution]."""

    values: np.ndarray
    lower: np.ndarray  # the same for all solutions
    upper: np.ndarray

    def violation(self) -> Violation:
        beyond = np.maximum(np.maximum(self.lower - self.values, self.values - self.upper), 0)
        return Violation((beyond * 2 / (self.upper - self.lower)).max(axis=1), beyond.max(axis=1))
