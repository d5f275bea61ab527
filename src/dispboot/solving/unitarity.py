"""The forms of unitarity for given solutions at any energies, and the energies to check them at.

`physics.unitarity` defines the forms and how far they are violated. Here they are computed in high
precision from the unknowns [unknown, solution], and only then rounded to doubles. Refinement and
the audit use them to look between the energies that a program imposed.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from dispboot.assembly.blocks import bounds_of
from dispboot.methods import primal_of
from dispboot.methods.rows import ProblemRows
from dispboot.physics.kinematics import INFINITE_ENERGY
from dispboot.physics.unitarity import BoundedForms, DiscForms
from dispboot.precision.fixed import LIMB_BITS, Fixed, low_for
from dispboot.precision.products import matmul

# A bounded form is computed to this many binary places, a few more than a double holds.
FORM_PLACES = 64
# These say how far `beyond` goes, as a power of 2, and into how many parts `below` cuts its range.
# Both are empirical: larger values test more energies, and take longer.
_DOUBLINGS_TO_INFINITY, _PARTS_BELOW_SMIN = 40, 8


def disc_forms(rows: ProblemRows, energies: Sequence[Fraction], unknowns: Fixed) -> DiscForms:
    """Return the forms p and r of full unitarity, as [energy, wave, solution]."""
    slabs = []
    for discs in rows.discs(energies, unknowns):
        assert discs.p is not None
        curvature = discs.curvature.astype(float)[:, :, None]
        slabs.append(DiscForms(curvature, discs.p.to_floats(), discs.r.to_floats()))
    return DiscForms.joined(slabs)


def bounded_forms(
    rows: ProblemRows, energies: Sequence[Fraction], unknowns: Fixed, places: int = FORM_PLACES
) -> BoundedForms:
    """Return the forms of linear unitarity, as [energy, wave, solution], to `places` bits."""
    if not energies:
        none = np.zeros((0, rows.waves, unknowns.shape[1]))
        return BoundedForms(none, none[:, :, :1], none[:, :, :1])
    # The unknowns can be huge and cancel, so the rows need as many more bits as those are large.
    blocks = rows.blocks([], energies, places + LIMB_BITS * max(0, unknowns.high))
    waves = zip(blocks.rows, blocks.columns, strict=True)
    values = [matmul(block, unknowns[own], low_for(places)).to_floats() for block, own in waves]
    lower, upper = (bound.T[:, :, None] for bound in bounds_of(blocks, np.array(0)))
    return BoundedForms(np.stack(values, axis=1), lower, upper)


def between(rows: ProblemRows, grid: Sequence[Fraction], parts: int) -> list[Fraction]:
    """Return energies that cut each interval of the grid into `parts`, except next to a pole."""
    return primal_of(rows.problem).clear_of_poles(_subdivided(grid, parts))


def below(rows: ProblemRows) -> list[Fraction]:
    """Return some energies below smin, if it lies further from the threshold than by default."""
    return between(rows, primal_of(rows.problem).threshold_gap, _PARTS_BELOW_SMIN)


def above(rows: ProblemRows, linear: Sequence[Fraction], parts: int) -> list[Fraction]:
    """Return energies that cut each interval of the linear grid into `parts`, evenly in 1/s.

    The intervals run from smax to infinity. Infinity itself is included, unless the grid has it.
    """
    if not linear:
        return []
    inverses = {Fraction(0), *(1 / s for s in (rows.smax, *linear))}
    far = {INFINITE_ENERGY}.difference(linear)
    return sorted({1 / inverse for inverse in _subdivided(list(inverses), parts)} | far)


def beyond(linear: Sequence[Fraction]) -> list[Fraction]:
    """Return repeated doublings of the last finite energy of the linear grid.

    They cover the range up to infinity that the even steps in 1/s of `above` mostly skip.
    """
    finite = [s for s in linear if s < INFINITE_ENERGY]
    return [max(finite) * 2**n for n in range(1, _DOUBLINGS_TO_INFINITY)] if finite else []


def _subdivided(grid: Sequence[Fraction], parts: int) -> list[Fraction]:
    return [a + (b - a) * i / parts for a, b in pairwise(sorted(grid)) for i in range(1, parts)]
