"""`dispboot doctor` at a sound site, and at one with each fault."""

import re

import pytest
from commands import DISPBOOT
from rig import IMAGE, OPEN_MPI

pytestmark = [pytest.mark.runs, pytest.mark.slurm]
CHECKS = ["submission", "results folder", "MPI", "SDPB"]


def examined(rig, folder, *further, image=IMAGE, wait=600, **variables):
    """The verdicts, and by check its finding with its fix."""
    command = [*DISPBOOT, "doctor", "--profile", "slurm", "--wait", str(wait), *further]
    command += ["--slurm-init-seconds-before-status-checks", "1"]
    done = rig.finished([*command, "--config", f"sdpb={{container: {image}}}"], folder, **variables)
    lines = re.findall(r"^(\w+) +(results folder|\w+) +(.*(?:\n +fix: .*)?)", done.stdout, re.M)
    verdicts = [verdict for verdict, _, _ in lines]
    assert [check for _, check, _ in lines] == CHECKS, done.stdout + done.stderr
    assert all("fix: " in text for verdict, _, text in lines if verdict == "FAILED")
    assert done.returncode == (set(verdicts) != {"ok"})
    return verdicts, {check: text for _, check, text in lines}


def test_a_sound_site(rig, tmp_path):
    names = ["--default-resources", "slurm_partition=all", "slurm_account=2026-1"]
    verdicts, found = examined(rig, tmp_path, *names, **OPEN_MPI)
    assert verdicts == ["ok"] * 4
    assert "partition all, account 2026-1" in found["submission"]
    assert "Open MPI" in found["MPI"] and str(IMAGE) in found["SDPB"]


def test_a_wrong_launcher_and_a_container_that_does_not_start(rig, tmp_path):
    launcher = ["--default-resources", "mpi_launcher=srun --mpi=none"]
    (image := tmp_path / "damaged.sif").write_text("no image\n" * 500)
    verdicts, found = examined(rig, tmp_path, *launcher, image=image)
    assert verdicts == ["ok", "ok", "FAILED", "FAILED"]
    assert "world of size 1" in found["MPI"] and "format not recognized" in found["SDPB"]
    assert "\x1b" not in found["SDPB"] and "INFO" not in found["SDPB"]


def test_a_results_folder_that_the_nodes_do_not_share(rig, tmp_path):
    out = str(rig.state / "local" / "results")
    verdicts, found = examined(rig, tmp_path, "--out", out, image=tmp_path / "missing.sif")
    assert verdicts == ["ok", "FAILED", "untried", "FAILED"]
    assert "wrote no log" in found["results folder"] and "there is no image" in found["SDPB"]
    assert "a file system that the nodes share" in found["results folder"]


@pytest.mark.slow
def test_a_refused_submission(rig, tmp_path):
    verdicts, found = examined(rig, tmp_path, "--default-resources", "slurm_partition=nowhere")
    assert verdicts == ["FAILED", *["untried"] * 3]
    assert "invalid partition specified: nowhere" in found["submission"]


@pytest.mark.slow
def test_a_long_queue_is_left_empty(rig, tmp_path):
    verdicts, found = examined(rig, tmp_path, "--default-resources", "slurm_extra='-H'", wait=30)
    assert verdicts == ["untried"] * 4
    assert "PENDING (JobHeld" in found["submission"] and "--wait" in found["submission"]
    assert "PENDING" not in rig.queue()
