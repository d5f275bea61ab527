# What ends a run at once, with one line: a signal, a full disk, or too little memory.

import contextlib
import signal
import tempfile
import threading


from snakemake_interface_logger_plugins.common import LogEvent

from dispboot.cluster import stop
from snakemake_logger_plugin_dispboot.failures import Failures

ERRORS = (LogEvent.ERROR, LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR)
FAILURES = Failures()
ENDING = {}  # the run's last line and its exit status, once it is to end
JOBS_ARE_OVER = threading.Event()


def end_run(line, status):
    if not ENDING:
        ENDING.update(line=line, status=status)
        with contextlib.suppress(OSError):  # The terminal may be gone.
            print(line, file=sys.stderr, flush=True)


def on_signal(number, frame):
    """End the running jobs, for which Snakemake would wait. An exception cancels a cluster's."""
    end_run(stop.STOPPED, stop.STATUS)
    if JOBS_ARE_OVER.is_set():
        return
    if not engine.is_local:
        JOBS_ARE_OVER.set()
        raise SystemExit(ENDING["status"])
    # This takes a new thread, since the one that is interrupted may hold the scheduler's lock.
    threading.Thread(target=end_local_jobs, daemon=True).start()


def end_local_jobs():
    engine.start_no_more_jobs()
    while not JOBS_ARE_OVER.wait(0.05):
        stop.end_children()


def is_worth_logging(record):
    """Note each failure, and drop the errors of jobs that fail only because the run is ending.

    A full disk keeps even a job's log from naming it, so each error prompts a look at the disks.
    """
    event = getattr(record, "event", None)
    if event not in ERRORS or not engine.is_for_real:
        FAILURES.note(record)
        return not ENDING or record.levelno >= logging.ERROR
    if not ENDING:
        FAILURES.note(record)
        failure = FAILURES.jobs.get(getattr(record, "jobid", None))
        shared = map(Path, filter(None, [campaign.config.tables.folder]))
        full = limits.lack_of_room([campaign.out, Path(), *shared, Path(tempfile.gettempdir())])
        if full or failure and failure.cause.startswith(limits.NO_ROOM_FOR):
            end_run(f"error: {full or failure.cause}", 1)
        elif getattr(record, "exception", "") == "MemoryError":
            end_run(f"error: Snakemake is {limits.lack_of_memory()}", 1)
    if ENDING and event == LogEvent.JOB_ERROR and signal.getsignal(signal.SIGTERM) == on_signal:
        os.kill(os.getpid(), signal.SIGTERM)
    return not ENDING


if engine.is_on_its_own and engine.is_main:
    logger.addFilter(is_worth_logging)
    logging.raiseExceptions = False  # A log on a full disk would print a traceback for each line.
