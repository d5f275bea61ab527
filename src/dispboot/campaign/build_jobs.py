"""The jobs that make tables and programs."""

import contextlib
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dispboot.errors import StorageError
from dispboot.model.problem import Problem
from dispboot.tables.shards import compute_shard
from dispboot.tables.spec import TableSpec, shard_energies
from dispboot.tables.store import StoredTable, shard_paths, verify_shard

if TYPE_CHECKING:
    from dispboot.assembly.rows import Rows

# In a shared folder, a younger scratch file may be another campaign's work in progress.
_ABANDONED_SECONDS = 24 * 3600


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
        _remove_leftovers(path, _ABANDONED_SECONDS if shared else None)
        try:
            verify_shard(path, wanted, shard_energies(wanted, index, count))
        except StorageError as error:
            if path.exists():
                print(f"computing again: {error}")
            return False
        return True

    leads = compute_shard(path, wanted, index, count, ranks, is_there)
    if leads and path.parent.resolve() != own.parent.resolve():
        own.parent.mkdir(parents=True, exist_ok=True)
        own.unlink(missing_ok=True)
        own.symlink_to(path)


def program(out: Path, key: str, **rows: Any) -> None:
    from dispboot.assembly.build import assemble_with_enough_bits
    from dispboot.assembly.store import write_program

    path = out / f"{key}.h5"
    _remove_leftovers(path)
    assembly = assemble_with_enough_bits(stored_rows(out, **rows), print)
    print(f"{assembly.bits} bits, whitened in {len(assembly.whitening.factors)} passes")
    write_program(path, assembly)


def stored_rows(
    out: Path, problem: dict[str, Any], spec: dict[str, Any] | None, shards: int
) -> "Rows":
    """A problem's rows, from the campaign's table if its method has one."""
    # A table's ranks have no use for the solver's libraries.
    from dispboot.assembly.methods import rows_of

    wanted, reader = Problem.from_json(problem), None
    if spec:
        covering = TableSpec.from_json(spec)
        paths = shard_paths(out / "tables", covering, shards)
        reader = StoredTable(paths, covering, wanted, TableSpec.of(wanted).bits)
    return rows_of(wanted, table=reader)


def _remove_leftovers(path: Path, older_than: float | None = None) -> None:
    """The scratch files of jobs that were killed while they wrote `path`."""
    for scratch in path.parent.glob(f".{path.stem}.*.partial{path.suffix}"):
        with contextlib.suppress(OSError):
            if older_than is None or time.time() - scratch.stat().st_mtime > older_than:
                scratch.unlink()
