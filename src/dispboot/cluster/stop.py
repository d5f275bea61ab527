"""Stopping a run with all that it has started. Its files appear whole, so any moment will do."""

import ctypes
import signal
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil

STATUS, STOPPED = 130, "stopped; the same command resumes the run"
# SDPB 3 writes a checkpoint when it is asked to end.
_GRACE_SECONDS = 5
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36

Handler = Callable[[int, Any], object]


def listen(handler: Handler) -> dict[signal.Signals, Any]:
    """Returns the earlier handlers. What is ignored, as under nohup, stays so, but for SIGTERM."""
    heard = [n for n in (signal.SIGINT, signal.SIGHUP) if signal.getsignal(n) != signal.SIG_IGN]
    return {number: signal.signal(number, handler) for number in (signal.SIGTERM, *heard)}


@contextmanager
def listening(handler: Handler) -> Iterator[None]:
    earlier = listen(handler)
    try:
        yield
    finally:
        for number, own in earlier.items():
            signal.signal(number, own)


def end_children(spared: Collection[psutil.Process] = ()) -> None:
    """With all of theirs. They are held still first, so that none starts another unseen."""
    family = [child for child in psutil.Process().children() if child not in spared]
    for member in family:
        with suppress(psutil.Error):
            member.suspend()
            family += member.children()
    _send(family, signal.SIGTERM)
    _send(family, signal.SIGCONT)
    deadline = time.monotonic() + _GRACE_SECONDS
    while any(map(_is_alive, family)) and time.monotonic() < deadline:
        time.sleep(0.02)
    _send(family, signal.SIGKILL)


def follow_parent() -> None:
    """In a child: leave Ctrl-C to the parent, and on Linux get SIGTERM if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


@contextmanager
def adopting_orphans() -> Iterator[None]:
    """On Linux, the children of a child that is killed then become this process's."""
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    try:
        yield
    finally:
        _prctl(_PR_SET_CHILD_SUBREAPER, 0)


def _prctl(option: int, value: int) -> None:
    with suppress(AttributeError):
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def _send(processes: list[psutil.Process], number: int) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.send_signal(number)


def _is_alive(process: psutil.Process) -> bool:
    """psutil's own wait would take the exit status from whoever started it."""
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
