"""Table shards on disk. A shard holds a range of energies, and is checked when it is opened."""

import contextlib
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from dispboot import storage
from dispboot.errors import DamagedFile, StorageError
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.spec import TableSpec, shard_energies
from dispboot.precision.fixed import Fixed, concatenate, low_for, stack

# The path of a shard within a folder of tables. Shards are counted from 1.
SHARD_FILE = "{table}/shard-{shard}-of-{shards}.h5"
# A t node, the first energy, and H [energy, basis function] there, `packed`.
Piece = tuple[int, int, np.ndarray]


def shard_paths(root: Path, spec: TableSpec, count: int) -> list[Path]:
    named = partial(SHARD_FILE.format, table=spec.name, shards=count)
    return [root / named(shard=index) for index in range(1, count + 1)]


def packed(values: Fixed, spec: TableSpec) -> np.ndarray:
    low = low_for(spec.bits)
    return Fixed(values.spanning(low, values.high), low).to_words()


def write_shard(path: Path, spec: TableSpec, energies: range, pieces: Iterable[Piece]) -> None:
    """The pieces may come in any order."""
    with storage.create(path, "table") as file:
        storage.put_json(file, "spec", spec.to_json())
        file.attrs["energies"] = (energies.start, energies.stop)
        file.attrs["identity"] = spec.name
        file.attrs["low"] = low_for(spec.bits)
        for node, first, words in pieces:
            # One chunk per word and few energies, so that readers take what they need.
            chunks = (1, min(8, words.shape[1]), words.shape[2])
            name = f"integrals/{node}/{first}"
            file.create_dataset(name, data=words, chunks=chunks, fletcher32=True)


def check_shard(path: Path, spec: TableSpec, energies: range) -> None:
    with storage.opened(path, "table") as file:
        own = TableSpec.from_json(storage.get_json(file, "spec")) == spec
        if not own or range(*file.attrs["energies"]) != energies:
            raise DamagedFile(path, "is a shard of another table or of other energies")


def verify_shard(path: Path, spec: TableSpec, energies: range) -> None:
    """Also reads every integral, which checks its checksum."""
    check_shard(path, spec, energies)
    with storage.opened(path, "table") as file:
        for node in range(len(spec.problem.spins)):
            for piece in file[f"integrals/{node}"].values():
                piece[...]


def read_spec(shard: Path) -> TableSpec:
    """Of a shard in the folder that its table names."""
    with storage.opened(shard, "table") as file:
        spec = TableSpec.from_json(storage.get_json(file, "spec"))
    if spec.name != shard.parent.name:
        raise DamagedFile(shard, "is a shard of another table")
    return spec


def complete_tables(root: Path) -> list[tuple[TableSpec, int]]:
    """The tables under `root` that have all their shards, with their number; oldest first."""
    found = []
    for first in root.glob(SHARD_FILE.format(table="*", shard=1, shards="*")):
        # A damaged one is not offered. A study that needs it names it when it reads it.
        with contextlib.suppress(StorageError, OSError, ValueError):
            spec, count = read_spec(first), int(first.stem.rpartition("-")[2])
            if all(path.is_file() for path in shard_paths(root, spec, count)):
                found.append((first.stat().st_mtime, spec, count))
    return [(spec, count) for _, spec, count in sorted(found, key=lambda entry: entry[0])]


class StoredTable:
    """Reads the columns and the bits that `problem` needs from a table that covers it."""

    def __init__(
        self, paths: Sequence[Path], spec: TableSpec, problem: DispersiveProblem, bits: int
    ) -> None:
        self._nodes, self._low = len(problem.spins), low_for(bits)
        self._columns = spec.columns_for(problem)
        self._shards = [(path, shard_energies(spec, i, len(paths))) for i, path in enumerate(paths)]
        for path, energies in self._shards:
            check_shard(path, spec, energies)

    def __call__(self, wanted: range) -> Fixed:
        """[energy, t node, basis function]."""
        return concatenate(
            [
                self._read(path, wanted)
                for path, held in self._shards
                if held.start < wanted.stop and wanted.start < held.stop
            ]
        )

    def _read(self, path: Path, wanted: range) -> Fixed:
        with storage.opened(path, "table") as file:
            low, by_node = int(file.attrs["low"]), []
            for node in range(self._nodes):
                group, pieces = file[f"integrals/{node}"], []
                for first in sorted(map(int, group)):
                    data = group[str(first)]
                    start, stop = max(0, wanted.start - first), wanted.stop - first
                    if start < data.shape[1] and stop > 0:
                        words = data[:, start:stop][:, :, self._columns]
                        pieces.append(Fixed.from_words(words, low).rounded(self._low))
                by_node.append(concatenate(pieces))
        return stack(by_node, axis=1)
