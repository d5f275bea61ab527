"""A shard's job as the workflow starts it, and a table's contents."""

import json
import sys
from pathlib import Path

import numpy as np

from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.methods.dispersive.tables.store import StoredTable, shard_paths


def shard_job(out: Path, spec: TableSpec, index: int, count: int, ranks: int) -> list[str]:
    path = shard_paths(out / "tables", spec, count)[index]
    words = [path, json.dumps(spec.to_json()), index + 1, count, ranks]
    return [sys.executable, "-m", "dispboot.methods.dispersive.tables", *map(str, words)]


def integers(root: Path, spec: TableSpec, count: int) -> np.ndarray:
    table = StoredTable(shard_paths(root, spec, count), spec, spec.problem, spec.bits)
    return table(range(spec.problem.ns)).to_integers()
