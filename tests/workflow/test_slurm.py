"""The campaign on a real one-node SLURM, with the real SDPB 1 inside a stand-in for Apptainer."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest
from cluster_support import (
    BIN,
    ROOT,
    TINY,
    bounds,
    require,
    script,
    succeeded,
    write_config,
)
from problems import bound, problem

RIG = ROOT / "tests" / "rig"
IMAGE = ROOT / ".venv" / "sdpb-image"
SNAKEMAKE = [str(BIN / "snakemake"), "--profile", "slurm"]
STUDY = {"truncation": TINY, "bounds": ["max g0", "min g0"]}
OUTER = {"method": "dual", "truncation": {"nt": 4, "nmax": 6}, "bounds": ["max g0"]}


@pytest.fixture
def slurm() -> Iterator[dict[str, str]]:
    """The environment in which `slurm-up.sh run` reaches this test's own SLURM."""
    require(os.geteuid() == 0, "starting SLURM needs root")
    daemon = shutil.which("slurmctld", path=f"{os.environ['PATH']}:/usr/sbin")
    require(daemon, "SLURM is not installed: `make test-slurm` installs it")
    require(IMAGE.is_dir(), "there is no image of SDPB: `make test-slurm` builds it")
    require((os.cpu_count() or 1) > 1, "two MPI ranks need two cores")
    # Sockets need a shorter path than pytest's.
    with tempfile.TemporaryDirectory(prefix="slurm-") as state:
        environment = os.environ | {"SLURM_RIG_DIR": state, "PATH": f"{RIG}:{os.environ['PATH']}"}
        try:
            succeeded([RIG / "slurm-up.sh", "start"], env=environment)
            yield environment
        finally:
            succeeded([RIG / "slurm-up.sh", "stop"], env=environment)


def project(root: Path, **config: object) -> Path:
    """A copy of the project's root with another config."""
    for folder in ("workflow", "profiles"):
        shutil.copytree(ROOT / folder, root / folder)
    for file in ("Snakefile", "slurm"):
        shutil.copy(ROOT / file, root / file, follow_symlinks=False)
    write_config(root / "config" / "config.yaml", **config)
    return root


@pytest.mark.slurm
def test_campaign_with_mpi_shards_and_sdpb_in_a_container(slurm, tmp_path):
    root = project(
        tmp_path / "project",
        studies={"outer": OUTER, "small": STUDY | {"solver": "sdpb"}},
        tables={"shards": 2, "ranks": 2},
        sdpb={"container": str(IMAGE)},
    )
    # Only the container's SDPB can succeed.
    host = script(tmp_path / "bin" / "sdpb", "exit 1").parent
    slurm["PATH"] = f"{host}:{slurm['PATH']}"
    run = [RIG / "slurm-up.sh", "run"]
    succeeded([*run, *SNAKEMAKE], cwd=root, env=slurm)

    found = bounds(root / "results" / "small")
    expected = [bound(problem(**TINY, grid="auto"), goal) for goal in STUDY["bounds"]]
    assert list(found.status) == ["optimal"] * 2
    assert set(found.solver) == {"sdpb"}
    assert list(found.value) == pytest.approx(expected, rel=1e-6)
    outer = bounds(root / "results" / "outer").loc["max g0"]
    assert (outer.status, outer.rigour) == ("optimal", "checked") and 2.66 < outer.value < 3

    queue = succeeded([*run, "squeue", "-h", "-t", "all", "-o", "%T %C %k"], env=slurm)
    jobs = [line.split() for line in queue.splitlines()]
    assert {state for state, _, _ in jobs} == {"COMPLETED"}
    assert [cores for _, cores, name in jobs if "integrate_shard" in name] == ["2", "2"]
    assert {cores for _, cores, name in jobs if "integrate_shard" not in name} == {"1"}
    # Two shards, two solves, and six groups for the other ten jobs.
    assert len(jobs) == 10
    assert "Nothing to be done" in succeeded([*SNAKEMAKE, "-n"], cwd=root, env=slurm)


def test_dry_run_shows_requests_that_follow_the_size(tmp_path):
    large = {"lmax": 42, "kmax": 38, "smax": 48, "ns": 300, "nlin": 300}
    study = STUDY | {"solver": "sdpb"}
    studies = {"small": study, "large": study | {"truncation": large}}
    # A table needs this size to get ranks, but SDPB would ask for its limit of a day.
    studies["huge"] = STUDY | {"truncation": large | {"lmax": 66, "kmax": 54, "ns": 600}}
    studies["outer"] = OUTER | {"solver": "sdpb", "boundary": {"angles": 5}}
    root = project(tmp_path, studies=studies, tables={"shards": 1})

    def requests(*further: str) -> dict[str, list[dict[str, str]]]:
        text = succeeded([*SNAKEMAKE, "-n", *further], cwd=root)
        by_rule: dict[str, list[dict[str, str]]] = {}
        for rule, line in re.findall(r"rule (\w+):\n(?:.+\n)*? +resources: (.+)", text):
            by_rule.setdefault(rule, []).append(dict(re.findall(r"(\w+)=([^,]+)", line)))
        return by_rule

    first = requests()
    small, *_, huge = sorted(first["integrate_shard"], key=lambda job: int(job["tasks"]))
    assert "mpi" not in small
    assert "mpi" in huge
    assert int(huge["tasks"]) > int(small["tasks"]) == 1
    assert len(first["run_sdpb_for_search"]) == 5
    assert all(int(job["mem_mb"]) and int(job["runtime"]) for job in first["run_sdpb_for_search"])
    retried = requests("--attempt", "2")
    for resource in ("mem_mb", "runtime"):
        less, *_, more = sorted(int(job[resource]) for job in first["run_sdpb"])
        assert less < more < max(int(job[resource]) for job in retried["run_sdpb"])
