"""A *warm process* has imported our libraries, and forks a copy of itself for each command.

A new Python takes most of a second to import them, while a fork takes milliseconds. The warm
process runs no command itself, so each fork starts from the same clean state, and one that crashes
harms no other. It has no threads, which makes it safe to fork.

Its *owner* is the process that made it. They share a socket, through which the owner sends a new
*channel* for each command, together with the command's standard streams. On the channel the owner
then sends the `Command`, and gets back the fork's process number and later its exit status. A fork
is sent SIGTERM if its channel closes or the warm process dies. The warm process ends when the
owner's socket has closed and its forks have ended.

All this only saves time. Where `WarmProcess.start` gives no fork, the caller starts a new Python.
"""

import atexit
import gc
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing import connection
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn

import psutil

from dispboot import limits
from dispboot.cluster import stop
from dispboot.cluster.forked_python import Command, become

# The warm process calls this before each fork, to import what the command will need.
Preparation = Callable[[Command], None]
STANDARD_STREAMS = (0, 1, 2)
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
# A warm process gives back its memory after this long without a fork, and an owner waits this long
# for it to end. Both are choices.
_IDLE_SECONDS, _ENDING_SECONDS = 900, 1


def is_possible() -> bool:
    """Tell whether commands can run in forks here.

    Except on Linux, a process that has used BLAS may not survive a fork. A cap on each process's
    address space would count libraries that a fork never uses. And a standard stream that is closed
    cannot be passed on.
    """
    streams = (sys.__stdin__, sys.__stdout__, sys.__stderr__)
    return sys.platform == "linux" and not limits.process_cap() and None not in streams


class Fork:
    """A command that runs in a fork. It is used like a `subprocess.Popen`."""

    def __init__(self, channel: Connection) -> None:
        self._channel = channel
        self.pid: int = channel.recv()
        self.returncode: int | None = None

    def wait(self) -> int:
        """Return the exit status, which is minus a signal's number if that ended the fork."""
        if self.returncode is None:
            try:
                self.returncode = self._channel.recv()
            except (EOFError, OSError):  # The warm process was killed, which ends its forks.
                self.returncode = -signal.SIGKILL
                with suppress(psutil.Error):
                    psutil.Process(self.pid).wait(_ENDING_SECONDS)
            self._channel.close()
        return self.returncode

    def terminate(self) -> None:
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGTERM)


class WarmProcess:
    """The owner's side of a warm process. Several threads may use it at once."""

    def __init__(self, control: socket.socket, pid: int) -> None:
        self._control, self._pid, self._owner = control, pid, os.getpid()
        atexit.register(self.close)

    @staticmethod
    def forked(prepare: Preparation) -> "WarmProcess | None":
        """Return a warm process that is a fork of this one, and so has what this has imported.

        Return None if this process has threads, or cannot fork.
        """
        if not is_possible() or threading.active_count() > 1:
            return None
        with suppress(OSError):
            sys.stdout.flush()
            ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
            with theirs:
                if not (pid := _fork()):
                    ours.close()
                    serve(theirs, prepare)
            return WarmProcess(ours, pid)
        return None

    @staticmethod
    def spawned(module: str, environment: dict[str, str]) -> "WarmProcess | None":
        """Return a warm process that is a new Python, or None if there can be none.

        It runs the `module`, which must call `serve` with `inherited_socket()`. It has a process
        group of its own, so a terminal's Ctrl-C reaches neither it nor its forks.
        """
        if not is_possible():
            return None
        with suppress(OSError):
            ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
            files: list[tuple] = [(os.POSIX_SPAWN_DUP2, theirs.fileno(), 0)]
            files += [(os.POSIX_SPAWN_OPEN, own, os.devnull, os.O_WRONLY, 0) for own in (1, 2)]
            # A file that stayed open there would keep its lock after this process has closed it.
            files += [(os.POSIX_SPAWN_CLOSE, own) for own in _further_descriptors()]
            words = [sys.executable, "-P", "-m", module]
            with theirs:
                pid = os.posix_spawn(words[0], words, environment, file_actions=files, setpgroup=0)
            return WarmProcess(ours, pid)
        return None

    def start(self, command: Command, streams: Sequence[int] = STANDARD_STREAMS) -> Fork | None:
        """Start the command in a fork, or return None if the warm process has ended or refuses."""
        with suppress(EOFError, OSError):
            ours, theirs = connection.Pipe()
            with theirs:
                socket.send_fds(self._control, [b"!"], [theirs.fileno(), *streams])
            ours.send(command)
            return Fork(ours)
        return None

    def close(self) -> None:
        """Let the warm process end, once its forks have."""
        atexit.unregister(self.close)
        self._control.close()
        if os.getpid() == self._owner:
            self._owner = 0
            with suppress(psutil.Error):
                if (process := psutil.Process(self._pid)).ppid() == os.getpid():
                    process.wait(_ENDING_SECONDS)


def inherited_socket() -> socket.socket:
    """Return the socket that `WarmProcess.spawned` gives to the new Python."""
    return socket.socket(fileno=os.dup(0))


def serve(control: socket.socket, prepare: Preparation) -> NoReturn:
    """Be a warm process, whose owner holds the other end of `control`."""
    try:
        _Server(control, prepare).run()
    finally:
        os._exit(0)


class _Server:
    """The warm process's own side. `_forks` has the channel of each fork by its process number."""

    def __init__(self, control: socket.socket, prepare: Preparation) -> None:
        self._control, self._prepare = control, prepare
        self._forks: dict[int, Connection] = {}
        # It must keep neither the owner's pipes open nor the owner's folder busy.
        with open(os.devnull, "r+b") as nothing:  # noqa: PTH123
            for stream in STANDARD_STREAMS:
                os.dup2(nothing.fileno(), stream)
        os.chdir("/")
        if not sys.flags.safe_path and sys.path[0] not in os.environ.get("PYTHONPATH", ""):
            del sys.path[0]  # A user's random.py or yaml.py in that folder must not be imported.
        stop.name_process("dispboot-warm")
        self._on_ctrl_c = signal.signal(signal.SIGINT, signal.SIG_IGN)
        # The end of a fork writes to `_bell`, which wakes the loop that waits on `_alarm`.
        self._alarm, self._bell = socket.socketpair()
        self._bell.setblocking(False)
        signal.set_wakeup_fd(self._bell.fileno())
        signal.signal(signal.SIGCHLD, lambda number, frame: None)

    def run(self) -> None:
        while self._forks or self._control.fileno() >= 0:
            channels = {own: pid for pid, own in self._forks.items() if not own.closed}
            sockets = [own for own in (self._alarm, self._control) if own.fileno() >= 0]
            patience = None if self._forks else _IDLE_SECONDS
            if not (ready := connection.wait([*sockets, *channels], patience)):
                return
            for channel in channels.keys() & ready:  # Nothing more is sent there, so it has closed.
                os.kill(channels[channel], signal.SIGTERM)
                channel.close()
            if self._alarm in ready:
                self._alarm.recv(len(self._forks) + 1)
                self._report_ends()
            if self._control in ready:
                self._take_command()

    def _report_ends(self) -> None:
        for pid in list(self._forks):
            has_ended, status = os.waitpid(pid, os.WNOHANG)
            if has_ended:
                with self._forks.pop(pid) as channel, suppress(OSError):
                    channel.send(os.waitstatus_to_exitcode(status))

    def _take_command(self) -> None:
        """Fork for the next command. After any error, that is left to the owner's new Python."""
        _, files, *_ = socket.recv_fds(self._control, 1, 1 + len(STANDARD_STREAMS))
        if not files:
            self._control.close()
            return
        channel, streams = Connection(files[0]), files[1:]
        try:
            command = channel.recv()
            self._prepare(command)
            gc.freeze()  # A fork's collections would otherwise copy every page that has objects.
            if not (pid := _fork()):
                channel.close()
                self._become(command, streams)
            self._forks[pid] = channel
            channel.send(pid)
        except Exception:
            channel.close()
        finally:
            for stream in streams:
                os.close(stream)

    def _become(self, command: Command, streams: Sequence[int]) -> NoReturn:
        """In a new fork, let go of all that belongs to the warm process, and run the command."""
        stop.end_with_parent()
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGINT, self._on_ctrl_c)
        for own in (self._control, self._alarm, self._bell):
            own.close()
        for channel in self._forks.values():
            channel.close()
        become(command, streams)


def _further_descriptors() -> set[int]:
    """Return the numbers of this process's open files, other than its standard streams."""
    return {int(path.name) for path in Path("/proc/self/fd").iterdir()} - {*STANDARD_STREAMS}


def _fork() -> int:
    """Fork, and drop the parent's handlers of signals in the child, as a new program would."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    try:
        if not (pid := os.fork()):
            for number in (own for own in _SIGNALS if signal.getsignal(own) != signal.SIG_IGN):
                usual = signal.default_int_handler if number == signal.SIGINT else signal.SIG_DFL
                signal.signal(number, usual)
        return pid
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
