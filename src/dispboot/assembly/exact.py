"""An assembled program in high precision, for SDPB. No row passes through a double.

The rows are computed again, and take the whitening and the magnification of the assembly. They are
all dense here, with no lifts and no form swap. Each constraint becomes a matrix that must be
positive semidefinite, in this order:

    [[p, r], [r, 2 - curvature p]]       for each energy, and within it each wave;
    (form - lower) / max(1, |lower|)     for each wave, in slabs of SLAB_ROWS bounded forms;
    (upper - form) / max(1, |upper|)     for the same forms, after the lower bounds of each slab;
    2**k (form + constant)               for each positive form.

The divisors, and the k that brings a row's largest entry to about 1, give all the inequalities
similar sizes. `exact_duals` relies on this order and undoes these scales.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from dispboot.assembly.build import Assembly
from dispboot.assembly.rows import SLAB_ROWS, Rows, positive_rows
from dispboot.assembly.whitening import Whitening
from dispboot.precision.fixed import Fixed, concatenate, low_for, scattered, stack
from dispboot.precision.products import scaled_rows, shifted_rows
from dispboot.precision.reals import Reals, real, working_precision
from dispboot.solvers.program import Duals, Program
from dispboot.solvers.sdpb.program import ExactProgram

# MPFR numbers carry two limbs more than the rows, so that their own rounding does not show.
_GUARD_BITS = 42


def exact_program(
    rows: Rows, assembly: Assembly, limits: Callable[[Any], Fixed] | None = None
) -> ExactProgram:
    """Return the program of `assembly` at the precision of the rows, or its own if that is higher.

    Only the choice of unknowns and of scales comes from `assembly`, and that changes no optimum.
    If positive forms have been added to the assembly, `limits` makes their rows from the `rows`.
    """
    if rows.bits < assembly.bits:
        rows = rows.with_bits(assembly.bits)
    names, own = rows.observables()
    observables = _whitened(own, assembly.whitening, rows.bits)
    named = {name: observables[index] for index, name in enumerate(names)}
    forms = concatenate([positive_rows(rows, own), *([limits(rows)] if limits else [])])
    positive = _whitened(forms, assembly.whitening, rows.bits)
    return ExactProgram(rows.bits, named, partial(_slabs, rows, assembly, positive))


def exact_duals(program: Program, weights: np.ndarray) -> Duals:
    """Return the multipliers of `program` from those that SDPB found for its exact version.

    `weights` has a multiplier for each entry of the matrices, in the order of the module's
    docstring. A disc's three entries are p, r and q = 2 - curvature p. The multiplier of r
    counts both places that r has in the matrix.
    """
    (waves, energies), count = program.curvature.shape, program.lower.shape[1]
    discs, lines, positive = np.split(weights, np.cumsum([3 * energies, 2 * count]) * waves)
    p, r, q = discs.reshape(energies, waves, 3).T
    by_wave = lines.reshape(waves, 2 * count)
    slabs = np.split(by_wave, range(2 * SLAB_ROWS, 2 * count, 2 * SLAB_ROWS), axis=1)
    sides = np.concatenate([np.split(slab, 2, axis=1) for slab in slabs], axis=2)
    lower, upper = sides / np.maximum(1, np.abs([program.lower, program.upper]))
    return Duals(p, q, r, lower, upper, np.ldexp(positive, _positive_shifts(program)))


def _positive_shifts(program: Program) -> np.ndarray:
    """Return the exponents of 2 that bring the largest entry of each positive row to about 1."""
    largest = np.abs(program.positive).max(axis=1)
    return -np.frexp(np.maximum(largest, program.positive_constants))[1]


def _slabs(rows: Rows, assembly: Assembly, positive: Fixed) -> Iterator[Fixed]:
    """Yield the matrices in slabs [matrix, entry, constant then unknown].

    `positive` has the rows of the positive forms, already whitened.
    """
    grid, bits, size, magnified = rows.grid(), rows.bits, rows.size, assembly.magnification
    largest = 2 * int(max(magnified.discs.max(), magnified.bounded.max(initial=0)))
    added = assembly.added_energies
    blocks = rows.blocks([*grid, *added], rows.linear_grid(), bits + largest)

    def block(wave: int, start: int, stop: int) -> Fixed:
        """Return some rows of a wave's block, as rows over all the unknowns."""
        return scattered(blocks.rows[wave][start:stop], blocks.columns[wave], size)

    def whitened(forms: Fixed, shifts: np.ndarray) -> Fixed:
        return _whitened(shifted_rows(forms.reshape(-1, size), shifts), assembly.whitening, bits)

    start = 0
    for discs in chain(rows.discs(grid), rows.discs(added) if added else ()):
        stop, waves = start + discs.r.shape[0], range(discs.r.shape[1])
        p = discs.p or stack([block(wave, start, stop) for wave in waves], axis=1)
        shifts = magnified.discs[:, start:stop].T.ravel()
        curvature = _scaled(discs.curvature.ravel(), -2 * shifts, bits)
        yield _discs(whitened(p, 2 * shifts), whitened(discs.r, shifts), curvature, bits)
        start = stop

    bounded = len(blocks.lower)
    for wave, own in enumerate(blocks.rows):
        first = own.shape[0] - bounded
        for start in range(0, bounded, SLAB_ROWS):
            stop = min(start + SLAB_ROWS, bounded)
            shifts = 2 * magnified.bounded[wave, start:stop]
            forms = whitened(block(wave, first + start, first + stop), shifts)
            for side, bounds in ((1, blocks.lower), (-1, blocks.upper)):
                yield _half_lines(
                    forms, _scaled(bounds[start:stop, wave], shifts, bits), side, bits
                )

    if len(shifts := _positive_shifts(assembly.program)):
        constants = np.ldexp(assembly.program.positive_constants, shifts)
        yield _affine(constants, shifted_rows(positive, shifts.astype(int)))[:, None]


def _discs(p: Fixed, r: Fixed, curvature: Reals, bits: int) -> Fixed:
    """Return the entries p, r and 2 - curvature p: [disc, entry, constant then unknown]."""
    with working_precision(bits + _GUARD_BITS):
        last = scaled_rows(p, -curvature, low_for(bits))
    zeros = np.zeros(len(curvature))
    return stack([_affine(zeros, p), _affine(zeros, r), _affine(zeros + 2, last)], axis=1)


def _half_lines(forms: Fixed, bounds: Reals, side: int, bits: int) -> Fixed:
    """Return side (form - bound) / max(1, |bound|), as 1x1 matrices.

    `side` is 1 for lower bounds and -1 for upper ones. The divisor gives a far bound a slack of
    about 1, like the near ones.
    """
    with working_precision(bits + _GUARD_BITS):
        slopes = side / np.maximum(real(1), abs(bounds))
        constants = Fixed.from_reals(-slopes * bounds, low_for(bits))
        scaled = scaled_rows(forms, slopes, low_for(bits))
        return concatenate([constants[:, None], scaled], 1)[:, None]


def _whitened(forms: Fixed, whitening: Whitening, bits: int) -> Fixed:
    """Return forms @ T, with its power of two, to `bits` binary places."""
    shifts = np.full(forms.shape[0], whitening.shift)
    return shifted_rows(whitening.apply(forms, bits), shifts).rounded(low_for(bits))


def _scaled(values: Reals, shifts: np.ndarray, bits: int) -> Reals:
    """Return values * 2**shifts."""
    with working_precision(bits + _GUARD_BITS):
        return values * real(2) ** shifts.astype(object)


def _affine(constants: np.ndarray, forms: Fixed) -> Fixed:
    """Return the rows with their constant terms in front, as a first column."""
    return concatenate([Fixed.from_floats(constants[:, None]).shortened(), forms], axis=1)
