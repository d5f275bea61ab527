"""Processes that work on the tasks of `cover` side by side.

A worker is a new Python process, never a fork. It is given the certificate, and then one task at a
time, and sends back each outcome. Nothing is assumed of a worker that has ended: a task counts only
once its outcome has arrived, and if no worker is left, the caller's own process does the tasks.

While it lives, a worker reports its processor time several times a second. When that report finds
no reader, the worker ends. So it does not outlive its parent, however that was stopped.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import cast

from flint import ctx

from dispboot.verifier.certificate import Certificate
from dispboot.verifier.cover import Cover, Outcome, Task

_REPORT_SECONDS = 0.1  # between two reports of a worker's processor time
# A proof has a few hundred tasks, and a worker takes a tenth of a second to start. More workers
# than this would end no proof sooner.
_MOST_WORKERS = 32
# A worker takes its parent's search path before it imports anything, and so runs the same code.
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(sys.argv[1])"


class Workers:
    """The workers of one proof on so many `cores`. One core needs none. Call `close` at the end.

    `seconds` has the processor time that each worker has reported, also one that has ended.
    """

    def __init__(self, certificate: Certificate, cover: Cover, cores: int) -> None:
        self._certificate, self._cover = certificate, cover
        self._unstarted = min(cores, _MOST_WORKERS) if cores > 1 else 0
        self._processes: dict[Connection, subprocess.Popen[bytes]] = {}
        self._busy: dict[Connection, Task] = {}
        self.seconds: dict[Connection, float] = {}

    def work(self, wanted: Iterator[Task]) -> dict[Task, Outcome]:
        """Give the first tasks that are `wanted` to the idle workers, and return what has arrived.

        This waits for one message only, so the result may be empty. The caller asks again for every
        task whose outcome it lacks, which also makes up for a worker that has ended.
        """
        while self._unstarted:
            self._start()
        if not self._processes:
            task = next(wanted)
            return {task: self._cover.outcome(task)}
        idle = [pipe for pipe in self._processes if pipe not in self._busy]
        free = (task for task in wanted if task not in self._busy.values())
        for pipe, task in zip(idle, free, strict=False):
            self._busy[pipe] = task
            with suppress(OSError):  # That a worker has ended shows below, when its pipe is read.
                pipe.send(task)
        arrived = {}
        for pipe in cast(list[Connection], wait(list(self._processes))):
            try:
                self.seconds[pipe], outcome = pipe.recv()
            except (EOFError, OSError):
                self._end(pipe)
                continue
            if outcome is not None:
                arrived[self._busy.pop(pipe)] = outcome
        return arrived

    def close(self) -> None:
        """End all workers, whatever they are doing."""
        for pipe in list(self._processes):
            self._end(pipe)

    def _start(self) -> None:
        """Start a worker, if the site allows it.

        Its output is dropped. An error that ends every worker shows when the caller does the task.
        """
        self._unstarted -= 1
        with suppress(OSError):
            ours, theirs = Pipe()
            with theirs:
                # The option -P keeps the current folder out of the search path.
                words = [sys.executable or "", "-P", "-c", _START, str(theirs.fileno())]
                self._processes[ours] = subprocess.Popen(
                    [*words, *map(str, sys.path)],
                    pass_fds=[theirs.fileno()],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
            ours.send(self._certificate)

    def _end(self, pipe: Connection) -> None:
        process = self._processes.pop(pipe)
        self._busy.pop(pipe, None)
        process.kill()
        process.wait()
        pipe.close()


def serve(descriptor: str) -> None:
    """Be a worker on the pipe with this file descriptor, until its other end is closed."""
    pipe, turn = Connection(int(descriptor)), threading.Lock()

    def send(outcome: Outcome | None) -> None:
        with turn:
            pipe.send((time.process_time(), outcome))

    def report() -> None:
        try:
            while True:
                time.sleep(_REPORT_SECONDS)
                send(None)
        finally:
            os._exit(1)

    threading.Thread(target=report, daemon=True).start()
    certificate = pipe.recv()
    with ctx.workprec(certificate.bits):
        cover = Cover(certificate)
        while True:
            send(cover.outcome(pipe.recv()))
