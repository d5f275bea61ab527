"""Add energies to an assembled program, as refinement does, without whitening it again.

The new rows are multiplied by the assembly's own T, so the unknowns y keep their meaning. The
columns are then no longer exactly orthonormal.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from dispboot.assembly.blocks import bounds_of
from dispboot.assembly.build import Assembly, Magnification
from dispboot.assembly.rows import Rows
from dispboot.precision.fixed import Fixed, concatenate, scattered, stack
from dispboot.precision.products import shifted_rows

# Singular values of a lift below this share of the largest are rounding errors, or come from the
# rows of zeros that pad it.
_NEGLIGIBLE = 1e-15


def extended(
    assembly: Assembly, rows: Rows, energies: Sequence[Fraction], linear: Sequence[Fraction]
) -> Assembly:
    """Return the assembly with discs at `energies` and bounded forms at `linear`, for every wave.

    `rows` are those that it was assembled from. The new discs follow the old discs, and the new
    bounded forms the old ones, so the energies are no longer in rising order.
    """
    program = assembly.program
    disc_shifts = _inherited(assembly.magnification.discs, rows.grid(), energies)
    bounded_shifts = _inherited(assembly.magnification.bounded, rows.linear_grid(), linear)

    def whitened(values: Fixed, shifts: np.ndarray) -> np.ndarray:
        """Return rows [wave, row, unknown] times 2**shifts [wave, row], whitened and rounded."""
        magnified = shifted_rows(values.reshape(-1, rows.size), shifts.ravel())
        return assembly.whitening.floats(magnified).reshape(values.shape)

    def joined(old: np.ndarray, new: np.ndarray) -> np.ndarray:
        return np.concatenate([old, new], axis=1)

    # The new discs must be held as the old ones are. Both r and p are dense with the rho method,
    # and in a fractional program that was read from a file of format version 1.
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
        # The grid has more energies than a wave has unknowns, so a wave's new rows are combinations
        # of the rows of its lift. The lift stays, and the basis gains their coefficients.
        pairs = zip(program.lift, new, strict=True)
        added = np.array([np.linalg.lstsq(a.T, b.T, rcond=_NEGLIGIBLE)[0].T for a, b in pairs])
        # The basis keeps the rows of all the discs before those of the bounded forms.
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


def _inherited(shifts: np.ndarray, grid: Sequence[Fraction], new: Sequence[Fraction]) -> np.ndarray:
    """Return the exponents [wave, new energy] that magnify the new energies.

    Each takes those of the next energy of the rising `grid`, or of the last one if it lies beyond.
    """
    after = np.searchsorted(np.array(grid, dtype=float), np.array(new, dtype=float))
    return shifts[:, np.minimum(after, len(grid) - 1)]
