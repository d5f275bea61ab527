"""How far stored amplitudes break unitarity at any energies, computed in high precision."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from dispboot.assembly.rows import Rows
from dispboot.model import grids
from dispboot.precision.fixed import LIMB_BITS, Fixed, low_for
from dispboot.precision.products import matmul


@dataclass(frozen=True)
class Violation:
    """The worst wave at each energy: [energy, solution]. Zero where unitarity holds.

    `physical` is |S_l| - 1, or the like for S Im a. High waves are tiny near threshold, so that
    it can hide a fault that matters: `scaled` is the same in the units of the solver's forms.
    """

    physical: np.ndarray
    scaled: np.ndarray


def full_violation(rows: Rows, energies: Sequence[Fraction], unknowns: Fixed) -> Violation:
    physical, scaled = [], []
    for discs in rows.discs(energies, unknowns):
        assert discs.p is not None
        lam, p, r = (
            discs.curvature.astype(float)[:, :, None],
            discs.p.to_floats(),
            discs.r.to_floats(),
        )
        q = 2 - lam * p
        excess = lam * (r * r - p * q)  # |S|**2 - 1
        physical.append((excess / (1 + np.sqrt(np.maximum(1 + excess, 0)))).max(axis=1))
        largest = (p + q) / 2 + np.hypot((p - q) / 2, r)
        scaled.append(((r * r - p * q) / largest).max(axis=1))
    return Violation(*(np.maximum(np.concatenate(parts), 0) for parts in (physical, scaled)))


def linear_violation(rows: Rows, energies: Sequence[Fraction], unknowns: Fixed) -> Violation:
    if not energies:
        return Violation(*np.zeros((2, 0, unknowns.shape[1])))
    bits = 64 + LIMB_BITS * max(0, unknowns.high)
    blocks = rows.blocks([], energies, bits)
    waves = zip(blocks.rows, blocks.columns, strict=True)
    forms = np.stack(
        [matmul(b, unknowns[own], low_for(64)).to_floats() for b, own in waves], axis=1
    )
    lower, upper = (bound.astype(float)[:, :, None] for bound in (blocks.lower, blocks.upper))
    beyond = np.maximum(np.maximum(lower - forms, forms - upper), 0)
    return Violation((beyond * 2 / (upper - lower)).max(axis=1), beyond.max(axis=1))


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


def _subdivided(grid: Sequence[Fraction], parts: int) -> list[Fraction]:
    return [a + (b - a) * i / parts for a, b in pairwise(sorted(grid)) for i in range(1, parts)]
