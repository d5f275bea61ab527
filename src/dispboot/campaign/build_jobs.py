"""The jobs that make tables and programs."""

from pathlib import Path
from typing import Any

from dispboot.errors import StorageError
from dispboot.model.problem import Problem
from dispboot.tables.shards import compute_shard
from dispboot.tables.spec import TableSpec, shard_energies
from dispboot.tables.store import StoredTable, check_shard, shard_paths


def table(
    out: Path,
    key: str,
    spec: dict[str, Any],
    index: int,
    count: int,
    shared: str | None,
    ranks: int,
) -> None:
    """In a shared folder, the campaign's own file is a link.

    Snakemake deletes a job's output before it starts and when it fails, which must not reach a
    shard that another campaign is reading.
    """
    own, wanted = out / f"{key}.h5", TableSpec.from_json(spec)
    path = shard_paths(Path(shared), wanted, count)[index] if shared else own

    def is_there() -> bool:
        try:
            check_shard(path, wanted, shard_energies(wanted, index, count))
        except StorageError as error:
            if path.exists():
                print(f"computing again: {error}")
            return False
        return True

    if compute_shard(path, wanted, index, count, ranks, is_there) and shared:
        own.parent.mkdir(parents=True, exist_ok=True)
        own.unlink(missing_ok=True)
        own.symlink_to(path)


def program(
    out: Path, key: str, problem: dict[str, Any], spec: dict[str, Any] | None, shards: int
) -> None:
    # A table's ranks have no use for the solver's libraries.
    from dispboot.assembly.build import assemble
    from dispboot.assembly.methods import rows_of
    from dispboot.assembly.store import write_program

    wanted = Problem.from_json(problem)
    reader = None
    if spec:
        covering = TableSpec.from_json(spec)
        paths = shard_paths(out / "tables", covering, shards)
        reader = StoredTable(paths, covering, wanted, TableSpec.of(wanted).bits)
    assembly = assemble(rows_of(wanted, table=reader))
    print(f"{assembly.bits} bits, whitened in {len(assembly.whitening.factors)} passes")
    write_program(out / f"{key}.h5", assembly)
