"""Signals, and the stopping of a run together with all the processes that it has started.

A run may be stopped at any moment, since its files appear whole or not at all (see `storage`).
"""

import ctypes
import os
import signal
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil

# A stopped run exits with the shell's status for Ctrl-C, 128 + SIGINT, and prints this message.
STATUS, STOPPED = 130, "stopped; the same command resumes the run"
# Processes get this long between SIGTERM and SIGKILL, since SDPB 3 writes a checkpoint when it is
# asked to end. Meanwhile they are polled, often enough that a stop seems immediate. Both times are
# choices.
_GRACE_SECONDS, _POLL_SECONDS = 5, 0.02
# These are options of Linux's prctl, from <linux/prctl.h>.
_PR_SET_PDEATHSIG, _PR_SET_NAME, _PR_SET_CHILD_SUBREAPER = 1, 15, 36

Handler = Callable[[int, Any], object]


def listen(handler: Handler) -> dict[signal.Signals, Any]:
    """Install the handler for SIGTERM, SIGINT and SIGHUP, and return the earlier handlers.

    If SIGINT or SIGHUP is ignored, as SIGHUP is under nohup, it stays ignored.
    """
    heard = [n for n in (signal.SIGINT, signal.SIGHUP) if signal.getsignal(n) != signal.SIG_IGN]
    return {number: signal.signal(number, handler) for number in (signal.SIGTERM, *heard)}


@contextmanager
def listening(handler: Handler) -> Iterator[None]:
    """Install the handler as `listen` does, and restore the earlier handlers afterwards."""
    earlier = listen(handler)
    try:
        yield
    finally:
        for number, own in earlier.items():
            signal.signal(number, own)


def end_children(spared: Collection[psutil.Process] = ()) -> None:
    """End the children of this process, except those `spared`, and all their descendants.

    Each is suspended before its own children are listed, so that none can start another unseen.
    They then get SIGTERM, and SIGKILL if they outlast the grace period.
    """
    family = [child for child in psutil.Process().children() if child not in spared]
    for member in family:
        with suppress(psutil.Error):
            member.suspend()
            family += member.children()
    _send(family, signal.SIGTERM)
    _send(family, signal.SIGCONT)
    deadline = time.monotonic() + _GRACE_SECONDS
    while any(map(_is_alive, family)) and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    _send(family, signal.SIGKILL)


def follow_parent() -> None:
    """Make this child process leave Ctrl-C to its parent and, on Linux, end when that does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent()


def end_with_parent() -> None:
    """On Linux, have this process sent SIGTERM when its parent ends."""
    _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def name_process(name: str) -> None:
    """On Linux, show this process under the name, since a fork has its parent's command line."""
    text = ctypes.create_string_buffer(os.fsencode(name))
    _prctl(_PR_SET_NAME, ctypes.addressof(text))


@contextmanager
def adopting_orphans() -> Iterator[None]:
    """On Linux, make this process the parent of any descendant whose own parent dies.

    `end_children` can then still find that descendant.
    """
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    try:
        yield
    finally:
        _prctl(_PR_SET_CHILD_SUBREAPER, 0)


def _prctl(option: int, value: int) -> None:
    """Set an option of this process through Linux's prctl. On other systems, do nothing."""
    with suppress(AttributeError):
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def _send(processes: list[psutil.Process], number: int) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.send_signal(number)


def _is_alive(process: psutil.Process) -> bool:
    """Tell whether the process still runs, without collecting its exit status.

    psutil's own wait would take that status away from the code that started the process.
    """
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
