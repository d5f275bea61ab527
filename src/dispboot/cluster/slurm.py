"""Queries to SLURM's commands about the jobs of a run, which all have the same job name."""

import os
import subprocess
import time
from collections.abc import Collection
from dataclasses import dataclass

from dispboot.errors import DispbootError

# A command that takes longer than this has failed, and no pause between queries is longer.
_PATIENCE_SECONDS = _LONGEST_PAUSE_SECONDS = 60
# A pause is the time since the last news over this number. Longer pauses spare SLURM's controller,
# but notice the end of a job later. This number and the times above are choices.
_PAUSE_DIVISOR = 10
_ENDED = {"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "DEADLINE", "OUT_OF_MEMORY"}
_ENDED |= {"NODE_FAIL", "BOOT_FAIL", "PREEMPTED"}
# Environment variables with these prefixes hold a user's default options, which could hide jobs.
_FILTERS = ("SQUEUE_", "SACCT_", "SCANCEL_")


class SlurmError(DispbootError):
    """A command of SLURM failed. The message is the command's own, if it gave one."""


@dataclass(frozen=True)
class Status:
    """A job's state, such as PENDING, and SLURM's reason for it, such as Priority."""

    state: str
    reason: str = ""

    @property
    def ended(self) -> bool:
        return self.state in _ENDED


@dataclass(frozen=True)
class Run:
    """The SLURM jobs with this name, on the named clusters or else on the local one."""

    name: str
    clusters: Collection[str] = ()

    def queue(self) -> dict[str, Status]:
        """Return the status of each job that `squeue` still knows, by job id.

        SLURM forgets a job once the site's MinJobAge has passed since its end.
        """
        lines = self._ask("squeue", "--all", "--noheader", "--states=all", "--format=%i|%T|%r")
        rows = (line.split("|", 2) for line in lines if "|" in line)
        return {number: Status(state, reason) for number, state, reason in rows}

    def live(self) -> dict[str, Status]:
        """Return the status of each job that has not ended, by job id."""
        return {number: status for number, status in self.queue().items() if not status.ended}

    def accounted(self, numbers: Collection[str]) -> dict[str, Status]:
        """Return the final status of those of the job ids that `sacct` knows to have ended.

        The result is empty on a site without accounting.
        """
        options = ["--allocations", "--noheader", "--parsable2", "--format=JobIDRaw,State"]
        try:
            lines = self._ask("sacct", f"--jobs={','.join(numbers)}", *options)
        except SlurmError:
            return {}
        rows = (line.split("|", 1) for line in lines if "|" in line)
        # A state may go on, as in "CANCELLED by 1000".
        found = {number: Status(state.partition(" ")[0]) for number, state in rows}
        return {number: status for number, status in found.items() if status.ended}

    def cancel(self, *which: str) -> None:
        """Cancel all the run's jobs, or those that these job ids or options of scancel select."""
        self._ask("scancel", *which)

    def _ask(self, command: str, *words: str) -> list[str]:
        clusters = [f"--clusters={','.join(sorted(self.clusters))}"] if self.clusters else []
        return ask(command, f"--name={self.name}", *clusters, *words)


def pause(last_news: float, least: float) -> float:
    """Return the seconds to wait before the next query, which grow while nothing happens.

    `last_news` is the `time.monotonic()` of the last change, and `least` is the shortest pause.
    """
    return max(least, min(_LONGEST_PAUSE_SECONDS, (time.monotonic() - last_news) / _PAUSE_DIVISOR))


def ask(*command: str) -> list[str]:
    """Run a command of SLURM and return the lines that it prints, or raise `SlurmError`."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith(_FILTERS)}
    try:
        done = subprocess.run(
            command,
            env=variables,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SlurmError(f"{command[0]}: {error}") from error
    if done.returncode:
        raise SlurmError(" ".join(done.stderr.split()) or f"{command[0]} failed")
    return done.stdout.splitlines()
