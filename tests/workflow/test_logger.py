"""Progress and failures, from the events that Snakemake logs."""

import logging
import signal
import subprocess
from itertools import count

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

import snakemake_logger_plugin_dispboot as plugin


def handler(progress):
    return plugin.LogHandler(None, plugin.LogHandlerSettings(progress=progress))


def tell(logger, **fields):
    logger.emit(logging.makeLogRecord({"levelno": logging.INFO} | fields))


def test_progress_counts_the_jobs_and_learns_the_pace(capsys, monkeypatch):
    def line_after(seconds):
        monkeypatch.setattr(plugin.time, "monotonic", lambda: 0)
        logger = handler(progress=True)
        tell(logger, expected_seconds=dict.fromkeys(range(9), 2.0), cores=1)
        for job in range(6):
            tell(logger, event=LogEvent.JOB_FINISHED, job_id=job)
        monkeypatch.setattr(plugin.time, "monotonic", lambda: seconds)
        tell(logger, event=LogEvent.PROGRESS, done=6, total=9)
        return capsys.readouterr().err

    assert line_after(12) == "6 of 9 jobs done, about 6 s left\n"
    assert 24 < int(line_after(72).split()[-3]) < 36


def test_a_failure_is_named_unless_a_retry_mends_it(capsys, tmp_path):
    logger = handler(progress=False)
    for job, text in enumerate(
        ["error: no [b]room[/b]\nrank 1 aborted", "KeyError: 'x'", "error: once"]
    ):
        (log := tmp_path / f"{job}.log").write_text(f"a step\n{text}\n")
        tell(logger, event=LogEvent.JOB_ERROR, jobid=job, rule_name="assemble", log=[str(log)])
    tell(logger, event=LogEvent.JOB_FINISHED, job_id=2)
    logger.close()
    assert capsys.readouterr().err.splitlines() == [
        f"error: assemble: no [b]room[/b] (log: {tmp_path / '0.log'})",
        f"error: assemble: KeyError: 'x' (log: {tmp_path / '1.log'})",
    ]


def test_without_a_failed_job_snakemakes_own_error_is_shown(capsys):
    logger = handler(progress=True)
    tell(logger, levelno=logging.ERROR, msg="No rule to produce x")
    logger.close()
    assert capsys.readouterr().err == "No rule to produce x\n"


def lines_after(capsys, tmp_path, failures):
    """Each failure is a job's own log, and the exit status that Snakemake tells of."""
    logger = handler(progress=True)
    for job, (text, status) in enumerate(failures):
        (log := tmp_path / f"{job}.log").write_bytes(text)
        exception = str(subprocess.CalledProcessError(status, "job"))
        tell(logger, event=LogEvent.ERROR, levelno=logging.ERROR, msg=exception)
        tell(logger, event=LogEvent.JOB_ERROR, jobid=job, rule_name="solve", log=[str(log)])
    logger.close()
    return capsys.readouterr().err.splitlines()


@pytest.mark.parametrize(
    ("text", "status", "cause"),
    [
        (b"", -9, "it was killed by SIGKILL"),
        (b"step 3\n", 128 + 11, "it was killed by SIGSEGV"),
        (b"", -signal.SIGXCPU, "raise `ulimit -t`"),
        (b"GNU MP: Cannot allocate memory (size=8)\n", -6, "out of memory"),
        (b"error: its own words\n", 128 + 9, "its own words"),
        (b"\xff\x00 last words\n", 3, "last words"),
        (b"", 3, "exit status 3"),
    ],
)
def test_the_cause_is_what_is_known_and_no_guess(capsys, tmp_path, text, status, cause):
    (line,) = lines_after(capsys, tmp_path, [(text, status)])
    assert cause in line and ("memory" in line) == ("memory" in cause)


def test_memory_is_blamed_once_the_kernel_has_killed_for_it(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(plugin.failures, "kills_for_memory", count().__next__)
    (line,) = lines_after(capsys, tmp_path, [(b"", -9)])
    assert line.startswith("error: solve: the kernel killed it: out of memory")


def test_jobs_with_one_cause_share_a_line_and_the_lines_are_few(capsys, tmp_path):
    distinct = [(f"error: cause {n}".encode(), 1) for n in range(20)]
    first, *others, last = lines_after(capsys, tmp_path, [(b"error: same", 1)] * 3 + distinct)
    assert first.startswith("error: solve and 2 more: same (log: ")
    assert last == f"error: {20 - len(others)} more jobs failed; the report lists them"
