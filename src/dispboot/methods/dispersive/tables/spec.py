"""What determines a table, and when one table can serve in the place of another.

A basis function's integral does not depend on kmax. So a table *covers* another with the same grid
if it has at least as many bits and degrees, which are called its *sizes* here. The smaller table is
then a selection of its columns.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from dispboot.identity import REVISIONS, identity
from dispboot.methods.dispersive import budget, grids
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.dispersion import Fractional, Relation, Split, TwiceSubtracted
from dispboot.physics.theory import Particle, Theory
from dispboot.storage import digest

# A shard holds at most about this many entries, unless the user sets the number of shards. Smaller
# shards make shorter jobs but more of them. This value and the next are empirical.
_SHARD_ENTRIES = 50_000_000
# All other jobs wait for the table, so above this size it has at least two shards, for two cores.
_HALVED_ENTRIES = 10_000_000


@dataclass(frozen=True)
class TableSpec:
    """A table, described by a problem that keeps only the settings on which the table depends."""

    problem: DispersiveProblem

    @staticmethod
    def of(problem: DispersiveProblem) -> "TableSpec":
        """Return the smallest table that serves the problem.

        Of the bound states, only the masses of the spinning ones enter the basis. So the scalars
        are dropped, and the others lose their names and all get spin 2.
        """
        masses = (particle.mass2 for particle in problem.theory.spinning)
        poles = sorted(zip(masses, problem.pole_degrees, strict=True), key=lambda pole: pole[0])
        return TableSpec(
            replace(
                problem,
                theory=Theory(tuple(Particle("", mass2, 2) for mass2, _ in poles)),
                pole_degrees=tuple(kmax for _, kmax in poles),
                relation=_with_splits(problem.relation.splits),
                smax=problem.collocation_end,
                collocate_to=None,
                nlin=0,
                bits=budget.table_bits(problem),
            )
        )

    @property
    def bits(self) -> int:
        assert self.problem.bits is not None
        return self.problem.bits

    @property
    def name(self) -> str:
        """Return the table's identity (`dispboot.identity`), which names its folder.

        Revision 1 is left out of the hash, so that the tables of release 0.1 keep their names.
        """
        return (
            digest(self.to_json()) if REVISIONS["table"] == 1 else identity("table", self.to_json())
        )

    @property
    def entries(self) -> int:
        problem = self.problem
        return grids.energy_count(problem) * len(problem.spins) * Ansatz(problem).basis_size

    @property
    def default_shards(self) -> int:
        return max(-(-self.entries // _SHARD_ENTRIES), 1 + (self.entries > _HALVED_ENTRIES))

    @property
    def unsized(self) -> DispersiveProblem:
        """Return the problem with all sizes zero. A table covers only others that share it."""
        return self._with_sizes([0] * len(self._sizes())).problem

    def covers(self, other: "TableSpec") -> bool:
        return self.unsized == other.unsized and self.merged(other) == self

    def merged(self, other: "TableSpec") -> "TableSpec":
        """Return the smallest table that covers both. They must have the same `unsized`."""
        return self._with_sizes(list(map(max, self._sizes(), other._sizes())))

    def columns_for(self, problem: DispersiveProblem) -> list[int]:
        """Return this table's column for each basis function of a problem that it covers."""
        own = Ansatz(self.problem)
        places = {
            (family.segment, family.mass2): (family, columns.start)
            for family, columns in zip(own.families, own.family_columns, strict=True)
        }
        chosen: list[int] = []
        for wanted in Ansatz(problem).families:
            family, start = places[wanted.segment, wanted.mass2]
            for wave in range(len(family.spins)):
                first = start + wave * (family.kmax + 1)
                chosen += range(first, first + wanted.kmax + 1)
        return chosen

    def to_json(self) -> dict[str, Any]:
        return self.problem.to_json()

    @staticmethod
    def from_json(data: dict[str, Any]) -> "TableSpec":
        return TableSpec(DispersiveProblem.from_json(data))

    def _sizes(self) -> list[int]:
        """Return the bits, then the degrees in which the table may exceed one that it covers."""
        problem = self.problem
        degrees = [problem.kmax, *problem.pole_degrees, *(s.kmax for s in problem.relation.splits)]
        # A table on a grid that follows the degrees serves its own degrees only.
        return [self.bits, *(() if grids.follows_degrees(problem) else degrees)]

    def _with_sizes(self, sizes: list[int]) -> "TableSpec":
        """Return the same table with other sizes, given in the order of `_sizes`."""
        bits, *degrees = sizes
        problem = replace(self.problem, bits=bits)
        if degrees:
            rest = iter(degrees[1:])
            poles = tuple(next(rest) for _ in problem.pole_degrees)
            relation = _with_splits([replace(s, kmax=next(rest)) for s in problem.relation.splits])
            problem = replace(problem, kmax=degrees[0], pole_degrees=poles, relation=relation)
        return TableSpec(problem)


def _with_splits(splits: Sequence[Split]) -> Relation:
    """Return the relation with these splits. A table depends on none of its other settings."""
    return Fractional(tuple(splits)) if splits else TwiceSubtracted()


def shard_energies(spec: TableSpec, index: int, count: int) -> range:
    """Return the indices of the energies in shard `index` of `count`, counted from 0."""
    total = grids.energy_count(spec.problem)
    return range(index * total // count, (index + 1) * total // count)
