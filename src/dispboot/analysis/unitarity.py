"""How far stored amplitudes break unitarity at any energies, computed in high precision."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from dispboot.assembly.blocks import bounds_of
from dispboot.assembly.rows import Rows
from dispboot.model import grids
from dispboot.precision.fixed import LIMB_BITS, Fixed, low_for
from dispboot.precision.products import matmul

_DOUBLINGS_TO_INFINITY = 40


@dataclass(frozen=True)
class Violation:
    """The worst wave at each energy: [energy, solution]. Zero where unitarity holds.

    `physical` is |S_l| - 1, or the like for S Im a. High waves are tiny near threshold, so that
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

    def violation(self) -> Violation:
        p, r, q = self.p, self.r, 2 - self.curvature * self.p
        excess = self.curvature * (r * r - p * q)  # |S|**2 - 1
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


def disc_forms(rows: Rows, energies: Sequence[Fraction], unknowns: Fixed) -> DiscForms:
    slabs = []
    for discs in rows.discs(energies, unknowns):
        assert discs.p is not None
        curvature = discs.curvature.astype(float)[:, :, None]
        slabs.append((curvature, discs.p.to_floats(), discs.r.to_floats()))
    return DiscForms(*map(np.concatenate, zip(*slabs, strict=True)))


def bounded_forms(
    rows: Rows, energies: Sequence[Fraction], unknowns: Fixed, places: int = 64
) -> BoundedForms:
    if not energies:
        none = np.zeros((0, len(rows.problem.spins), unknowns.shape[1]))
        return BoundedForms(none, none[:, :, :1], none[:, :, :1])
    blocks = rows.blocks([], energies, places + LIMB_BITS * max(0, unknowns.high))
    waves = zip(blocks.rows, blocks.columns, strict=True)
    values = [matmul(block, unknowns[own], low_for(places)).to_floats() for block, own in waves]
    lower, upper = (bound.T[:, :, None] for bound in bounds_of(blocks, np.array(0)))
    return BoundedForms(np.stack(values, axis=1), lower, upper)


def between(rows: Rows, grid: Sequence[Fraction], parts: int) -> list[Fraction]:
    """Energies that cut each interval of the grid into `parts`, except next to a pole."""
    inner = _subdivided(grid, parts)
    return (
        grids.clear_of_poles(rows.problem, inner) if rows.problem.method == "dispersion" else inner
    )


def above(rows: Rows, linear: Sequence[Fraction], parts: int) -> list[Fraction]:
    """The same for the linear grid, evenly in 1/s, and on to infinity."""
    if not linear:
        return []
    inverses = {Fraction(0), *(1 / s for s in (rows.problem.smax, *linear))}
    far = {grids.INFINITE_ENERGY}.difference(linear)
    return sorted({1 / inverse for inverse in _subdivided(list(inverses), parts)} | far)


def beyond(linear: Sequence[Fraction]) -> list[Fraction]:
    """Doublings of the last finite energy: even steps in 1/s skip most of the way to infinity."""
    finite = [s for s in linear if s < grids.INFINITE_ENERGY]
    return [max(finite) * 2**n for n in range(1, _DOUBLINGS_TO_INFINITY)] if finite else []


def _subdivided(grid: Sequence[Fraction], parts: int) -> list[Fraction]:
    return [a + (b - a) * i / parts for a, b in pairwise(sorted(grid)) for i in range(1, parts)]
