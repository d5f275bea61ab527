"""The campaign on a real SLURM, with the real SDPB 1 inside the real Apptainer."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from cluster_support import BIN, PATIENCE, ROOT, TINY, bounds, script, succeeded, write_config
from problems import bound, problem
from rig import IMAGE, OPEN_MPI
from table_jobs import integers

from dispboot.methods.dispersive.tables.shards import compute_shard
from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.methods.dispersive.tables.store import shard_paths

pytestmark = pytest.mark.runs

SNAKEMAKE = [str(BIN / "snakemake"), "--profile", "slurm"]
PROMPTLY = ["--slurm-init-seconds-before-status-checks", "1"]
STUDY = {"truncation": TINY, "bounds": ["max g0", "min g0"]}
OUTER = {"method": "dual", "truncation": {"nt": 4, "nmax": 6}, "bounds": ["max g0"]}


def project(root: Path, **config: object) -> Path:
    """A copy of the project's root with another config."""
    for folder in ("workflow", "profiles"):
        shutil.copytree(ROOT / folder, root / folder)
    for file in ("Snakefile", "slurm"):
        shutil.copy(ROOT / file, root / file, follow_symlinks=False)
    write_config(root / "config" / "config.yaml", **config)
    return root


@pytest.mark.slurm
def test_campaign_with_mpi_shards_and_sdpb_in_a_container(rig, tmp_path):
    root = project(
        tmp_path / "project",
        studies={"outer": OUTER | {"certify": True}, "small": STUDY | {"solver": "sdpb"}},
        tables={"shards": 2, "ranks": 2},
        sdpb={"container": str(IMAGE)},
    )
    # Two links lead to the results, through folders that a container does not see by itself.
    for folder in ("home", "disk/results"):
        (rig.hidden / folder).mkdir(parents=True)
    (rig.hidden / "home" / "scratch").symlink_to(rig.hidden / "disk")
    (root / "results").symlink_to(rig.hidden / "home" / "scratch" / "results")
    # Only the container's SDPB can succeed.
    host = script(tmp_path / "bin" / "sdpb", "exit 1").parent
    path = f"{host}:{rig.environment['PATH']}"
    before = len(rig.jobs())
    rig.succeeded([*SNAKEMAKE, *PROMPTLY], cwd=root, PATH=path)

    found = bounds(root / "results" / "small")
    expected = [bound(problem(**TINY, grid="auto"), goal) for goal in STUDY["bounds"]]
    assert list(found.status) == ["optimal"] * 2
    assert set(found.solver) == {"sdpb"}
    assert list(found.value) == pytest.approx(expected, rel=1e-6)
    outer = bounds(root / "results" / "outer").loc["max g0"]
    # No outer bound can lie below 2.6613, which arXiv:1708.06765 reaches.
    assert (outer.status, outer.rigour) == ("optimal", "certified") and 2.66 < outer.value < 3

    jobs = rig.jobs()[before:]
    assert {job["JobState"] for job in jobs} == {"COMPLETED"}
    # Two shards on two cores each, two solves, and four groups for the other twelve jobs: one for
    # the outer bound, and for the estimates the program, SDPB's inputs, and all that follows SDPB.
    assert sorted(job["ProcCnt"] for job in jobs) == ["1"] * 6 + ["2"] * 2
    assert "Nothing to be done" in rig.succeeded([*SNAKEMAKE, "-n"], cwd=root, PATH=path)


MEETING = """
import os, pathlib, time

pathlib.Path({own!r}).write_text(os.environ["SLURM_JOB_ID"])
deadline = time.monotonic() + {patience}
while not pathlib.Path({other!r}).exists():
    assert time.monotonic() < deadline, "the other side never started"
    time.sleep(0.1)
"""


@pytest.mark.slurm
def test_the_estimates_and_the_outer_bounds_of_one_study_run_side_by_side(rig, tmp_path):
    """An assembly and a search each wait for the other, so neither ends if they take turns."""
    study = STUDY | {"dual": OUTER["truncation"], "boundary": {"angles": 8}}
    root = project(tmp_path / "project", studies={"both": study})
    marks = {name: tmp_path / name for name in ("assemble", "search")}
    for (name, own), other in zip(marks.items(), reversed(marks.values()), strict=True):
        with (root / "workflow" / "scripts" / f"{name}.py").open("a") as file:
            file.write(MEETING.format(own=str(own), other=str(other), patience=PATIENCE / 5))
    before = len(rig.jobs())
    until = ["--retries", "0", "--until", "solve_bound", "search_bound"]
    rig.succeeded([*SNAKEMAKE, *PROMPTLY, *until], cwd=root)

    # The table, the program and the solves are one group, and all the searches are another.
    jobs = rig.jobs()[before:]
    assert [(job["JobState"], job["ProcCnt"]) for job in jobs] == [("COMPLETED", "1")] * 2
    assert {mark.read_text() for mark in marks.values()} == {job["JobId"] for job in jobs}


@pytest.mark.slurm
@pytest.mark.parametrize("library", [{}, OPEN_MPI], ids=["the wheel's MPICH", "Open MPI"])
def test_a_shard_across_two_nodes_is_that_of_one_rank(rig, tmp_path, library):
    # More ranks than a node has cores.
    root = project(tmp_path / "project", studies={"s": STUDY}, tables={"shards": 1, "ranks": 5})
    rig.succeeded([*SNAKEMAKE, *PROMPTLY, "tables"], cwd=root, **library)
    assert rig.jobs()[-1]["NodeList"] == "node[1-2]"
    spec = TableSpec.of(problem(**TINY, grid="auto"))
    compute_shard(shard_paths(tmp_path, spec, 1)[0], spec, 0, 1)
    assert np.array_equal(integers(root / "results/tables", spec, 1), integers(tmp_path, spec, 1))


@pytest.mark.slurm
@pytest.mark.slow
def test_a_campaign_loses_only_the_solve_that_fails(rig, tmp_path):
    root = project(tmp_path / "project", studies={"a": STUDY, "b": STUDY})
    solve = root / "workflow" / "scripts" / "solve.py"
    sound, failing = solve.read_text(), "a/solutions/min_g0.h5"
    solve.write_text(f"{sound}    assert not str(output).endswith({failing!r}), 'on purpose'\n")
    done = rig.finished([*SNAKEMAKE, *PROMPTLY], cwd=root)
    assert done.returncode and "error: solve_bound: AssertionError: on purpose" in done.stderr
    assert list(bounds(root / "results" / "b").status) == ["optimal"] * 2
    kept = {file: file.stat().st_mtime_ns for file in root.glob("results/*/**/*.h5")}
    assert [file.name for file in kept if file.parts[-3] == "a"] == ["max_g0.h5"]

    solve.write_text(sound)
    rig.succeeded([*SNAKEMAKE, *PROMPTLY], cwd=root)
    assert list(bounds(root / "results" / "a").status) == ["optimal"] * 2
    assert {file: file.stat().st_mtime_ns for file in kept} == kept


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
    for resource in ("mem_mb", "runtime"):
        less, *_, more = sorted(int(job[resource]) for job in first["run_sdpb"])
        assert less < more
