"""Constraints and observables as rows over a problem's own unknowns, in high precision."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np

from dispboot.errors import PrecisionError
from dispboot.precision.fixed import LIMB_BITS, Fixed, concatenate
from dispboot.precision.reals import Reals
from dispboot.threads import thread_count

SLAB_ROWS = 900
# Whitened rows must be right to this many bits: the solver works to about 1e-12.
ROW_BITS = 44
STATED_BITS = 900
MAX_BITS = -(-STATED_BITS // LIMB_BITS) * LIMB_BITS  # The stated limit, rounded up to whole limbs.


@dataclass(frozen=True)
class Discs:
    """The discs of some energies. Columns are the unknowns, or given solutions."""

    curvature: Reals  # [energy, wave]
    r: Fixed  # [energy, wave, column]
    p: Fixed | None  # the same, unless p is among the block rows


@dataclass(frozen=True)
class FormSwap:
    """Energies at which p is the dense form, in the place of r, and r + p_share p the block one."""

    swapped: np.ndarray  # [energy]
    p_share: np.ndarray  # [wave, energy]

    def shifts(self, magnified: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The powers of two on the dense and the block form that magnify r by 2**magnified."""
        return magnified * (1 + self.swapped), magnified * (2 - self.swapped)

    def mixing(self, magnified: np.ndarray) -> np.ndarray:
        swapped = np.broadcast_to(self.swapped, self.p_share.shape).astype(float)
        last = 1 - swapped - np.ldexp(self.p_share, -magnified)
        return np.array([[1 - swapped, swapped], [swapped, last]])


@dataclass(frozen=True)
class Blocks:
    """Rows that touch one wave's unknowns only: any form of a disc, then the bounded forms."""

    rows: list[Fixed]  # for each wave, [row, own unknown]
    columns: list[list[int]]  # for each wave, its own unknowns
    lower: Reals  # [bounded form, wave]
    upper: Reals


class Rows(ABC):
    """What is whitened into a program, for either solver."""

    bits: int
    bits_are_chosen: bool  # by the user, so that assembly must not raise them
    source: dict[str, Any]  # what they are the rows of, as JSON; a program keeps it
    size: int  # the number of unknowns
    waves: int
    positive: list[str]  # the observables that cannot be negative

    @abstractmethod
    def with_bits(self, bits: int) -> Self: ...

    @property
    @abstractmethod
    def noise(self) -> float:
        """log2 of the error of the entries of the discs."""

    @abstractmethod
    def grid(self) -> list[Fraction]:
        """The energies that have a disc for each wave."""

    def linear_grid(self) -> list[Fraction]:
        """The energies that have a bounded form for each wave."""
        return []

    @abstractmethod
    def discs(self, energies: Sequence[Fraction], unknowns: Fixed | None = None) -> Iterator[Discs]:
        """The discs of the energies, slab by slab. With `unknowns`, p is always there."""

    def held_discs(self, energies: Sequence[Fraction]) -> Iterator[Discs]:
        """The dense rows that a program holds: those of `discs`, but for the `form_swap`."""
        return self.discs(energies)

    def form_swap(self, energies: Sequence[Fraction]) -> FormSwap:
        return FormSwap(np.zeros(len(energies), bool), np.zeros((self.waves, len(energies))))

    def blocks(self, energies: Sequence[Fraction], linear: Sequence[Fraction], bits: int) -> Blocks:
        """The block rows of energies with discs and with bounded forms."""
        bounds = np.empty((0, self.waves), dtype=object)
        return Blocks([Fixed.zeros((0, 0))] * self.waves, [[]] * self.waves, bounds, bounds)

    @abstractmethod
    def observables(self) -> tuple[Sequence[str], Fixed]:
        """Their names and rows. The positive ones are the last."""

    def positive_forms(self) -> Fixed:
        """Return the rows of all other dense forms that cannot be negative: [form, unknown]."""
        return Fixed.zeros((0, self.size))


def positive_rows(rows: Rows, observables: Fixed) -> Fixed:
    """Return the positive ones among the rows of the observables, then the other positive forms."""
    positive = observables[observables.shape[0] - len(rows.positive) :]
    return concatenate([positive, rows.positive_forms()])


def slab_rows() -> int:
    """For each thread, so that the memory does not grow with their number."""
    return max(1, SLAB_ROWS // thread_count())


def chosen_bits(given: int | None, needed: int, safe: int) -> int:
    """The user's bits if they can do, or else the safe number; in whole limbs."""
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
