"""Whiten a problem's rows into a program in double precision.

The feasible set can be so thin that some forms stay 1e-20 of the others, as the top waves do at
large lmax. No rounding of such a program keeps its optimum. So the forms are
measured inside the set, the small ones are magnified exactly, and the rows are whitened again.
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

# A program with a form smaller than this inside its feasible set is magnified.
_THIN = 1e-6
_MAX_MAGNIFICATIONS = 5
_MAX_RETRIES = 3


@dataclass(frozen=True)
class Magnification:
    """r is multiplied by 2**discs, p by 4**discs and a bounded form by 4**bounded: [wave, row]."""

    discs: np.ndarray
    bounded: np.ndarray

    def undone(self, duals: Duals) -> Duals:
        """The multipliers of the magnified forms, as those of the problem's own."""
        lower, upper = np.ldexp([duals.lower, duals.upper], 2 * self.bounded)
        p, r = np.ldexp(duals.p, 2 * self.discs), np.ldexp(duals.r, self.discs)
        return replace(duals, p=p, r=r, lower=lower, upper=upper)


@dataclass(frozen=True)
class Assembly:
    """A program, with what it takes to turn its solutions back into the rows' own unknowns."""

    source: dict[str, Any]  # as its rows had it
    bits: int
    program: Program
    whitening: Whitening
    magnification: Magnification
    added_energies: tuple[Fraction, ...] = ()
    added_linear: tuple[Fraction, ...] = ()
    thin: bool = False  # even after its last magnification


def assemble_with_enough_bits(rows: Rows, log: Callable[[str], None]) -> Assembly:
    """If the estimate of the bits proves short, do the integrals again with more, in memory."""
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
    assembly = _magnified(_WhitenedRows(rows))
    program = replace(assembly.program)  # without its low-rank form, which is about to go stale
    dense = [part for part in (program.r_rows, program.p_rows, program.lift) if part is not None]
    others = [program.positive, *program.observables.values()]
    whitening = polished(assembly.whitening, dense, others) or assembly.whitening
    return replace(assembly, program=program, whitening=whitening)


def _magnified(whitened: "_WhitenedRows") -> Assembly:
    for _ in range(_MAX_MAGNIFICATIONS):
        assembly = whitened.rounded()
        if not (more := needed_magnification(assembly.program)):
            return assembly
        del assembly
        whitened.magnify(more)
    assembly = whitened.rounded()
    return replace(assembly, thin=bool(needed_magnification(assembly.program)))


def needed_magnification(program: Program) -> Magnification | None:
    """None unless the feasible set is thin."""
    p, bounded, inside = interior_sizes(program)
    if inside and min(p.min(), bounded.min(initial=1)) > _THIN:
        return None
    return Magnification(_shifts(p), _shifts(bounded))


def _shifts(sizes: np.ndarray) -> np.ndarray:
    return np.floor(np.log2(np.maximum(TYPICAL_FORM / sizes, 1)) / 2).astype(int)


class _WhitenedRows:
    """A problem's rows in high precision, times the whitening found so far."""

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
        known = self._magnification
        self._magnification = Magnification(known.discs + more.discs, known.bounded + more.bounded)
        r_shifts, p_shifts = self._swap.shifts(more.discs)
        for parts, by_wave in ((self._r, r_shifts), (self._p, p_shifts)):
            shifts = by_wave.T.ravel()
            for index, part in enumerate(parts):
                parts[index] = shifted_rows(part, shifts[: part.shape[0]])
                shifts = shifts[part.shape[0] :]
        self._error += int((p_shifts if self._p else r_shifts).max())
        self._whiten()

    def rounded(self) -> Assembly:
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
        rows, known, magnification = self._rows, self._whitening, self._magnification
        shifts = 2 * magnification.bounded
        if not self._p:
            shifts = np.concatenate([self._swap.shifts(magnification.discs)[1], shifts], axis=1)
        blocks, self._basis, lift = compressed_blocks(rows, shifts)
        self._bounds = bounds_of(blocks, magnification.bounded)
        places = 4 - math.floor(self._error)
        lift = whitened_lifts(lift, blocks.columns, rows.size, known, places)
        parts, counts = [*self._r, *self._p, *lift], np.cumsum([len(self._r), len(self._p)])
        del self._r, self._p, lift, blocks
        found, self._error = whiten_roughly(parts, self._error - known.shift)
        self._whitening = known.followed_by(found)
        self._r, self._p = parts[: counts[0]], parts[counts[0] : counts[1]]
        self._lift = parts[counts[1] :]
        if self._error > -ROW_BITS:
            enough = rows.bits + math.ceil(self._error) + ROW_BITS + LIMB_BITS
            raise PrecisionError(
                f"{rows.bits} bits are too few for this truncation: set precision.bits to at least "
                f"{enough}"
                + (", or add energies if that does not help" if self._error > -8 else ""),
                enough,
            )

    def _by_wave(self, parts: list[Fixed]) -> np.ndarray:
        """Slabs whose rows run over energy and then wave, as doubles [wave, energy, unknown]."""
        waves, size = len(self._curvature), self._rows.size
        rows, start = np.empty((*self._curvature.shape, size)), 0
        for part in parts:
            slab = part.to_floats(self._whitening.shift).reshape(-1, waves, size)
            rows[:, start : start + len(slab)] = slab.transpose(1, 0, 2)
            start += len(slab)
        return rows
