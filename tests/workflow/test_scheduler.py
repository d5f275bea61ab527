"""What the executor makes of each mishap, on a real SLURM. The jobs are those of mishaps.smk."""

import re
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from cluster_support import BIN, PATIENCE, ROOT, script
from rig import started_rig, wait_until

pytestmark = [pytest.mark.runs, pytest.mark.slurm]
SNAKEMAKE = [BIN / "snakemake", "--snakefile", Path(__file__).with_name("mishaps.smk")]
SNAKEMAKE += ["--profile", ROOT / "slurm", "--workflow-profile", ROOT / "profiles" / "default"]
SNAKEMAKE += ["--group-components", "second=2", "--slurm-init-seconds-before-status-checks", "1"]


def asking_for(names: str, *further: str) -> list:
    return [*SNAKEMAKE, *further, "--", *(f"out/{name}" for name in names.split())]


def attempts(folder: Path, name: str) -> list[str]:
    file = folder / "attempts" / name
    return file.read_text().splitlines() if file.exists() else []


def made(folder: Path) -> set[str]:
    return {file.name for file in folder.glob("out/*")}


def cause(printed: str, words: str) -> str:
    (line,) = (own for own in printed.splitlines() if own.startswith("error: ") and words in own)
    return line


@contextmanager
def running(rig, command: list, folder: Path):
    """Yields the process, and the file of what it prints."""
    with (printed := folder / "printed.txt").open("w") as file:
        options = {"cwd": folder, "env": rig.environment, "stdout": file, "stderr": file}
        process = subprocess.Popen(rig.on_login(command), **options)
    try:
        yield process, printed
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def mishaps(rig, tmp_path_factory):
    """One run has them all, since each is mostly a wait. Its folder, and what it printed."""
    folder = tmp_path_factory.mktemp("$HOME's mishaps")
    names = "downstream blocked bystander last insatiable slow modest hopeless misplaced stepping"
    command = [*asking_for(names, "--retries", "1"), "contained"]
    (folder / "damaged.sif").write_text("no image\n" * 500)
    # As if it were started within an allocation, by a user who has defaults for squeue.
    done = rig.finished(command, folder, SLURM_JOB_ID="1", SQUEUE_USERS="nobody")
    assert done.returncode
    return folder, done.stderr


def test_a_failure_in_a_group_costs_only_that_job(mishaps):
    folder, printed = mishaps
    assert {"early", "sibling", "bystander"} <= made(folder)
    assert not {"broken", "downstream", "blocked"} & made(folder)
    counts = [len(attempts(folder, name)) for name in ("early", "sibling", "broken", "blocked")]
    assert counts == [1, 1, 2, 0]
    assert "logs/broken.log" in cause(printed, "a bad input")


def test_a_job_that_is_killed_for_its_memory_gets_more_of_that_alone(mishaps):
    folder, _ = mishaps
    assert attempts(folder, "hungry") == ["250M 6:00 all", "500M 6:00 all"]
    assert {"fed", "hungry", "last"} <= made(folder)
    assert len(attempts(folder, "fed")) == len(attempts(folder, "last")) == 1


def test_a_job_that_runs_out_of_time_gets_more_of_that_alone_up_to_the_limit(mishaps):
    folder, _ = mishaps
    assert attempts(folder, "slow") == ["250M 2:00 short", "250M 3:00 short"]
    assert "slow" in made(folder)


def test_no_request_passes_the_partitions_limits(mishaps):
    folder, printed = mishaps
    assert attempts(folder, "modest") == ["300M 3:00 short"]
    assert attempts(folder, "insatiable") == ["250M 2:00 short", "300M 2:00 short"]
    line = cause(printed, "it ran out of memory at 300 MB, the most that its partition allows")
    assert "exceeded memory limit" in line


def test_refusals_are_in_the_words_of_slurm_and_of_the_runtime(mishaps):
    _, printed = mishaps
    assert "sbatch refused it" in cause(printed, "invalid partition specified: nowhere")
    # SLURM gives either of these reasons for a job that is too large for its partition.
    assert re.search("MaxMemPerLimit|PartitionConfig", cause(printed, "will never start"))
    assert "error: contained: " in cause(printed, "format not recognized")
    assert sum(line.startswith("error: ") for line in printed.splitlines()) == 5


def test_srun_finds_a_site_that_only_slurm_conf_names(mishaps):
    folder, _ = mishaps
    assert (folder / "logs" / "stepping.log").read_text() in ("node1\n", "node2\n")


def forgetting(rig, folder: Path, names: str, *further: str) -> tuple[int, str]:
    """A run that looks at the queue again only when SLURM has forgotten its jobs."""
    with running(rig, asking_for(names, *further), folder) as (process, printed):
        wait_until(lambda: all(attempts(folder, name) for name in names.split()))
        process.send_signal(signal.SIGSTOP)
        (folder / "go").touch()
        wait_until(lambda: not rig.queue())
        process.send_signal(signal.SIGCONT)
        return process.wait(PATIENCE), printed.read_text()


def test_a_forgotten_job_is_judged_by_its_outputs(rig, tmp_path):
    # An old output proves nothing.
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "doomed").touch()
    code, printed = forgetting(rig, tmp_path, "patient doomed", "--forceall")
    assert code == 0 and "at first" in printed
    assert [len(attempts(tmp_path, name)) for name in ("patient", "doomed")] == [1, 2]
    assert made(tmp_path) == {"patient", "doomed"}


@pytest.mark.slow
def test_accounting_tells_how_a_forgotten_job_ended(tmp_path):
    with started_rig(accounting=True) as rig:
        done = rig.finished(asking_for("early", "--default-resources", "slurm_account=x"), tmp_path)
        assert "Invalid account" in cause(done.stderr, "sbatch refused it")

        # Without its logs, only the database knows why it ended.
        lose_logs = 'rm -f logs/stopped.log .snakemake/slurm_logs/*/*/*; exec /usr/bin/sacct "$@"'
        path = script(tmp_path / "bin" / "sacct", lose_logs).parent
        rig.environment["PATH"] = f"{path}:{rig.environment['PATH']}"
        further = ["--retries", "0", "--default-resources", "slurm_account=physics"]
        code, printed = forgetting(rig, tmp_path, "patient stopped", *further)
    assert code and made(tmp_path) == {"patient"}
    assert cause(printed, " is CANCELLED")


@pytest.mark.slow
def test_a_retry_goes_back_to_its_time_if_the_account_allows_no_more(tmp_path):
    with started_rig(accounting=True) as rig:
        rig.succeeded(["sacctmgr", "-i", "modify", "user", "root", "set", "MaxWall=2"])
        printed = rig.succeeded(asking_for("slow", "--retries", "1"), tmp_path)
    assert "cause: it ran out of time" in printed and "AssocMaxWallDurationPerJobLimit" in printed
    assert attempts(tmp_path, "slow") == ["250M 2:00 short"] * 2


@pytest.mark.slow
def test_jobs_wait_at_a_limit_on_submissions_and_fail_at_one_that_never_lifts(tmp_path):
    names, further = "patient stepping modest early", ["--retries", "0"]
    (tmp_path / "go").touch()
    with started_rig(accounting=True) as rig:
        modify = ["sacctmgr", "-i", "modify"]
        rig.succeeded([*modify, "user", "root", "set", "MaxSubmitJobs=1"])
        printed = rig.succeeded(asking_for(names, *further), tmp_path)
        assert printed.count("The queue is full") == 1 and "AssocMaxSubmitJobLimit" in printed
        assert [len(attempts(tmp_path, name)) for name in names.split()] == [1] * 4

        rig.succeeded([*modify, "qos", "normal", "set", "MinTRESPerJob=cpu=2"])
        rig.succeeded(["scontrol", "update", "PartitionName=all", "QOS=normal"])
        done = rig.finished(asking_for("fed", *further), tmp_path)
        assert "will never start" in cause(done.stderr, "QOSMinCpuNotSatisfied")

        rig.succeeded([*modify, "user", "root", "set", "MaxSubmitJobs=0"])
        done = rig.finished(asking_for("fed", *further), tmp_path)
        assert "sbatch refused it" in cause(done.stderr, "AssocMaxSubmitJobLimit")


def test_a_full_queue_costs_no_attempt_and_a_job_that_exits_0_without_outputs_fails(rig, tmp_path):
    """This sbatch is full twice, and makes one job wait for an input that its node never sees."""
    sbatch = """
        echo >>calls
        if [ $(wc -l <calls) -le 2 ]; then
            echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1
        fi
        sed '/name=stepping/s/--wait-for-files /&unseen /' | /usr/bin/sbatch "$@"
    """
    path = f"{script(tmp_path / 'bin' / 'sbatch', sbatch).parent}:{rig.environment['PATH']}"
    command = asking_for("early stepping", "--retries", "0", "--latency-wait", "1")
    done = rig.finished(command, tmp_path, PATH=path)
    assert done.returncode and made(tmp_path) == {"early"} and "The queue is full" in done.stderr
    assert "unseen" in cause(done.stderr, "Missing files after 1 seconds")
    assert len(list(tmp_path.glob(".snakemake/slurm_logs/rule_job/stepping/*.log"))) == 1


def test_after_a_kill_running_jobs_are_awaited_and_queued_ones_cancelled(rig, tmp_path):
    command = asking_for("patient queued")
    with running(rig, command, tmp_path):
        wait_until(lambda: attempts(tmp_path, "patient") and "PENDING" in rig.queue())
        wait_until(lambda: "is waiting: JobHeld" in (tmp_path / "printed.txt").read_text())
    with running(rig, command, tmp_path) as (process, printed):
        wait_until(lambda: "waiting for the running SLURM jobs" in printed.read_text())
        assert "cancelled the queued SLURM jobs of an earlier run" in printed.read_text()
        assert [state for state in rig.queue() if state in ("PENDING", "RUNNING")] == ["RUNNING"]
        (tmp_path / "go").touch()
        assert process.wait(PATIENCE) == 0
    assert [len(attempts(tmp_path, name)) for name in ("patient", "queued")] == [1, 1]


def test_silence_of_slurm_loses_no_job_and_an_interrupt_cancels_it(rig, tmp_path):
    down = 'if [ -e down ]; then echo "Socket timed out" >&2; exit 1; fi; exec /usr/bin/squeue "$@"'
    path = f"{script(tmp_path / 'bin' / 'squeue', down).parent}:{rig.environment['PATH']}"
    with running(rig, ["env", f"PATH={path}", *asking_for("patient")], tmp_path) as (process, said):
        wait_until(lambda: attempts(tmp_path, "patient"))
        (tmp_path / "down").touch()
        wait_until(lambda: "Waiting for SLURM to answer: Socket timed out" in said.read_text())
        process.send_signal(signal.SIGINT)
        process.wait(PATIENCE)
    wait_until(lambda: "RUNNING" not in rig.queue())
    assert len(attempts(tmp_path, "patient")) == 1
