"""Killed jobs, full disks and damaged shards: a rerun ends with the same numbers."""

import os
import resource
import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
from cluster_support import (
    TINY,
    bounds,
    finished,
    killed_when,
    require_sdpb,
    run_command,
    succeeded,
    write_config,
)
from problems import rows_of
from sdpb_programs import PLAIN
from stored_solutions import small
from table_jobs import integers, shard_job

from dispboot.assembly.build import assemble
from dispboot.errors import StorageError
from dispboot.methods.dispersive.tables.job import ShardJob
from dispboot.methods.dispersive.tables.shards import compute_shard
from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.methods.dispersive.tables.store import shard_paths
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task

pytestmark = pytest.mark.runs

SPEC = TableSpec.of(PLAIN)


def test_a_table_job_is_killed_while_it_writes(tmp_path):
    size = {"lmax": 12, "kmax": 8, "smax": 12, "ns": 150, "nlin": 10}
    config = write_config(
        tmp_path / "config.yaml",
        studies={"s": {"truncation": size, "bounds": ["max g0"]}},
        tables={"shards": 2},
    )
    tables = tmp_path / "out" / "tables"
    command = run_command(config, tmp_path / "out", "tables", "--cores", "1")
    killed_when(command, lambda: any(tables.glob("*/shard-*")) and any(tables.glob("*/.shard-*")))
    (whole,) = tables.glob("*/shard-*")
    inode = whole.stat().st_ino

    succeeded(command)
    assert whole.stat().st_ino == inode
    assert not list(tables.glob("*/.shard-*"))
    spec = TableSpec.of(small(**size | {"smax": PLAIN.smax}, grid="auto"))
    compute_shard(shard_paths(tmp_path, spec, 1)[0], spec, 0, 1)
    assert np.array_equal(integers(tables, spec, 2), integers(tmp_path, spec, 1))


def test_sdpb_is_killed_and_resumes_from_its_checkpoint(tmp_path):
    require_sdpb()
    size = TINY | {"kmax": 5, "ns": 30}
    config = write_config(
        tmp_path / "config.yaml",
        studies={"s": {"truncation": size, "bounds": ["max g0"], "solver": "sdpb"}},
        sdpb={"checkpoint_seconds": 0},
    )
    out = tmp_path / "out"
    command, log = run_command(config, out, "bounds"), out / "logs/sdpb/s/max_g0.log"
    killed_when(command, lambda: log.exists() and log.read_text().count("Saving checkpoint") > 8)
    assert not (out / "s" / "solutions" / "max_g0.h5").exists()

    succeeded(command)
    assert "Loading checkpoint" in log.read_text()
    program = assemble(rows_of(small(**size | {"smax": PLAIN.smax}, grid="auto"))).program
    expected = solve(program, Task({"g0": 1.0})).primal_objective
    assert bounds(out / "s").value["max g0"] == pytest.approx(expected, rel=1e-7)


def test_a_disk_that_fills_leaves_no_shard(tmp_path):
    def with_little_room() -> None:
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))

    job = shard_job(tmp_path, SPEC, 0, 1, ranks=1)
    # Python would keep a cut-off .pyc.
    variables = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    assert finished(job, preexec_fn=with_little_room, env=variables).returncode
    assert not list(tmp_path.glob("tables/*/shard-*"))
    succeeded(job)
    assert [path.name for path in tmp_path.glob("tables/*/*")] == ["shard-1-of-1.h5"]
    assert integers(tmp_path / "tables", SPEC, 1).any()


def truncate(path: Path) -> None:
    path.write_bytes(path.read_bytes()[:-1000])


def flip_a_bit(path: Path) -> None:
    with h5py.File(path) as file:
        offset = next(iter(file["integrals/1"].values())).id.get_chunk_info(0).byte_offset
    data = bytearray(path.read_bytes())
    data[offset] ^= 1
    path.write_bytes(data)


def take_another_table(path: Path) -> None:
    compute_shard(path, TableSpec.of(small(**TINY | {"smax": PLAIN.smax + 1})), 1, 2)


def take_other_energies(path: Path) -> None:
    shutil.copy(path.with_name("shard-1-of-2.h5"), path)


@pytest.mark.parametrize("damage", [truncate, flip_a_bit, take_another_table, take_other_energies])
def test_a_damaged_shared_shard_is_named_and_made_again(tmp_path, damage):
    links = shard_paths(tmp_path / "tables", SPEC, 2)

    def run_table_job(index: int) -> None:
        ShardJob(links[index], SPEC, index + 1, 2, 1, str(tmp_path / "shared")).run()

    run_table_job(0)
    run_table_job(1)
    expected = integers(tmp_path / "tables", SPEC, 2)
    damage(links[1].resolve())
    with pytest.raises(StorageError, match=r"shard-2-of-2\.h5.*delete it"):
        integers(tmp_path / "tables", SPEC, 2)
    links[1].unlink()
    run_table_job(1)
    assert np.array_equal(integers(tmp_path / "tables", SPEC, 2), expected)
