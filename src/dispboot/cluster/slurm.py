"""Questions to SLURM's commands about the jobs of a run, which all have one name."""

import os
import subprocess
import time
from collections.abc import Collection
from dataclasses import dataclass

from dispboot.errors import DispbootError

_PATIENCE_SECONDS = _LONGEST_PAUSE_SECONDS = 60
_ENDED = {"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "DEADLINE", "OUT_OF_MEMORY"}
_ENDED |= {"NODE_FAIL", "BOOT_FAIL", "PREEMPTED"}
# A user's defaults for these commands would hide jobs.
_FILTERS = ("SQUEUE_", "SACCT_", "SCANCEL_")


class SlurmError(DispbootError):
    """A command of SLURM failed. The message is its own."""


@dataclass(frozen=True)
class Status:
    state: str
    reason: str = ""

    @property
    def ended(self) -> bool:
        return self.state in _ENDED


@dataclass(frozen=True)
class Run:
    name: str
    clusters: Collection[str] = ()

    def queue(self) -> dict[str, Status]:
        """By job id. SLURM forgets a job MinJobAge after its end."""
        lines = self._ask("squeue", "--all", "--noheader", "--states=all", "--format=%i|%T|%r")
        rows = (line.split("|", 2) for line in lines if "|" in line)
        return {number: Status(state, reason) for number, state, reason in rows}

    def live(self) -> dict[str, Status]:
        return {number: status for number, status in self.queue().items() if not status.ended}

    def accounted(self, numbers: Collection[str]) -> dict[str, Status]:
        """How these jobs ended, as far as the site has accounting and it knows."""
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
        """All its jobs, or those that these job ids or options of scancel pick."""
        self._ask("scancel", *which)

    def _ask(self, command: str, *words: str) -> list[str]:
        clusters = [f"--clusters={','.join(sorted(self.clusters))}"] if self.clusters else []
        return ask(command, f"--name={self.name}", *clusters, *words)


def pause(last_news: float, least: float) -> float:
    """Seconds until the next question. They grow with the monotonic time since the last news."""
    return max(least, min(_LONGEST_PAUSE_SECONDS, (time.monotonic() - last_news) / 10))


def ask(*command: str) -> list[str]:
    """The lines that it prints."""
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
