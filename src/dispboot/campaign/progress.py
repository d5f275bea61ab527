"""One line of progress for a local run, with an estimate of the time left."""

import re
import shutil
import sys
import time
from pathlib import Path

from dispboot.campaign import usage
from dispboot.campaign.job import usage_file
from dispboot.campaign.plan import Plan
from dispboot.units import duration_text

_STEPS = re.compile(r"^(\d+) of (\d+) steps", re.MULTILINE)
_TOTAL = re.compile(r"^total +(\d+)", re.MULTILINE)


class Progress:
    def __init__(self, plan: Plan, cores: int, log: Path) -> None:
        self.started = time.time()
        self._plan, self._cores, self._log = plan, cores, log
        self._width = shutil.get_terminal_size().columns - 1
        self._waiting = usage.pending(plan)
        self._done_seconds, self._last_finish = 0.0, self.started
        self._live = sys.stderr.isatty()
        self._next = self.started + (1 if self._live else 5)

    def update(self, now: float) -> None:
        if now < self._next:
            return
        # In a file the lines pile up, so they come more and more seldom.
        self._next = now + (1 if self._live else max(10, (now - self.started) / 10))
        text = self._log.read_text(errors="replace")
        steps, total = _STEPS.findall(text), _TOTAL.search(text)
        done = f"{steps[-1][0] if steps else 0} of {total[1]} jobs done" if total else "planning"
        left = duration_text(self._seconds_left(now))
        line = f"{done}, {duration_text(now - self.started)} so far, about {left} left"
        shown = f"\r{line[: self._width]:{self._width}}" if self._live else f"{line}\n"
        print(shown, end="", file=sys.stderr, flush=True)

    def finish(self) -> None:
        if self._live:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr)

    def _seconds_left(self, now: float) -> float:
        """The model's time for what is left, at the pace that the finished jobs have set."""
        waiting = []
        for job in self._waiting:
            file = usage_file(self._plan.out, job.stage, job.key)
            if file.is_file() and file.stat().st_mtime >= self.started:
                self._done_seconds += job.cost.seconds
                self._last_finish = now
            else:
                waiting.append(job)
        self._waiting = waiting
        remaining = sum(job.cost.seconds for job in waiting)
        # The model's own pace counts as a fifth of the whole, until there is evidence.
        prior = (self._done_seconds + remaining) / 5 + 1
        pace = (self._last_finish - self.started + prior / self._cores) / (
            self._done_seconds + prior
        )
        return max(remaining * pace - (now - self._last_finish), remaining * pace / 10)
