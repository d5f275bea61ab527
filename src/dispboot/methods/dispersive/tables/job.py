"""The job that computes one shard of a table, in its own process or in MPI ranks."""

import json
import os
import shlex
import signal
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from dispboot import storage
from dispboot.errors import StorageError
from dispboot.methods.dispersive.tables.shards import compute_shard
from dispboot.methods.dispersive.tables.spec import TableSpec, shard_energies
from dispboot.methods.dispersive.tables.store import shard_paths, verify_shard
from dispboot.threads import ONE_THREAD

# In a shared folder, a younger scratch file may be another campaign's work in progress.
_ABANDONED_SECONDS = 24 * 3600


@dataclass(frozen=True)
class ShardJob:
    """Shard number `shard`, counted from 1 to `shards`, which is to appear at the path `output`.

    `shared` is a folder of tables that several campaigns use, or empty. With it, the file is
    written there, and `output` is a link to it. Snakemake deletes the output of a job that fails,
    and must not delete a file that other campaigns use.
    """

    output: Path
    spec: TableSpec
    shard: int
    shards: int
    ranks: int
    shared: str = ""

    @staticmethod
    def of_words(words: Sequence[str]) -> "ShardJob":
        """Return the job of a rank's command line."""
        output, spec, shard, shards, ranks, *shared = words
        numbers = int(shard), int(shards), int(ranks)
        return ShardJob(Path(output), TableSpec.from_json(json.loads(spec)), *numbers, *shared)

    def run(self, launcher: Sequence[str] = ()) -> None:
        """Compute the shard, unless an intact one is there.

        With a `launcher`, this process is replaced by that command, which starts the ranks.
        """
        if launcher:
            self._launch(launcher)
        path, own = self._path(), self.output
        leads = compute_shard(
            path, self.spec, self.shard - 1, self.shards, self.ranks, self._is_there
        )
        if leads and path.parent.resolve() != own.parent.resolve():
            own.parent.mkdir(parents=True, exist_ok=True)
            own.unlink(missing_ok=True)
            own.symlink_to(path)

    def _launch(self, launcher: Sequence[str]) -> NoReturn:
        spec, numbers = json.dumps(self.spec.to_json()), (self.shard, self.shards, self.ranks)
        rank = [sys.executable, "-P", "-u", "-m", str(__package__), str(self.output), spec]
        print(f"starting the ranks with {shlex.join(launcher)}", flush=True)
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and others do not.
        words = [*launcher, *rank, *map(str, numbers), self.shared]
        os.execvpe(words[0], words, os.environ | ONE_THREAD)

    def _path(self) -> Path:
        if not self.shared:
            return self.output
        return shard_paths(Path(self.shared), self.spec, self.shards)[self.shard - 1]

    def _is_there(self) -> bool:
        path = self._path()
        storage.remove_leftovers(path, _ABANDONED_SECONDS if self.shared else None)
        try:
            verify_shard(path, self.spec, shard_energies(self.spec, self.shard - 1, self.shards))
        except StorageError as error:
            if path.exists():
                print(f"computing again: {error}")
            return False
        return True
