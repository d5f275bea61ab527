"""Table shards on MPI ranks, and tables that campaigns share."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from cluster_support import (
    BIN,
    PATIENCE,
    TINY,
    finished,
    run_command,
    script,
    succeeded,
    write_config,
)
from sdpb_programs import PLAIN
from stored_solutions import of_order
from table_jobs import integers, shard_job

from dispboot.campaign import stages
from dispboot.campaign.campaign import Campaign
from dispboot.config.load import load_mapping
from dispboot.methods.dispersive.tables.shards import compute_shard, deal
from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.methods.dispersive.tables.store import shard_paths
from dispboot.physics.observables import G0
from dispboot.solving.record import read_record

STUDIES = {"s": {"truncation": TINY, "bounds": ["max g0"]}}

needs_mpi = pytest.mark.skipif(not (BIN / "mpiexec").exists(), reason="the mpich wheel is missing")


@needs_mpi
@pytest.mark.parametrize(
    ("problem", "shards", "ranks"),
    [(PLAIN, 2, 2), (PLAIN, 1, 7), (replace(of_order(Fraction(3, 2)), lmax=2, ns=24), 1, 4)],
)
def test_the_table_is_the_same_for_any_shards_and_ranks(tmp_path, problem, shards, ranks):
    spec = TableSpec.of(problem)
    for count in (1, 4):
        for index, path in enumerate(shard_paths(tmp_path / "serial", spec, count)):
            compute_shard(path, spec, index, count)
    for index in range(shards):
        job = shard_job(tmp_path, spec, index, shards, ranks)
        succeeded([BIN / "mpiexec", "-n", str(ranks), *job])
    expected = integers(tmp_path / "serial", spec, 1)
    assert expected.any()
    assert np.array_equal(integers(tmp_path / "serial", spec, 4), expected)
    assert np.array_equal(integers(tmp_path / "tables", spec, shards), expected)


@pytest.mark.parametrize(("energies", "nodes", "ranks"), [(300, 9, 8), (1100, 22, 16), (90, 3, 12)])
def test_ranks_get_even_shares_of_everything(energies, nodes, ranks):
    shares = deal(range(5, 5 + energies), nodes, ranks)
    dealt = [[(node, i) for node, slab in share for i in slab] for share in shares]
    everything = [(node, i) for node in range(nodes) for i in range(5, 5 + energies)]
    assert sorted(entry for share in dealt for entry in share) == everything
    assert max(map(len, dealt)) < 1.1 * len(everything) / ranks


@needs_mpi
def test_separate_worlds_are_an_error(tmp_path):
    result = finished(shard_job(tmp_path, TableSpec.of(PLAIN), 0, 1, ranks=2))
    assert result.returncode
    assert "world of size 1, not 2" in result.stderr
    assert not list(tmp_path.rglob("*.h5"))


@needs_mpi
def test_a_rank_that_fails_ends_the_others(tmp_path):
    (tmp_path / "tables").write_text("a file in the place of the folder")
    job = shard_job(tmp_path, TableSpec.of(PLAIN), 0, 1, ranks=2)
    result = finished([BIN / "mpiexec", "-n", "2", *job])
    assert result.returncode
    assert "error: " in result.stderr


@pytest.mark.runs
def test_a_local_run_needs_no_mpi(tmp_path):
    script(tmp_path / "hidden" / "mpi4py.py", "raise ImportError")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "hidden")}
    succeeded(shard_job(tmp_path, TableSpec.of(PLAIN), 0, 1, ranks=1), env=environment)
    assert len(list(tmp_path.rglob("shard-*.h5"))) == 1

    config = write_config(tmp_path / "config.yaml", studies=STUDIES, tables={"ranks": 2})
    bare = tmp_path / "bare" / "python"
    script(bare, f'exec "{sys.executable}" "$@"')
    environment |= {
        "PYTHONEXECUTABLE": str(bare),
        "PYTHONPATH": os.pathsep.join([str(tmp_path / "hidden"), *sys.path]),
    }
    for name in ("sh", "bash", "which"):
        bare.with_name(name).symlink_to(shutil.which(name))
    succeeded(
        run_command(config, tmp_path / "out", "tables"),
        env=environment | {"PATH": str(bare.parent)},
    )
    assert len(list(tmp_path.glob("out/tables/*/shard-*.h5"))) == 1


@pytest.mark.slow
def test_two_campaigns_share_a_folder(tmp_path):
    tables = {"folder": "shared", "shards": 2}
    config = write_config(tmp_path / "config.yaml", studies=STUDIES, tables=tables)
    first, second, third = (tmp_path / name for name in ("first", "second", "third"))
    solution = "s/solutions/max_g0.h5"
    runs = [subprocess.Popen(run_command(config, out, solution)) for out in (first, second)]
    assert [run.wait(PATIENCE) for run in runs] == [0, 0]
    assert read_record(first / solution).values[G0] == read_record(second / solution).values[G0]

    def shared() -> dict[str, tuple[int, bytes]]:
        return {p.name: (p.stat().st_ino, p.read_bytes()) for p in tmp_path.glob("shared/*/*")}

    before = shared()
    assert sorted(before) == ["shard-1-of-2.h5", "shard-2-of-2.h5"]
    write_config(config, studies=STUDIES, tables=tables | {"shards": 3})
    succeeded(run_command(config, third, "tables"))
    assert [path.is_symlink() for path in third.glob("tables/*/*")] == [True, True]
    succeeded(run_command(config, first, "tables", "--forceall"))
    assert shared() == before

    write_config(config, studies=STUDIES, tables=tables)
    next(tmp_path.glob("shared/*/shard-2-of-2.h5")).unlink()
    succeeded(run_command(config, second, "tables"))
    assert shared().keys() == before.keys()


def test_a_queued_job_keeps_to_the_table_that_was_planned(tmp_path):
    tables = {"folder": str(tmp_path / "shared"), "shards": 2}
    loaded = load_mapping({"studies": STUDIES, "tables": tables})
    planned = Campaign(loaded, tmp_path / "out")
    spec = TableSpec.of(loaded.studies["s"].cases[0].problem)
    compute_shard(shard_paths(tmp_path / "shared", spec, 1)[0], spec, 0, 1)
    assert Campaign(loaded, tmp_path / "out").files(stages.TABLE) != planned.files(stages.TABLE)
    queued = Campaign(loaded, tmp_path / "out", planned.reused_tables)
    assert queued.files(stages.TABLE) == planned.files(stages.TABLE)
