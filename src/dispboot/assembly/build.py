"""Assemble a problem's rows into a program in double precision: whiten, magnify and round.

The docstring of `dispboot.assembly` defines these steps, and this module runs them.

Whitening makes the rows well conditioned, but the feasible set can still be *thin*: everywhere in
it, some forms stay as small as 1e-20 of the others, as those of the top waves do at large lmax. No
rounding of such a program keeps its optimum. So the embedded solver finds a point inside the set,
and each disc and bounded form is magnified with the exponent

    m = floor(log4(TYPICAL_FORM / size)),   or 0 if that is negative.

The size is that of p, or of the bounded form, at the point, and TYPICAL_FORM is the size from which
the solver starts. Powers of two change the rows exactly. The rows are then whitened and measured
again, since a measurement in doubles gives only an upper bound on a very small form.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from dispboot.assembly.blocks import bounds_of, compressed_blocks, whitened_lifts
from dispboot.assembly.rows import ROW_BITS, Rows, positive_rows
from dispboot.assembly.whitening import Whitening, polished, whiten_roughly
from dispboot.errors import PrecisionError
from dispboot.precision.fixed import LIMB_BITS, Fixed
from dispboot.precision.products import shifted_rows
from dispboot.solvers.embedded import TYPICAL_FORM, interior_sizes
from dispboot.solvers.program import Duals, Program
from dispboot.threads import without_blas_threads

# A program with a form smaller than this inside its feasible set is magnified. A larger threshold
# would whiten more programs twice, and a smaller one leave harder solves. The value is empirical.
_THIN = 1e-6
# Each round of magnification costs a whitening and uses up bits, so their number is limited.
_MAX_MAGNIFICATIONS = 5
# Each retry computes all the integrals again, and no number of bits helps if the columns are
# exactly dependent. So the retries are limited too.
_MAX_RETRIES = 3
# The lifts are computed to this many bits below the error of the dense rows, to add little to it.
_LIFT_GUARD_BITS = 4
# If fewer bits than this survive whitening, the columns may be exactly dependent for lack of
# energies, and the error message says so.
_FEW_BITS = 8


@dataclass(frozen=True)
class Magnification:
    """The exponents m by which the forms are magnified.

    A disc's r is multiplied by 2**m, its p by 4**m and its curvature by 4**-m. A bounded form and
    its bounds are multiplied by 4**m.
    """

    discs: np.ndarray  # [wave, energy]
    bounded: np.ndarray  # [wave, bounded form]

    def undone(self, duals: Duals) -> Duals:
        """Return the multipliers of the problem's own forms, from those of the magnified ones."""
        lower, upper = np.ldexp([duals.lower, duals.upper], 2 * self.bounded)
        p, r = np.ldexp(duals.p, 2 * self.discs), np.ldexp(duals.r, self.discs)
        return replace(duals, p=p, r=r, lower=lower, upper=upper)


@dataclass(frozen=True)
class Assembly:
    """A program in the whitened unknowns y, with what takes its solutions back to x."""

    source: dict[str, Any]  # the problem as JSON, from `Rows.source`
    bits: int  # the binary places of the rows that it was assembled from
    program: Program
    whitening: Whitening
    magnification: Magnification
    added_energies: tuple[Fraction, ...] = ()  # of the discs that `extend` has added
    added_linear: tuple[Fraction, ...] = ()  # of the bounded forms that it has added
    thin: bool = False  # whether the feasible set stayed thin after the last magnification


def assemble_with_enough_bits(rows: Rows, log: Callable[[str], None]) -> Assembly:
    """Assemble the rows, and start again with more bits if whitening finds that they are too few.

    The integrals are then computed again in memory. Bits that the user has set are never raised.
    """
    for _ in range(_MAX_RETRIES):
        try:
            return assemble(rows)
        except PrecisionError as error:
            if rows.bits_are_chosen or not error.enough_bits:
                raise
            log(f"{rows.bits} bits were too few; again with {error.enough_bits}")
            rows = rows.with_bits(error.enough_bits)
    return assemble(rows)


@without_blas_threads()
def assemble(rows: Rows) -> Assembly:
    """Return the whitened and magnified program. Raise `PrecisionError` if bits are lacking."""
    assembly = _magnified(_WhitenedRows(rows))
    # Polishing changes the arrays in place. This copy drops the cached `low_rank` of the old ones.
    program = replace(assembly.program)
    dense = [part for part in (program.r_rows, program.p_rows, program.lift) if part is not None]
    others = [program.positive, *program.observables.values()]
    whitening = polished(assembly.whitening, dense, others) or assembly.whitening
    return replace(assembly, program=program, whitening=whitening)


def _magnified(whitened: "_WhitenedRows") -> Assembly:
    """Magnify until the feasible set is no longer thin, or else mark the assembly as `thin`."""
    for _ in range(_MAX_MAGNIFICATIONS):
        assembly = whitened.rounded()
        if not (more := needed_magnification(assembly.program)):
            return assembly
        del assembly  # Its memory is needed for the next whitening.
        whitened.magnify(more)
    assembly = whitened.rounded()
    return replace(assembly, thin=bool(needed_magnification(assembly.program)))


def needed_magnification(program: Program) -> Magnification | None:
    """Return the further magnification that the program needs, or None if it is not thin.

    A program is thin if a form is tiny inside its feasible set, or if the solver cannot enter that
    set. A bounded form counts only if one of its bounds is zero, since only then is a small value
    a small distance from a bound.
    """
    p, bounded, inside = interior_sizes(program)
    if inside and min(p.min(), bounded.min(initial=1)) > _THIN:
        return None
    return Magnification(_shifts(p), _shifts(bounded))


def _shifts(sizes: np.ndarray) -> np.ndarray:
    """Return the exponents m >= 0 for which 4**m brings each small size up towards TYPICAL_FORM."""
    return np.floor(np.log2(np.maximum(TYPICAL_FORM / sizes, 1)) / 2).astype(int)


class _WhitenedRows:
    """A problem's rows in high precision, under the magnification and the whitening found so far.

    The dense rows are in `_r`, and in `_p` if the discs have two. Each is a list of slabs whose
    rows run over energy and then wave. At a swapped energy `_r` holds p (see `rows.FormSwap`).
    These and the lifts in `_lift` are held times T / 2**shift, and `_error` is log2 of the error of
    their entries once they are multiplied by 2**shift. The observables and the positive forms stay
    in the unknowns x until they are rounded.
    """

    def __init__(self, rows: Rows) -> None:
        self._rows, self._swap = rows, rows.form_swap(rows.grid())
        curvature, self._r, self._p = [], [], []
        for discs in rows.held_discs(rows.grid()):
            curvature.append(discs.curvature.astype(float))
            self._r.append(discs.r.reshape(-1, rows.size))
            if discs.p is not None:
                self._p.append(discs.p.reshape(-1, rows.size))
        self._curvature = np.concatenate(curvature).T.copy()
        self._names, self._observables = rows.observables()
        self._positive = positive_rows(rows, self._observables)
        linear = (len(self._curvature), len(rows.linear_grid()))
        self._magnification = Magnification(
            np.zeros_like(self._curvature, int), np.zeros(linear, int)
        )
        self._whitening, self._error = Whitening((), 0), rows.noise
        self._whiten()

    def magnify(self, more: Magnification) -> None:
        """Add `more` to the magnification, and whiten again."""
        known = self._magnification
        self._magnification = Magnification(known.discs + more.discs, known.bounded + more.bounded)
        r_shifts, p_shifts = self._swap.shifts(more.discs)
        for parts, by_wave in ((self._r, r_shifts), (self._p, p_shifts)):
            shifts = by_wave.T.ravel()
            for index, part in enumerate(parts):
                parts[index] = shifted_rows(part, shifts[: part.shape[0]])
                shifts = shifts[part.shape[0] :]
        # The errors of the dense rows are magnified with them.
        self._error += int((p_shifts if self._p else r_shifts).max())
        self._whiten()

    def rounded(self) -> Assembly:
        """Return the assembly of the rows as they stand, rounded to doubles."""
        rows, magnification, shift = self._rows, self._magnification, self._whitening.shift
        lift = np.concatenate([np.empty((0, rows.size)), *(x.to_floats(shift) for x in self._lift)])
        observables = self._whitening.floats(self._observables)
        lower, upper = self._bounds
        program = Program(
            curvature=np.ldexp(self._curvature, -2 * magnification.discs),
            r_rows=self._by_wave(self._r),
            p_rows=self._by_wave(self._p) if self._p else None,
            basis=self._basis,
            lift=lift.reshape(rows.waves, self._basis.shape[2], rows.size),
            lower=lower,
            upper=upper,
            positive=self._whitening.floats(self._positive),
            observables=dict(zip(self._names, observables, strict=True)),
            mixing=self._swap.mixing(magnification.discs) if self._swap.swapped.any() else None,
        )
        return Assembly(rows.source, rows.bits, program, self._whitening, magnification)

    def _whiten(self) -> None:
        """Whiten the dense rows together with the lifts, and check that enough bits are left.

        The lifts are made afresh, because magnifying a block's rows changes its basis.
        """
        rows, known, magnification = self._rows, self._whitening, self._magnification
        shifts = 2 * magnification.bounded
        if not self._p:
            # Each block starts with the block forms of the discs.
            shifts = np.concatenate([self._swap.shifts(magnification.discs)[1], shifts], axis=1)
        blocks, self._basis, lift = compressed_blocks(rows, shifts)
        self._bounds = bounds_of(blocks, magnification.bounded)
        places = _LIFT_GUARD_BITS - math.floor(self._error)
        lift = whitened_lifts(lift, blocks.columns, rows.size, known, places)
        parts, counts = [*self._r, *self._p, *lift], np.cumsum([len(self._r), len(self._p)])
        # With no other reference to it, each slab is freed as soon as whitening replaces it.
        del self._r, self._p, lift, blocks
        found, self._error = whiten_roughly(parts, self._error - known.shift)
        self._whitening = known.followed_by(found)
        self._r, self._p = parts[: counts[0]], parts[counts[0] : counts[1]]
        self._lift = parts[counts[1] :]
        if self._error > -ROW_BITS:
            # Ask for the bits that are missing, and for one limb to spare.
            enough = rows.bits + math.ceil(self._error) + ROW_BITS + LIMB_BITS
            raise PrecisionError(
                f"{rows.bits} bits are too few for this truncation: set precision.bits to at least "
                f"{enough}"
                + (", or add energies if that does not help" if self._error > -_FEW_BITS else ""),
                enough,
            )

    def _by_wave(self, parts: list[Fixed]) -> np.ndarray:
        """Round slabs whose rows run over energy and then wave to [wave, energy, unknown]."""
        waves, size = len(self._curvature), self._rows.size
        rows, start = np.empty((*self._curvature.shape, size)), 0
        for part in parts:
            slab = part.to_floats(self._whitening.shift).reshape(-1, waves, size)
            rows[:, start : start + len(slab)] = slab.transpose(1, 0, 2)
            start += len(slab)
        return rows
