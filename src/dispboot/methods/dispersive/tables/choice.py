"""Choose the table that serves each problem, so that as few as possible are computed."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.methods.dispersive.tables.store import complete_tables
from dispboot.methods.problem import Problem

Table = tuple[TableSpec, int]  # a table and its number of shards


def choose_tables(
    wanted: Mapping[Problem, TableSpec],
    folders: Sequence[Path],
    shards: int | None,
    reusable: list[str] | None,
) -> tuple[dict[Problem, Table], list[str]]:
    """Return the table for each problem, and the names of the finished tables among them.

    `wanted` has the smallest table that would serve each problem. If a finished table in one of the
    `folders` covers that, it is chosen. `reusable`, if given, names the only finished tables that
    may be. The other problems share new tables, which have `shards` shards if that is given.
    """
    found = {f"{spec.name}/{n}": (spec, n) for root in folders for spec, n in complete_tables(root)}
    finished = {
        name: table for name, table in found.items() if reusable is None or name in reusable
    }
    # The new tables are merged over all problems, even those that a finished table serves. So they
    # stay the same as tables are finished during the campaign.
    merged: dict[DispersiveProblem, TableSpec] = {}
    for spec in wanted.values():
        merged[spec.unsized] = spec.merged(merged.get(spec.unsized, spec))
    tables = {}
    for problem, spec in wanted.items():
        new = merged[spec.unsized]
        serving = (table for table in finished.values() if table[0].covers(spec))
        tables[problem] = next(serving, (new, min(shards or new.default_shards, spec.problem.ns)))
    return tables, [name for name, table in finished.items() if table in tables.values()]
