"""The display of a run's progress: a bar in a terminal or a notebook, and a few lines in a file."""

import html
import sys
import time
from typing import Any

from rich import progress
from rich.console import Console

# This word starts each line of progress that one process relays to another, among its other output.
_RELAYED = "dispboot-progress"
# In a file the lines pile up, so they come more and more seldom. The first comes after a delay, and
# each pause is the elapsed time over the divisor, but no less than the least pause. The values are
# choices.
_FIRST_LINE_SECONDS, _LEAST_PAUSE_SECONDS, _PAUSE_DIVISOR = 5.0, 10, 10


class Display:
    """A progress bar on standard error if that is a terminal, and otherwise occasional lines."""

    def __init__(self) -> None:
        self._console = plain_console()
        text = progress.TextColumn("{task.description}")
        self._bar = progress.Progress(
            *(progress.BarColumn(), progress.TimeElapsedColumn(), text),
            console=self._console,
            transient=True,
        )
        self._task = self._bar.add_task("starting", total=1)
        self._started, self._next_line = time.monotonic(), _FIRST_LINE_SECONDS

    def show(self, share: float, line: str) -> None:
        """Show the share of the work that is done, from 0 to 1, with a line that describes it."""
        self._bar.update(self._task, description=line, completed=share)
        if self._console.is_terminal:
            self._bar.start()
        elif (elapsed := time.monotonic() - self._started) > self._next_line:
            self._next_line = elapsed + max(_LEAST_PAUSE_SECONDS, elapsed / _PAUSE_DIVISOR)
            self._console.print(line)

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()


class NotebookDisplay(Display):
    """A progress bar in a notebook's cell, which is updated in place and needs no widgets."""

    def __init__(self) -> None:
        self._handle: Any = None

    def show(self, share: float, line: str) -> None:
        bar = f'<progress value="{share:.3f}"></progress> {html.escape(line)}'
        if self._handle is None:
            self._handle = sys.modules["IPython.display"].DisplayHandle()
            self._handle.display({"text/plain": line, "text/html": bar}, raw=True)
        else:
            self._handle.update({"text/plain": line, "text/html": bar}, raw=True)

    def close(self) -> None:
        """Do nothing, so that the last line stays in the cell."""


class Relay(Display):
    """A display that prints its progress for another process, which passes it to `show_relayed`."""

    def show(self, share: float, line: str) -> None:
        print(_RELAYED, share, line, flush=True)


def show_relayed(text: str, display: Display) -> None:
    """Show a line of another process's output if a `Relay` printed it, and otherwise ignore it."""
    if text.startswith(_RELAYED):
        _, share, line = text.rstrip().split(" ", 2)
        display.show(float(share), line)


def usual_display() -> Display:
    """Return the display for a notebook if this process is its kernel, and else the plain one."""
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    return NotebookDisplay() if hasattr(shell, "kernel") else Display()


def plain_console() -> Console:
    """Return a console on standard error that reads no markup or emoji codes in users' text."""
    return Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
