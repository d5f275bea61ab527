"""Add energies to an assembled program, in the unknowns that it was whitened to."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from dispboot.assembly.blocks import bounds_of
from dispboot.assembly.build import Assembly, Magnification
from dispboot.assembly.rows import Rows
from dispboot.precision.fixed import Fixed, concatenate, scattered, stack
from dispboot.precision.products import shifted_rows


def extended(
    assembly: Assembly, rows: Rows, energies: Sequence[Fraction], linear: Sequence[Fraction]
) -> Assembly:
    """`energies` get discs, and `linear` bounded forms."""
    program = assembly.program
    disc_shifts = _nearest(assembly.magnification.discs, rows.grid(), energies)
    bounded_shifts = _nearest(assembly.magnification.bounded, rows.linear_grid(), linear)

    def whitened(values: Fixed, shifts: np.ndarray) -> np.ndarray:
        magnified = shifted_rows(values.reshape(-1, rows.size), shifts.ravel())
        return assembly.whitening.floats(magnified).reshape(values.shape)

    def joined(old: np.ndarray, new: np.ndarray) -> np.ndarray:
        return np.concatenate([old, new], axis=1)

    # A fractional program of format version 1 holds both r and p densely.
    in_blocks = energies if program.p_rows is None else []
    dense = rows.held_discs if program.p_rows is None else rows.discs
    changes, r_shifts, p_shifts = {}, disc_shifts, 2 * disc_shifts
    if program.mixing is not None:
        swap = rows.form_swap(energies)
        r_shifts, p_shifts = swap.shifts(disc_shifts)
        changes["mixing"] = np.concatenate([program.mixing, swap.mixing(disc_shifts)], axis=3)
    if slabs := list(dense(energies) if energies else ()):
        curvature = np.concatenate([slab.curvature for slab in slabs]).astype(float).T
        changes["curvature"] = joined(program.curvature, np.ldexp(curvature, -2 * disc_shifts))
        r = concatenate([slab.r for slab in slabs]).transpose(1, 0, 2)
        changes["r_rows"] = joined(program.r_rows, whitened(r, r_shifts))
        if program.p_rows is not None:
            p = concatenate([slab.p for slab in slabs if slab.p]).transpose(1, 0, 2)
            changes["p_rows"] = joined(program.p_rows, whitened(p, p_shifts))

    blocks = rows.blocks(in_blocks, linear, assembly.bits + 2 * int(disc_shifts.max(initial=0)))
    if blocks.rows[0].shape[0]:
        old, fresh = program.basis.shape[1] - program.lower.shape[1], len(in_blocks)
        spread = [
            scattered(*pair, rows.size) for pair in zip(blocks.rows, blocks.columns, strict=True)
        ]
        new = whitened(stack(spread), joined(p_shifts[:, :fresh], 2 * bounded_shifts))
        # The new rows lie in the span of each wave's lift, so they need only their coordinates.
        pairs = zip(program.lift, new, strict=True)
        added = np.array([np.linalg.lstsq(a.T, b.T, rcond=1e-15)[0].T for a, b in pairs])
        parts = [program.basis[:, :old], added[:, :fresh], program.basis[:, old:], added[:, fresh:]]
        changes["basis"] = np.concatenate(parts, axis=1)
    lower, upper = bounds_of(blocks, bounded_shifts)
    changes.update(lower=joined(program.lower, lower), upper=joined(program.upper, upper))
    known = assembly.magnification
    return replace(
        assembly,
        program=replace(program, **changes),  # type: ignore[arg-type]
        magnification=Magnification(
            joined(known.discs, disc_shifts), joined(known.bounded, bounded_shifts)
        ),
        added_energies=(*assembly.added_energies, *energies),
        added_linear=(*assembly.added_linear, *linear),
    )


def _nearest(shifts: np.ndarray, grid: Sequence[Fraction], new: Sequence[Fraction]) -> np.ndarray:
    """A new energy is magnified like the next one of the grid."""
    after = np.searchsorted(np.array(grid, dtype=float), np.array(new, dtype=float))
    return shifts[:, np.minimum(after, len(grid) - 1)]
