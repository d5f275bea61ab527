"""The jobs that have failed, each with its cause, from what Snakemake logs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from dispboot.cluster.causes import cause_of, killer, tail
from dispboot.limits import kills_for_memory

# More causes than this would scroll off a terminal. The report lists them all.
_MOST_LINES = 10


@dataclass(frozen=True)
class Failure:
    rule: str
    output: str
    cause: str
    log: Path | None


class Failures:
    def __init__(self) -> None:
        self.jobs: dict[int, Failure] = {}
        self._exceptions: dict[int, str] = {}  # A job's thread logs one just before the failure.
        self._kills = kills_for_memory()

    def note(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == LogEvent.ERROR:
            self._exceptions[record.thread] = record.getMessage()
        elif event == LogEvent.JOB_ERROR:
            self.jobs[record.jobid] = self._failure(record, self._exceptions.pop(record.thread, ""))
        elif event == LogEvent.JOB_FINISHED:
            self.jobs.pop(record.job_id, None)

    def lines(self) -> list[str]:
        """Return one line for each cause, which names the first job that failed of it."""
        alike: dict[str, list[Failure]] = {}
        for failure in self.jobs.values():
            alike.setdefault(failure.cause, []).append(failure)
        lines = []
        for first, *others in list(alike.values())[:_MOST_LINES]:
            more = f" and {len(others)} more" if others else ""
            log = f" (log: {first.log.absolute()})" if first.log else ""
            lines.append(f"error: {first.rule}{more}: {first.cause}{log}")
        if left := sum(map(len, list(alike.values())[_MOST_LINES:])):
            lines.append(f"error: {left} more jobs failed; the report lists them")
        return lines

    def _failure(self, record: Any, exception: str) -> Failure:
        """Take the cause that the executor found, or else that in the job's log or exit status."""
        logs = [path for name in record.log if (path := Path(name)).is_file()]
        log = next((path for path in logs if path.stat().st_size), None)
        cause = getattr(record, "aux", {}).get("cause")
        cause = cause or killer(exception, tail(log), kills_for_memory() > self._kills)
        if not cause and not log and getattr(record, "container_img", None):
            cause = "its container did not start; `dispboot doctor` tries it"
        cause = cause or cause_of(tail(log)) or cause_of("", exception) or "it ended without a word"
        output = next(iter(getattr(record, "output", ())), "")
        return Failure(record.rule_name, output, cause, log)
