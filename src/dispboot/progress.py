"""How far a run has come: a bar in a terminal or a notebook, and a few lines in a file."""

import html
import sys
import time
from typing import Any

from rich import progress
from rich.console import Console

# Marks what one process tells another, among whatever else it prints.
_RELAYED = "dispboot-progress"


class Display:
    """In a terminal, or else in a file."""

    def __init__(self) -> None:
        self._console = plain_console()
        text = progress.TextColumn("{task.description}")
        self._bar = progress.Progress(
            *(progress.BarColumn(), progress.TimeElapsedColumn(), text),
            console=self._console,
            transient=True,
        )
        self._task = self._bar.add_task("starting", total=1)
        self._started, self._next_line = time.monotonic(), 5.0

    def show(self, share: float, line: str) -> None:
        self._bar.update(self._task, description=line, completed=share)
        if self._console.is_terminal:
            self._bar.start()
        # In a file the lines pile up, so they come more and more seldom.
        elif (elapsed := time.monotonic() - self._started) > self._next_line:
            self._next_line = elapsed + max(10, elapsed / 10)
            self._console.print(line)

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()


class NotebookDisplay(Display):
    """One output of the cell, which is updated in place. It needs no widgets."""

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
        """The last line stays."""


class Relay(Display):
    """To the process that reads this one's output with `show_relayed`."""

    def show(self, share: float, line: str) -> None:
        print(_RELAYED, share, line, flush=True)


def show_relayed(text: str, display: Display) -> None:
    if text.startswith(_RELAYED):
        _, share, line = text.rstrip().split(" ", 2)
        display.show(float(share), line)


def usual_display() -> Display:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    return NotebookDisplay() if hasattr(shell, "kernel") else Display()


def plain_console() -> Console:
    """Users' text stays text."""
    return Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
