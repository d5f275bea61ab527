"""A logger for Snakemake that ends a run with the cause of each failure, and can show progress."""

import logging
import time
from dataclasses import dataclass, field
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase

from dispboot.progress import Display, Relay, plain_console
from dispboot.units import duration_text
from snakemake_logger_plugin_dispboot.failures import Failures

# The time left is estimated from the pace of the finished jobs and from that of the cost model,
# which counts like one of this many parts of the whole work.
_PRIOR_PARTS = 5


@dataclass
class LogHandlerSettings(LogHandlerSettingsBase):
    progress: bool = field(
        default=False, metadata={"help": "Show a line of progress in the place of the log."}
    )
    relay: bool = field(
        default=False, metadata={"help": "Pass the progress to dispboot.solve, which shows it."}
    )


class LogHandler(LogHandlerBase):
    writes_to_file = has_formatter = needs_rulegraph = False
    has_filter = True

    def __post_init__(self) -> None:
        self._display = Relay() if getattr(self.settings, "relay", False) else Display()
        self._expected: dict[int, float] = {}  # the model's seconds for each job that is left
        self._whole = self._started = 0.0
        self._failures = Failures()
        self._errors: list[str] = []

    @property
    def writes_to_stream(self) -> bool:
        return bool(getattr(self.settings, "progress", False))

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        self._failures.note(record)
        if hasattr(record, "expected_seconds"):
            # A ladder announces its work again after each of its turns.
            is_first, done = not self._started, self._whole - sum(self._expected.values())
            self._expected, self._cores = dict(record.expected_seconds), record.cores
            self._whole = done + sum(self._expected.values())
            self._started = self._started or time.monotonic()
            if self.writes_to_stream and is_first:
                self._display.show(0, f"0 of {len(self._expected)} jobs done")
        elif event == LogEvent.JOB_FINISHED:
            self._expected.pop(record.job_id, None)
        elif event == LogEvent.PROGRESS and self.writes_to_stream and self._expected:
            self._show(record.done, record.total)
        elif record.levelno >= logging.ERROR and self.writes_to_stream:
            self._errors.append(record.getMessage())

    def close(self) -> None:
        self._display.close()
        # Snakemake says this of a run that was stopped, too.
        errors = [error for error in self._errors if "At least one job did not" not in error]
        lines, self._failures, self._errors = self._failures.lines() or errors, Failures(), []
        for line in lines:
            plain_console().print(line)
        super().close()

    def _show(self, done: int, total: int) -> None:
        left, elapsed = sum(self._expected.values()), time.monotonic() - self._started
        prior = self._whole / _PRIOR_PARTS + 1
        pace = (elapsed + prior / self._cores) / (self._whole - left + prior)
        line = f"{done} of {total} jobs done, about {duration_text(left * pace)} left"
        self._display.show(1 - left / self._whole if self._whole else 0, line)
