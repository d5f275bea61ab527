"""Which table serves which problem."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.methods.dispersive.tables.store import complete_tables
from dispboot.methods.problem import Problem

Table = tuple[TableSpec, int]  # and its number of shards


def choose_tables(
    wanted: Mapping[Problem, TableSpec],
    folders: Sequence[Path],
    shards: int | None,
    reusable: list[str] | None,
) -> tuple[dict[Problem, Table], list[str]]:
    """A finished table that covers a problem serves it, and the others share new ones.

    Also gives the names of the finished ones that serve. `reusable` limits them to such a list.
    """
    found = {f"{spec.name}/{n}": (spec, n) for root in folders for spec, n in complete_tables(root)}
    finished = {
        name: table for name, table in found.items() if reusable is None or name in reusable
    }
    # Merged over all problems, so that the choice stays the same while the campaign runs.
    merged: dict[DispersiveProblem, TableSpec] = {}
    for spec in wanted.values():
        merged[spec.unsized] = spec.merged(merged.get(spec.unsized, spec))
    tables = {}
    for problem, spec in wanted.items():
        new = merged[spec.unsized]
        serving = (table for table in finished.values() if table[0].covers(spec))
        tables[problem] = next(serving, (new, min(shards or new.default_shards, spec.problem.ns)))
    return tables, [name for name, table in finished.items() if table in tables.values()]
