"""What the machine does to a run: each mishap gives one line, and the same command resumes."""

import os
import random
import re
import resource
import shutil
import signal
import subprocess
import time

import psutil
import pytest
import soak
from cluster_support import PATIENCE, family_of, finished, kill_tree, survivors
from commands import DISPBOOT, TINY, rows, run, signalling, stamps, write_config

pytestmark = pytest.mark.runs

COMMAND = [*DISPBOOT, "run", "c.yaml"]


@pytest.fixture
def folder(tmp_path):
    write_config(tmp_path / "c.yaml", {"a": f"truncation: {TINY}, bounds: [max g0, min g0]"})
    return tmp_path


def disturbed(folder, script, act):
    """The exit status and the lines of a run, once `act` has had it and one job, held still."""
    process = psutil.Popen(
        COMMAND,
        cwd=folder,
        env=os.environ | signalling(script, signal.SIGSTOP, folder),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        # As for a script's `dispboot run ... &`.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        while not (job := stopped_job_of(process)):
            assert process.poll() is None, "it ended before that job was seen"
            time.sleep(0.01)
        act(process, job)
        lines = process.communicate(timeout=PATIENCE)[1].splitlines()
    finally:
        if process.poll() is None:
            kill_tree(process)
    assert not survivors(str(folder / "results"), 10)
    return process.returncode, [line for line in lines if "jobs done" not in line]


def stopped_job_of(process):
    for member in family_of(process):
        try:
            if member.status() == psutil.STATUS_STOPPED:
                return member
        except psutil.Error:
            continue
    return None


def test_a_stop_and_a_killed_job_and_then_a_closed_home_and_a_cap(folder):
    ending = disturbed(folder, "assemble.py", lambda process, job: process.terminate())
    assert ending == (130, ["stopped; the same command resumes the run"])
    tables = stamps(folder, "results/tables/*/*")

    status, (line,) = disturbed(folder, "solve.py", lambda process, job: job.kill())
    assert status == 1 and line.startswith("error: solve_bound: it was killed by SIGKILL")
    report = (folder / "results/report.html").read_text()
    assert re.search(r"(?s)Failed jobs.*solve_bound.*_g0\.h5.*killed by SIGKILL", report)
    table = folder / "results/a/bounds.csv"
    assert sorted(row["status"] for row in rows(table)) == ["failed", "optimal"]
    assert "& failed" in table.with_name("table.tex").read_text()
    solved = stamps(folder, "results/a/solutions/*.h5")

    variables = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "MPL"))}
    run(
        *COMMAND,
        cwd=folder,
        env=variables | {"HOME": os.devnull},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)),
    )
    assert [row["status"] for row in rows(table)] == ["optimal"] * 2
    assert "& failed" not in table.with_name("table.tex").read_text()
    assert "Failed jobs" not in (folder / "results/report.html").read_text()
    assert (tables | solved).items() <= stamps(folder).items() and tables and solved


def test_a_disk_that_fills_during_the_run(folder):
    (folder / "results").mkdir()
    mount = "mount -t tmpfs -o size=8m none results"
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if not shutil.which("unshare") or finished([*private, mount], cwd=folder).returncode:
        pytest.skip("a small disk needs a mount namespace")
    script = f"""{mount}
        "$@" 2> first.txt &
        until ls results/tables/*/*.h5 || ! kill -0 $!; do sleep 0.02; done
        cat /dev/zero > results/filler
        wait $!
        echo $? > status.txt
        rm results/filler && "$@" && cp results/a/bounds.csv ."""
    run(*private, script, "sh", *COMMAND, cwd=folder)
    lines = (folder / "first.txt").read_text().splitlines()
    (line,) = (line for line in lines if "jobs done" not in line)
    assert re.match(rf"error: no room for (files in )?{re.escape(str(folder))}/results", line)
    assert (folder / "status.txt").read_text() == "1\n"
    assert [row["status"] for row in rows(folder / "bounds.csv")] == ["optimal"] * 2


def test_a_few_rounds_of_the_soak(tmp_path):
    """In one folder, so that a resumed run is killed too."""
    own, generator, out = soak.Soak(tmp_path), random.Random(0), tmp_path / "killed"
    for way in soak.WAYS[::-1]:
        assert own.disturb(out, way, generator.uniform(0.1, 0.3) * own.seconds, generator)
    own.resume(out)
