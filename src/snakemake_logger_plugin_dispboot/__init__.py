"""A logger for Snakemake that ends a run with the cause of each failure, and can show progress."""

import logging
import time
from dataclasses import dataclass, field
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase

from dispboot.units import duration_text
from snakemake_logger_plugin_dispboot.failures import Failures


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
        self._failures = Failures()
        self._errors: list[str] = []

    @property
    def writes_to_stream(self) -> bool:
        return bool(getattr(self.settings, "progress", False))

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        self._failures.note(record)
        if hasattr(record, "expected_seconds"):
            self._expected, self._cores = dict(record.expected_seconds), record.cores
            self._whole, self._started = sum(self._expected.values()), time.monotonic()
            self._next_line = 5.0
            if self.writes_to_stream and self._console.is_terminal:
                self._bar.start()
        elif event == LogEvent.JOB_FINISHED:
            self._expected.pop(record.job_id, None)
        elif event == LogEvent.PROGRESS and self.writes_to_stream and self._expected:
            self._show(record.done, record.total)
        elif record.levelno >= logging.ERROR and self.writes_to_stream:
            self._errors.append(record.getMessage())

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
        # Snakemake says this of a run that was stopped, too.
        errors = [error for error in self._errors if "At least one job did not" not in error]
        lines, self._failures, self._errors = self._failures.lines() or errors, Failures(), []
        for line in lines:
            self._console.print(line)
        super().close()

    def _show(self, done: int, total: int) -> None:
        left, elapsed = sum(self._expected.values()), time.monotonic() - self._started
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
