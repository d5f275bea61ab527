"""Progress and failures, from the events that Snakemake logs."""

import logging

from snakemake_interface_logger_plugins.common import LogEvent

import snakemake_logger_plugin_dispboot as plugin


def handler(progress):
    return plugin.LogHandler(None, plugin.LogHandlerSettings(progress=progress))


def tell(logger, **fields):
    logger.emit(logging.makeLogRecord({"levelno": logging.INFO} | fields))


def test_progress_counts_the_jobs_and_learns_the_pace(capsys, monkeypatch):
    def line_after(seconds):
        logger = handler(progress=True)
        monkeypatch.setattr(plugin.time, "monotonic", lambda: 0)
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
