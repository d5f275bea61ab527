"""Write and read the shards of a table. Each is an HDF5 file that holds a range of energies.

A shard's integrals are stored in *pieces*, each for one t node and a run of energies. The dataset
`integrals/NODE/FIRST` is the piece that starts at the energy with the index FIRST. Its axes are
[word, energy, basis function], with the words of `Fixed.to_words`.
"""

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

# This is the path of a shard within a folder of tables. Shards are counted from 1.
SHARD_FILE = "{table}/shard-{shard}-of-{shards}.h5"
# A piece is the index of its t node, that of its first energy, and its `packed` integrals.
Piece = tuple[int, int, np.ndarray]
# HDF5 reads whole chunks. One holds this few energies, so a reader takes little that it does not
# need.
_CHUNK_ENERGIES = 8


def shard_paths(root: Path, spec: TableSpec, count: int) -> list[Path]:
    named = partial(SHARD_FILE.format, table=spec.name, shards=count)
    return [root / named(shard=index) for index in range(1, count + 1)]


def packed(values: Fixed, spec: TableSpec) -> np.ndarray:
    """Return the values as the words that are stored, which start at the table's lowest limb."""
    low = low_for(spec.bits)
    return Fixed(values.spanning(low, values.high), low).to_words()


def write_shard(path: Path, spec: TableSpec, energies: range, pieces: Iterable[Piece]) -> None:
    """Write the shard of these energies. Its pieces may come in any order."""
    with storage.create(path, "table") as file:
        storage.put_json(file, "spec", spec.to_json())
        file.attrs["energies"] = (energies.start, energies.stop)
        file.attrs["identity"] = spec.name
        file.attrs["low"] = low_for(spec.bits)
        for node, first, words in pieces:
            chunks = (1, min(_CHUNK_ENERGIES, words.shape[1]), words.shape[2])
            name = f"integrals/{node}/{first}"
            file.create_dataset(name, data=words, chunks=chunks, fletcher32=True)


def check_shard(path: Path, spec: TableSpec, energies: range) -> None:
    """Raise a `StorageError` unless the file says that it is this shard of this table."""
    with storage.opened(path, "table") as file:
        own = TableSpec.from_json(storage.get_json(file, "spec")) == spec
        if not own or range(*file.attrs["energies"]) != energies:
            raise DamagedFile(path, "is a shard of another table or of other energies")


def verify_shard(path: Path, spec: TableSpec, energies: range) -> None:
    """Do as `check_shard`, and also read every integral, so that HDF5 tests its checksums."""
    check_shard(path, spec, energies)
    with storage.opened(path, "table") as file:
        for node in range(len(spec.problem.spins)):
            for piece in file[f"integrals/{node}"].values():
                piece[...]


def read_spec(shard: Path) -> TableSpec:
    """Return the table that a shard belongs to. The shard's folder must have the table's name."""
    with storage.opened(shard, "table") as file:
        spec = TableSpec.from_json(storage.get_json(file, "spec"))
    if spec.name != shard.parent.name:
        raise DamagedFile(shard, "is a shard of another table")
    return spec


def complete_tables(root: Path) -> list[tuple[TableSpec, int]]:
    """Return each table under `root` that has all its shards, with their number, oldest first."""
    found = []
    for first in root.glob(SHARD_FILE.format(table="*", shard=1, shards="*")):
        # A damaged table is not offered. If a study needs that very table, reading it reports it.
        with contextlib.suppress(StorageError, OSError, ValueError):
            spec, count = read_spec(first), int(first.stem.rpartition("-")[2])
            if all(path.is_file() for path in shard_paths(root, spec, count)):
                found.append((first.stat().st_mtime, spec, count))
    return [(spec, count) for _, spec, count in sorted(found, key=lambda entry: entry[0])]


class StoredTable:
    """A reader of the columns and the bits that a problem needs, from a table that covers it."""

    def __init__(
        self, paths: Sequence[Path], spec: TableSpec, problem: DispersiveProblem, bits: int
    ) -> None:
        self._nodes, self._low = len(problem.spins), low_for(bits)
        self._columns = spec.columns_for(problem)
        self._shards = [(path, shard_energies(spec, i, len(paths))) for i, path in enumerate(paths)]
        for path, energies in self._shards:
            check_shard(path, spec, energies)

    def __call__(self, wanted: range) -> Fixed:
        """Return H [energy, t node, basis function] at the energies with these indices."""
        return concatenate(
            [
                self._read(path, wanted)
                for path, held in self._shards
                if held.start < wanted.stop and wanted.start < held.stop
            ]
        )

    def _read(self, path: Path, wanted: range) -> Fixed:
        """Return those of the wanted energies that one shard holds."""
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
