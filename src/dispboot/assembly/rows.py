"""What a method must supply: its constraints and observables as rows, in high precision.

The docstring of `dispboot.assembly` defines forms, rows, discs, bounded forms and blocks. The rows
here are over the method's own unknowns x, before any whitening. To limit the memory they are
handled in *slabs*, which are runs of consecutive rows.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np

from dispboot.errors import PrecisionError
from dispboot.precision.fixed import LIMB_BITS, Fixed, concatenate, low_for, scattered, stack
from dispboot.precision.products import scaled_rows
from dispboot.precision.reals import Reals, sqrt, working_precision
from dispboot.threads import thread_count

# The rows in a slab. More make the matrix products faster and take more memory; the value is
# empirical.
SLAB_ROWS = 900
# Whitened rows must be right to this many bits, five digits beyond the solver's tolerance of 1e-8.
ROW_BITS = 44
# The most binary places that a problem may take, as the manual states the limit.
STATED_BITS = 900
MAX_BITS = -(-STATED_BITS // LIMB_BITS) * LIMB_BITS  # The stated limit, rounded up to whole limbs.


@dataclass(frozen=True)
class Discs:
    """The discs of all the waves at some energies.

    The last axis of r and p runs over the unknowns. If solutions were given to `Rows.discs`, it
    runs over those, and the entries are the values of the forms.
    """

    curvature: Reals  # [energy, wave]
    r: Fixed  # [energy, wave, column]
    p: Fixed | None  # the same axes; None if p is in the wave's block


@dataclass(frozen=True)
class FormSwap:
    """Which two forms a program holds for each disc: a dense one, and one in the wave's block.

                          dense form    block form
        as a rule         r             p
        where `swapped`   p             r + p_share p

    At a fractional order the ansatz is for D = Im(a_l exp(i psi)); see "The relation" in
    docs/method.md. Where sin(psi) is not zero, p and r are both dense, but D is a multiple of
    r + p_share p with p_share = sqrt(curvature) cot(psi). Holding that form saves a second dense
    row, which halves the time and the memory of assembly and of each step of the solver.
    """

    swapped: np.ndarray  # [energy], of booleans
    p_share: np.ndarray  # [wave, energy]; zero where not swapped

    def shifts(self, magnified: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the exponents of 2 that magnify the dense form and the block form.

        `magnified` is each disc's exponent m, [wave, energy]. The form p takes 2 m. The form r
        takes m, and so does r + p_share p.
        """
        return magnified * (1 + self.swapped), magnified * (2 - self.swapped)

    def mixing(self, magnified: np.ndarray) -> np.ndarray:
        """Return the matrices [2, 2, wave, energy] that take (block form, dense form) to (p, r).

        All four forms are magnified, with the exponents m in `magnified`. So the matrix is
        [[0, 1], [1, -p_share / 2**m]] at a swapped energy, and the identity elsewhere.
        """
        swapped = np.broadcast_to(self.swapped, self.p_share.shape).astype(float)
        last = 1 - swapped - np.ldexp(self.p_share, -magnified)
        return np.array([[1 - swapped, swapped], [swapped, last]])


@dataclass(frozen=True)
class Blocks:
    """The rows that involve only one wave's own unknowns.

    A wave's first rows are the block forms of its discs, if they have any (see `FormSwap`). Its
    bounded forms follow.
    """

    rows: list[Fixed]  # for each wave, [row, own unknown]
    columns: list[list[int]]  # for each wave, the indices of its own unknowns among all
    lower: Reals  # [bounded form, wave]
    upper: Reals


class Rows(ABC):
    """A problem's constraints and observables, from which both solvers' programs are made."""

    bits: int  # the binary places that the rows are computed to
    bits_are_chosen: bool  # whether the user set them, in which case assembly must not raise them
    source: dict[str, Any]  # the problem as JSON, which is stored with its program
    size: int  # the number of unknowns
    waves: int  # the number of waves
    positive: list[str]  # the names of the observables that cannot be negative

    @abstractmethod
    def with_bits(self, bits: int) -> Self: ...

    @property
    @abstractmethod
    def noise(self) -> float:
        """Return log2 of the absolute error of an entry in the rows of the discs."""

    @abstractmethod
    def grid(self) -> list[Fraction]:
        """Return the energies at which each wave has a disc."""

    def linear_grid(self) -> list[Fraction]:
        """Return the energies at which each wave has a bounded form."""
        return []

    @abstractmethod
    def discs(self, energies: Sequence[Fraction], unknowns: Fixed | None = None) -> Iterator[Discs]:
        """Yield the discs at the energies, in their order, slab by slab.

        With `unknowns` [unknown, solution], yield the values of the forms in the place of their
        rows. Then p is never None.
        """

    def held_discs(self, energies: Sequence[Fraction]) -> Iterator[Discs]:
        """Yield the dense rows that a program holds for the discs at the energies.

        They are those of `discs`, unless there is a form swap. In that case the field `r` has the
        dense form of `FormSwap`, which is p at the swapped energies, and the field `p` is None.
        """
        return self.discs(energies)

    def form_swap(self, energies: Sequence[Fraction]) -> FormSwap:
        """Return the form swap at the energies. By default none of them is swapped."""
        return FormSwap(np.zeros(len(energies), bool), np.zeros((self.waves, len(energies))))

    def blocks(self, energies: Sequence[Fraction], linear: Sequence[Fraction], bits: int) -> Blocks:
        """Return the blocks of the discs at `energies` and the bounded forms at `linear`.

        Their entries have `bits` binary places. By default the blocks are empty, which suits a
        method whose forms are all dense.
        """
        bounds = np.empty((0, self.waves), dtype=object)
        return Blocks([Fixed.zeros((0, 0))] * self.waves, [[]] * self.waves, bounds, bounds)

    def scaled_waves(self, energies: Sequence[Fraction]) -> tuple[Fixed, Fixed]:
        """Return the rows [energy, wave, unknown] of h = curvature p and of sqrt(curvature) r.

        These are the imaginary and the real part of the scaled wave.
        """
        slabs = list(self.discs(energies))
        curvature = np.concatenate([slab.curvature for slab in slabs]).ravel()
        if slabs[0].p:
            p = concatenate([slab.p for slab in slabs if slab.p])
        else:
            blocks = self.blocks(energies, [], self.bits)
            pairs = zip(blocks.rows, blocks.columns, strict=True)
            p = stack([scattered(block, own, self.size) for block, own in pairs], axis=1)
        with working_precision(self.bits + LIMB_BITS):
            factors = (p, curvature), (concatenate([slab.r for slab in slabs]), sqrt(curvature))
            h, r = (
                scaled_rows(rows.reshape(-1, self.size), by, low_for(self.bits)).reshape(*p.shape)
                for rows, by in factors
            )
        return h, r

    @abstractmethod
    def observables(self) -> tuple[Sequence[str], Fixed]:
        """Return the observables' names and rows. Those named in `positive` come last."""

    def positive_forms(self) -> Fixed:
        """Return the rows of all other dense forms that cannot be negative: [form, unknown]."""
        return Fixed.zeros((0, self.size))


def positive_rows(rows: Rows, observables: Fixed) -> Fixed:
    """Return the positive ones among the rows of the observables, then the other positive forms."""
    positive = observables[observables.shape[0] - len(rows.positive) :]
    return concatenate([positive, rows.positive_forms()])


def slab_rows() -> int:
    """Return the rows in one thread's slab, so that more threads take no more memory."""
    return max(1, SLAB_ROWS // thread_count())


def chosen_bits(given: int | None, needed: int, safe: int) -> int:
    """Return the binary places to work with, rounded up to whole limbs.

    They are the user's `given` bits, which must be at least `needed`, or else the `safe` number.
    Fewer than `needed` cannot do. `safe` also has room for what whitening usually cancels.
    """
    if given is not None and given < needed:
        raise PrecisionError(
            f"{given} bits are too few for this truncation: it needs at least {needed}, "
            f"and {safe} are safe"
        )
    bits = given or safe
    if bits > MAX_BITS:
        raise PrecisionError(
            f"this truncation takes {bits} bits and the limit is {STATED_BITS}: "
            "lower lmax or smax, or widen t_window"
        )
    return -(-bits // LIMB_BITS) * LIMB_BITS
