"""The constraints of the dispersive ansatz, as the rows that `dispboot.assembly` asks for.

This module only arranges the work. For each slab of energies it takes Re M from `relation`, or
above `collocate_to` from `projection`, and has `waves` turn that into discs. The base classes in
`assembly.rows` and `methods.rows` say what each public method returns.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby

from dispboot.assembly.rows import ROW_BITS, SLAB_ROWS, Blocks, Discs, FormSwap, slab_rows
from dispboot.methods.dispersive import budget, forward, grids, relation
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.off_axis import complex_wave
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.projection import Projection
from dispboot.methods.dispersive.tables.compute import SLAB_ENERGIES, tabulate
from dispboot.methods.dispersive.waves import Waves
from dispboot.methods.rows import ProblemRows
from dispboot.physics.dispersion import Fractional
from dispboot.physics.kinematics import THRESHOLD, Points, phase_space
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import matmul
from dispboot.precision.reals import Reals, real
from dispboot.threads import in_threads

# A reader returns H [energy, t node, basis function] for a range of the problem's own energies.
TableReader = Callable[[range], Fixed]
# This many projected energies share one sampling of the discontinuity on the central lines. More
# would take more memory. The value is empirical.
_PROJECTED_AT_ONCE = 96
# The discs keep this many binary places below their `noise`, so that rounding adds little to it.
_BELOW_NOISE_BITS = 6


class DispersiveRows(ProblemRows):
    """The rows of one problem. H is read from `table` on the problem's grid, or else computed."""

    problem: DispersiveProblem

    def __init__(
        self, problem: DispersiveProblem, bits: int, table: TableReader | None = None
    ) -> None:
        super().__init__(problem, bits)
        self._table, self._ansatz = table, Ansatz(problem)
        self.size, relation = self._ansatz.size, problem.relation
        self.has_higher_threshold_poles = problem.ansatz == "plain"
        self.imposes_forward = isinstance(relation, Fractional) and relation.forward_rows

    @property
    def noise(self) -> float:
        return budget.needed_bits(self.problem) - ROW_BITS - self.bits

    def grid(self) -> list[Fraction]:
        return grids.energies(self.problem) + grids.projected_energies(self.problem)

    @property
    def smax(self) -> Fraction:
        return self.problem.smax

    def linear_grid(self) -> list[Fraction]:
        return grids.linear_energies(self.problem)

    def forward_grid(self) -> list[Fraction]:
        return grids.forward_energies(self.problem)

    def forward_forms(self, energies: Sequence[Fraction], unknowns: Fixed | None = None) -> Fixed:
        if not energies:
            return super().forward_forms(energies, unknowns)
        return forward.forward_forms(self.problem, self.bits, energies, unknowns)

    def amplitude(self, bits: int, points: Points) -> list[Fixed]:
        return relation.amplitude_rows(self.problem, bits, points, free=False)

    def wave(self, bits: int, spin: int, s: Fraction, above: Fraction) -> Reals:
        if above:
            return complex_wave(self.problem, bits, spin, s, above)
        (s,), place = grids.regular(self.problem, [s]), self.problem.spins.index(spin)
        h, r = (part[0, place].to_reals() for part in self.scaled_waves([s]))
        # A disc has the waves of the scalar poles too.
        r[self._ansatz.coupling_columns] *= [bool(b.spin) for b in self.theory.particles]
        return (r + 1j * h) / phase_space(real(s - THRESHOLD))

    def discs(self, energies: Sequence[Fraction], unknowns: Fixed | None = None) -> Iterator[Discs]:
        for is_projected, run in groupby(energies, self._is_projected):
            source = self.projected_discs if is_projected else self.collocated_discs
            yield from source(list(run), unknowns)

    def collocated_discs(
        self, energies: Sequence[Fraction], unknowns: Fixed | None
    ) -> Iterator[Discs]:
        """Yield the discs with Re a_l from the t nodes, as in the paper."""
        slab_at = self._slab_reader(energies, unknowns)
        for waves, real_part in map(slab_at, self._spans(energies, SLAB_ROWS)):
            yield self._discs_of(waves, real_part, unknowns)

    def projected_discs(
        self, energies: Sequence[Fraction], unknowns: Fixed | None = None, is_rough: bool = False
    ) -> Iterator[Discs]:
        """Yield the discs with Re a_l from the central lines."""
        step = _PROJECTED_AT_ONCE if unknowns is None else SLAB_ENERGIES
        for start in range(0, len(energies), step):
            slab = energies[start : start + step]
            projection = Projection(self.problem, -int(self.noise), slab, is_rough)
            waves = Waves(self.problem, projection.bits, slab, projection.series())
            yield self._discs_of(waves, projection.real_part(unknowns), unknowns)

    def held_discs(self, energies: Sequence[Fraction]) -> Iterator[Discs]:
        for is_projected, run in groupby(energies, self._is_projected):
            yield from (self.projected_discs if is_projected else self._held_collocated)(list(run))

    def _is_projected(self, s: Fraction) -> bool:
        return self.problem.collocate_to is not None and s > self.problem.collocate_to

    def _held_collocated(self, energies: Sequence[Fraction]) -> Iterator[Discs]:
        """Return the `held_discs` of collocated energies, with the slabs shared among threads."""
        slab_at = self._slab_reader(energies, None)

        def held(span: range) -> Discs:
            waves, real_part = slab_at(span)
            return Discs(waves.curvature, waves.dense_forms(real_part, self._low).compact(), None)

        return iter(in_threads(held, self._spans(energies, slab_rows())))

    def _discs_of(self, waves: Waves, real_part: Fixed, unknowns: Fixed | None) -> Discs:
        r, *p = waves.discs(real_part, self._low, unknowns)
        return Discs(waves.curvature, r, p[0] if p else None)

    def form_swap(self, energies: Sequence[Fraction]) -> FormSwap:
        waves = Waves(self.problem, 0, energies)
        return FormSwap(waves.swapped, waves.p_share().astype(float).T)

    @property
    def _low(self) -> int:
        """Return the lowest limb of the rows of the discs."""
        return low_for(_BELOW_NOISE_BITS - int(self.noise))

    def _spans(self, energies: Sequence[Fraction], rows: int) -> list[range]:
        """Return the indices of the energies in each slab of at most about `rows` rows."""
        whole, step = range(len(energies)), max(1, rows // self.waves)
        return [whole[start : start + step] for start in whole[::step]]

    def _slab_reader(
        self, energies: Sequence[Fraction], unknowns: Fixed | None
    ) -> Callable[[range], tuple[Waves, Fixed]]:
        """Return a function that gives the `Waves` and Re M [energy, t node, column] of a slab.

        Its argument is a range of indices into `energies`. What the slabs share is computed here.
        """
        problem, ts = self.problem, grids.t_nodes(self.problem)
        if self._table and unknowns is None and energies == grids.energies(problem):
            read = self._table
        else:
            read = partial(_cut, tabulate(problem, self.bits, energies, ts, unknowns))

        subtraction = relation.node_subtraction(problem, self.bits)
        if unknowns is not None:
            subtraction = matmul(subtraction, unknowns, low_for(self.bits))

        def slab_at(span: range) -> tuple[Waves, Fixed]:
            slab = energies[span.start : span.stop]
            poles = relation.pole_rows(problem, self.bits, slab, ts)
            real_part = relation.with_poles(problem, self.bits, read(span), poles, unknowns)
            return Waves(problem, self.bits, slab), real_part + subtraction

        return slab_at

    def blocks(self, energies: Sequence[Fraction], linear: Sequence[Fraction], bits: int) -> Blocks:
        problem, low = self.problem, low_for(bits)
        rows, lower, upper = Waves(problem, bits, linear).bounded_forms(low)
        discs = Waves(problem, bits, energies).block_forms(low)
        rows = [concatenate(pair) for pair in zip(discs, rows, strict=True)]
        return Blocks(rows, [self._ansatz.wave_columns(l) for l in problem.spins], lower, upper)


def _cut(table: Fixed, energies: range) -> Fixed:
    """Return a range of the energies of a table in memory, as a `TableReader` does."""
    return table[energies.start : energies.stop]
