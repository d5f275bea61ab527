"""Run Snakemake in a process of its own, so that the caller keeps its event loop and signals.

That process is a fork of a warm process (see `cluster.warm`), which the first call starts and the
later ones share.
"""

import os
import resource
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from dispboot import progress
from dispboot.campaign.campaign import Campaign
from dispboot.cli.runner import snakemake_command
from dispboot.cluster import warm
from dispboot.cluster.causes import killed_text
from dispboot.cluster.forked_python import Command
from dispboot.errors import DispbootError
from dispboot.units import duration_text

# These lines of Linux's /proc/self/status describe what a new process inherits from this one.
_INHERITED = ("Umask", "Uid", "Gid", "Groups", "Cpus_allowed")
_LIMITS = [getattr(resource, name) for name in dir(resource) if name.startswith("RLIMIT_")]


class _Keeper:
    """It keeps a warm process, for as long as a new Python would start in the same surroundings."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: warm.WarmProcess | None = None
        self._surroundings: list[Any] = []

    def start(self, command: Command, streams: list[int]) -> warm.Fork | None:
        """Start the command in a fork, or return None if there can be none."""
        if not warm.is_possible():
            return None
        surroundings = _surroundings(command)
        with self._lock:
            if self._process:
                is_fit = surroundings == self._surroundings
                if is_fit and (fork := self._process.start(command, streams)):
                    return fork
                self._process.close()
            module, self._surroundings = "dispboot_snakemake.warm_runs", surroundings
            self._process = warm.WarmProcess.spawned(module, dict(command.environment))
            return self._process.start(command, streams) if self._process else None


_KEEPER = _Keeper()
# A caller's own fork starts without a warm process, and without a lock that some thread holds.
os.register_at_fork(after_in_child=lambda: _Keeper.__init__(_KEEPER))


def run(campaign: Campaign, cores: int | None = None) -> None:
    """Run the campaign on so many of this machine's cores, or on all, and show its progress.

    A failure raises a `DispbootError` with the message that `dispboot run` would print. Anything
    that interrupts this call ends the jobs too.
    """
    command = snakemake_command(campaign, ["--profile", "none", "--cores", str(cores or "all")])
    words = [*command.words, "--logger-dispboot-relay"]
    with tempfile.TemporaryFile("w+", errors="replace") as said:
        code = _run_with_progress(replace(command, words=words, has_own_group=True), said.fileno())
        said.seek(0)
        lines = [line.removeprefix("error: ") for line in said.read().splitlines()]
    if code < 0:
        raise DispbootError(f"Snakemake: {killed_text(-code)}")
    if code:
        raise DispbootError("\n".join(lines) or f"Snakemake ended with status {code}")


def _run_with_progress(command: Command, errors: int) -> int:
    """Run Snakemake, show the progress that it prints, and return its exit status.

    Its standard error goes to the file descriptor `errors`. A negative status is a signal's number.
    """
    started = time.monotonic()
    with closing(progress.usual_display()) as display:
        display.show(0, "starting")
        process, printed = _start(command, errors)
        try:
            for line in printed:
                progress.show_relayed(line, display)
            if not (code := process.wait()):
                display.show(1, f"all jobs done, in {duration_text(time.monotonic() - started)}")
            return code
        except BaseException:
            # Snakemake is asked to stop, and is given the time to end its own jobs.
            process.terminate()
            printed.read()
            process.wait()
            raise
        finally:
            printed.close()
            # A Snakemake that was killed cannot end its jobs, so its whole process group is killed.
            if process.returncode is None or process.returncode < 0:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


def _start(command: Command, errors: int) -> tuple[warm.Fork | subprocess.Popen, IO[str]]:
    """Start the command, and return it with the pipe that has its standard output."""
    reading, writing = os.pipe()
    printed = os.fdopen(reading, errors="replace")
    with Path(os.devnull).open() as nothing, os.fdopen(writing, "w"):
        fork = _KEEPER.start(command, [nothing.fileno(), writing, errors])
        return fork or command.afresh(stdin=nothing, stdout=writing, stderr=errors), printed


def _surroundings(command: Command) -> list[Any]:
    """Return what a new Python would inherit, apart from the working folder."""
    lines: list[str] = []
    with suppress(OSError):
        lines = Path("/proc/self/status").read_text(errors="replace").splitlines()
    status = [line for line in lines if line.partition(":")[0] in _INHERITED]
    return [command.environment, status, os.nice(0), *map(resource.getrlimit, _LIMITS)]
