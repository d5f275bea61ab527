"""A problem's constraints and observables as rows over its own unknowns, in high precision."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from dispboot.assembly import relation
from dispboot.assembly.observables import taylor_rows
from dispboot.assembly.waves import Waves
from dispboot.model import budget, grids
from dispboot.model.ansatz import Ansatz
from dispboot.model.problem import Problem
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import matmul
from dispboot.precision.reals import Reals
from dispboot.tables.calibration import Points
from dispboot.tables.compute import tabulate

# Reads H [energy, t node, basis function] for a range of the problem's own energies.
TableReader = Callable[[range], Fixed]

SLAB_ROWS = 900


@dataclass(frozen=True)
class Discs:
    """The discs of some energies. Columns are the unknowns, or given solutions."""

    curvature: Reals  # [energy, wave]
    r: Fixed  # [energy, wave, column]
    p: Fixed | None  # the same, unless p is among the block rows


@dataclass(frozen=True)
class Turn:
    """Energies whose discs are held as p, in the place of r, and a block form r + shear p."""

    turned: np.ndarray  # [energy]
    shear: np.ndarray  # [wave, energy]

    def shifts(self, magnified: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The powers of two on the dense and the block form that magnify r by 2**magnified."""
        return magnified * (1 + self.turned), magnified * (2 - self.turned)

    def mixing(self, magnified: np.ndarray) -> np.ndarray:
        turned = np.broadcast_to(self.turned, self.shear.shape).astype(float)
        last = 1 - turned - np.ldexp(self.shear, -magnified)
        return np.array([[1 - turned, turned], [turned, last]])


@dataclass(frozen=True)
class Blocks:
    """Rows that touch one wave's unknowns only: any form of a disc, then the bounded forms."""

    rows: list[Fixed]  # for each wave, [row, own unknown]
    columns: list[list[int]]  # for each wave, its own unknowns
    lower: Reals  # [bounded form, wave]
    upper: Reals


class Rows(ABC):
    """What assembly, SDPB's export, refinement and the audit need of a method."""

    def __init__(self, problem: Problem, bits: int) -> None:
        self.problem, self.bits = problem, bits

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of unknowns. The last ones are the squared couplings."""

    @property
    @abstractmethod
    def noise(self) -> float:
        """log2 of the error of the entries of the discs."""

    @abstractmethod
    def grid(self) -> list[Fraction]:
        """The energies with full unitarity."""

    @abstractmethod
    def discs(self, energies: Sequence[Fraction], unknowns: Fixed | None = None) -> Iterator[Discs]:
        """The discs of the energies, slab by slab. With `unknowns`, p is always there."""

    @abstractmethod
    def blocks(self, energies: Sequence[Fraction], linear: Sequence[Fraction], bits: int) -> Blocks:
        """The block rows of energies with full and with linear unitarity."""

    @abstractmethod
    def amplitude(self, bits: int, points: Points) -> list[Fixed]:
        """M without its scalar poles below threshold: for each t, [s, unknown]."""

    def held_discs(self, energies: Sequence[Fraction]) -> Iterator[Discs]:
        """The dense rows that a program holds: those of `discs`, but for the method's `turn`."""
        return self.discs(energies)

    def turn(self, energies: Sequence[Fraction]) -> Turn:
        shape = (len(self.problem.spins), len(energies))
        return Turn(np.zeros(len(energies), bool), np.zeros(shape))

    def linear_grid(self) -> list[Fraction]:
        return []

    def observables(self) -> Fixed:
        """[observable, unknown], in the order of the problem's observables."""
        count = len(self.problem.particles)
        couplings = Fixed.from_floats(np.eye(count, self.size, self.size - count))
        if len(self.problem.observables) == count:
            return couplings
        return concatenate([taylor_rows(self.amplitude, self.bits), couplings])


class DispersiveRows(Rows):
    """The paper's method. H comes from `table` on the problem's grid, or else is computed."""

    def __init__(self, problem: Problem, bits: int, table: TableReader | None = None) -> None:
        super().__init__(problem, bits)
        self._table, self._ansatz = table, Ansatz(problem)

    @property
    def size(self) -> int:
        return self._ansatz.size

    @property
    def noise(self) -> float:
        return budget.needed_bits(self.problem) - budget.ROW_BITS - self.bits

    def grid(self) -> list[Fraction]:
        return grids.energies(self.problem)

    def linear_grid(self) -> list[Fraction]:
        return grids.linear_energies(self.problem)

    def amplitude(self, bits: int, points: Points) -> list[Fixed]:
        return relation.amplitude_rows(self.problem, bits, points, free=False)

    def discs(self, energies: Sequence[Fraction], unknowns: Fixed | None = None) -> Iterator[Discs]:
        for waves, real_part in self._slabs(energies, unknowns):
            r, *p = waves.discs(real_part, self._low, unknowns)
            yield Discs(waves.curvature, r, p[0] if p else None)

    def held_discs(self, energies: Sequence[Fraction]) -> Iterator[Discs]:
        for waves, real_part in self._slabs(energies, None):
            yield Discs(waves.curvature, waves.dense_forms(real_part, self._low), None)

    def turn(self, energies: Sequence[Fraction]) -> Turn:
        waves = Waves(self.problem, 0, energies)
        return Turn(waves.turned, waves.shear().astype(float).T)

    @property
    def _low(self) -> int:
        return low_for(6 - int(self.noise))

    def _slabs(
        self, energies: Sequence[Fraction], unknowns: Fixed | None
    ) -> Iterator[tuple[Waves, Fixed]]:
        """Some energies at a time, with Re M there."""
        problem, ts = self.problem, grids.t_nodes(self.problem)
        if self._table and unknowns is None and energies == self.grid():
            read = self._table
        else:
            read = partial(_cut, tabulate(problem, self.bits, energies, ts, unknowns))
        step = max(1, SLAB_ROWS // len(ts))
        for start in range(0, len(energies), step):
            slab = energies[start : start + step]
            real_part = self.real_part(read(range(start, start + len(slab))), slab, unknowns)
            yield Waves(problem, self.bits, slab), real_part

    def real_part(
        self, table: Fixed, energies: Sequence[Fraction], unknowns: Fixed | None
    ) -> Fixed:
        """Re M at the t nodes, from H there."""
        poles = relation.pole_rows(self.problem, self.bits, energies, grids.t_nodes(self.problem))
        if unknowns is None:
            return relation.complete(self.problem, table, poles, self._subtraction)
        low = low_for(self.bits)
        couplings = unknowns[self._ansatz.coupling_columns]
        return table + matmul(poles, couplings, low) + matmul(self._subtraction, unknowns, low)

    def blocks(self, energies: Sequence[Fraction], linear: Sequence[Fraction], bits: int) -> Blocks:
        problem, low = self.problem, low_for(bits)
        rows, lower, upper = Waves(problem, bits, linear).bounded_forms(low)
        discs = Waves(problem, bits, energies).block_forms(low)
        rows = [concatenate(pair) for pair in zip(discs, rows, strict=True)]
        return Blocks(rows, [self._ansatz.wave_columns(l) for l in problem.spins], lower, upper)

    @cached_property
    def _subtraction(self) -> Fixed:
        return relation.subtraction_rows(self.problem, self.bits, grids.t_nodes(self.problem))


def _cut(table: Fixed, energies: range) -> Fixed:
    return table[energies.start : energies.stop]
