"""SDPB and dispboot itself in the real Apptainer."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from cluster_support import ROOT, TINY, bounds, run_command, script, succeeded, write_config
from problems import bound, problem
from rig import IMAGE, RIG, with_apptainer

from dispboot.cluster.containers import start_command

pytestmark = [pytest.mark.runs, pytest.mark.slurm]


def test_any_name_serves_for_the_results_and_the_image(tmp_path):
    work, study = tmp_path / "my work: a,b", {"truncation": TINY, "solver": "sdpb"}
    studies = {"s": study | {"bounds": ["max g0"]}}
    config = write_config(work / "c.yaml", studies=studies, sdpb={"container": "sdpb 1.sif"})
    environment = with_apptainer()
    shutil.copy(IMAGE, work / "sdpb 1.sif")
    # Only the container's SDPB can succeed.
    host = script(tmp_path / "bin" / "sdpb", "exit 1").parent
    environment["PATH"] = f"{host}:{environment['PATH']}"
    out = work / "run-02:50 l4,k4 it's $HOME"
    succeeded(run_command(config, out, "bounds"), env=environment)
    expected = bound(problem(**TINY, grid="auto"), "max g0")
    assert bounds(out / "s").value["max g0"] == pytest.approx(expected, rel=1e-6)


def test_a_container_sees_the_jobs_temporary_folder(tmp_path, monkeypatch):
    environment = with_apptainer()
    monkeypatch.setenv("PATH", environment["PATH"])
    monkeypatch.chdir(tmp_path)
    with tempfile.TemporaryDirectory(prefix="job-1,2-", dir="/srv") as disk:
        monkeypatch.setattr(tempfile, "tempdir", disk)
        command = start_command(str(IMAGE), 'echo seen >"$TMPDIR/file"', "", [])
        succeeded(command, shell=True, env=environment | {"TMPDIR": disk})
        assert Path(disk, "file").read_text() == "seen\n"


@pytest.mark.slow
def test_the_recipe_builds_from_a_local_base_and_runs_the_starter(tmp_path):
    """The base is Debian 12 with a pip in /usr/local, and this machine's certificates."""
    environment, base, image = with_apptainer(), tmp_path / "base", tmp_path / "dispboot.sif"
    packages = "--include=python3-venv,ca-certificates"
    python = '--customize-hook=chroot "$1" python3 -m venv /usr/local'
    succeeded([RIG / "debian-root.sh", "bookworm", base, "--variant=minbase", packages, python])
    trusted = "etc/ssl/certs/ca-certificates.crt"
    shutil.copy(f"/{trusted}", base / trusted)
    index = f"index-url = {url}\n" if (url := os.environ.get("PIP_INDEX_URL")) else ""
    (base / "etc" / "pip.conf").write_text(f"[global]\ncert = /{trusted}\n{index}")

    local = ["--build-arg", "BOOTSTRAP=localimage", "--build-arg", f"BASE={base}"]
    quickly = ["--mksquashfs-args", "-noD -noF"]
    build = ["apptainer", "build", *local, *quickly, image, "envs/dispboot.def"]
    succeeded(build, cwd=ROOT, env=environment)
    (work := tmp_path / "work").mkdir()
    for words in (["init"], ["run", "starter.yaml"]):
        succeeded(["apptainer", "run", image, *words], cwd=work, env=environment)
    found = bounds(work / "results" / "almond")
    # The upper end is the proved bound of results/published/tips.
    assert set(found.audit) == {"ok"} and 2.65 < found.value["max g0"] < 2.663644
