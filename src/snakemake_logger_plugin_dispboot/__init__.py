"""A logger for Snakemake that ends a run with the cause of each failure, and can show progress."""

import logging
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase

from dispboot.cluster.causes import cause_of, tail
from dispboot.units import duration_text

_MOST_CAUSES = 10


@dataclass
class LogHandlerSettings(LogHandlerSettingsBase):
    progress: bool = field(
        default=False, metadata={"help": "Show a line of progress in the place of the log."}
    )


class LogHandler(LogHandlerBase):
    writes_to_file = has_formatter = needs_rulegraph = False
    has_filter = True

    def __post_init__(self) -> None:
        self._console = Console(
            stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True
        )
        columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
        self._bar = Progress(*columns, console=self._console, transient=True)
        self._task = self._bar.add_task("starting")
        self._expected: dict[int, float] = {}  # the model's seconds for each job that is left
        self._causes: dict[int, str] = {}
        self._errors: list[str] = []

    @property
    def writes_to_stream(self) -> bool:
        return bool(getattr(self.settings, "progress", False))

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if hasattr(record, "expected_seconds"):
            self._expected, self._cores = dict(record.expected_seconds), record.cores
            self._whole, self._started = sum(self._expected.values()), time.time()
            self._next_line = 5.0
            if self.writes_to_stream and self._console.is_terminal:
                self._bar.start()
        elif event == LogEvent.JOB_ERROR:
            self._causes[record.jobid] = _cause(record)
        elif event == LogEvent.JOB_FINISHED:
            self._expected.pop(record.job_id, None)
            self._causes.pop(record.job_id, None)
        elif event == LogEvent.PROGRESS and self.writes_to_stream and self._expected:
            self._show(record.done, record.total)
        elif record.levelno >= logging.ERROR and self.writes_to_stream:
            self._errors.append(record.getMessage())

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
        # Snakemake says this of a run that was stopped, too.
        errors = [error for error in self._errors if "At least one job did not" not in error]
        lines, self._causes, self._errors = list(self._causes.values()) or errors, {}, []
        if len(lines) > _MOST_CAUSES:
            lines[_MOST_CAUSES:] = [f"error: {len(lines) - _MOST_CAUSES} more jobs failed"]
        for line in lines:
            self._console.print(line)
        super().close()

    def _show(self, done: int, total: int) -> None:
        left, elapsed = sum(self._expected.values()), time.time() - self._started
        # The model's own pace counts as a fifth of the whole, beside that of the finished jobs.
        prior = self._whole / 5 + 1
        pace = (elapsed + prior / self._cores) / (self._whole - left + prior)
        line = f"{done} of {total} jobs done, about {duration_text(left * pace)} left"
        self._bar.update(
            self._task, description=line, completed=self._whole - left, total=self._whole
        )
        # In a file the lines pile up, so they come more and more seldom.
        if not self._console.is_terminal and elapsed > self._next_line:
            self._next_line = elapsed + max(10, elapsed / 10)
            self._console.print(line)


def _cause(record: Any) -> str:
    """The one that the executor found, or else that in the job's own log."""
    logs = [path for name in record.log if (path := Path(name)).is_file()]
    log = next((path for path in logs if path.stat().st_size), None)
    cause = getattr(record, "aux", {}).get("cause") or cause_of(tail(log))
    if not cause:
        contained = getattr(record, "container_img", None) and not log
        cause = "its container did not start; see above" if contained else "it ended without a word"
    return f"error: {record.rule_name}: {cause}" + (f" (log: {log.absolute()})" if log else "")
