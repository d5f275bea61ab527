"""The command that computes one shard of a table. With MPI, every rank runs it.

    python -m dispboot.methods.dispersive.tables OUTPUT SPEC SHARD SHARDS RANKS [SHARED]

SPEC is the `TableSpec` as JSON, and SHARD counts from 1 to SHARDS. SHARED is a folder of tables
that several campaigns use.
"""

import json
import sys
from pathlib import Path

from dispboot import storage
from dispboot.errors import StorageError, one_line_errors
from dispboot.methods.dispersive.tables.shards import compute_shard
from dispboot.methods.dispersive.tables.spec import TableSpec, shard_energies
from dispboot.methods.dispersive.tables.store import shard_paths, verify_shard

# In a shared folder, a younger scratch file may be another campaign's work in progress.
_ABANDONED_SECONDS = 24 * 3600


def integrate(
    own: Path, spec: TableSpec, shard: int, shards: int, ranks: int, shared: str = ""
) -> None:
    """Compute the shard, unless an intact one is there, and make it available at the path `own`.

    With a `shared` folder the file is written there, and `own` is a link to it. Snakemake deletes
    the output of a job that fails, and must not delete a file that other campaigns use.
    """
    path = shard_paths(Path(shared), spec, shards)[shard - 1] if shared else own

    def is_there() -> bool:
        storage.remove_leftovers(path, _ABANDONED_SECONDS if shared else None)
        try:
            verify_shard(path, spec, shard_energies(spec, shard - 1, shards))
        except StorageError as error:
            if path.exists():
                print(f"computing again: {error}")
            return False
        return True

    leads = compute_shard(path, spec, shard - 1, shards, ranks, is_there)
    if leads and path.parent.resolve() != own.parent.resolve():
        own.parent.mkdir(parents=True, exist_ok=True)
        own.unlink(missing_ok=True)
        own.symlink_to(path)


if __name__ == "__main__":
    output, text, shard, shards, ranks, *shared = sys.argv[1:]
    with one_line_errors(1):
        spec = TableSpec.from_json(json.loads(text))
        integrate(Path(output), spec, int(shard), int(shards), int(ranks), *shared)
