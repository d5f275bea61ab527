"""The jobs of one rule, as functions from its wildcards to its files, resources and command.

A parameter that takes `output` or `threads` counts as derived, and never causes a rerun.
"""

import json
import math
import re
import shlex
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dispboot.campaign import sdpb_program
from dispboot.campaign.layout import SdpbFolders
from dispboot.campaign.plan import Job, Plan

# What a job's environment may lack, because the interpreter was started by its full path.
JOB_COMMAND = f"{shlex.quote(sys.executable)} -u -m dispboot.campaign.job"
# A request is this many times the model's estimate, and grows on each retry.
_MEMORY_MARGIN = 1.5
_TIME_MARGIN = 4
# On a cluster, each job runs inside two processes of Snakemake.
_SNAKEMAKE_MB = 500
_THREADED_SECONDS = 10
_MAX_THREADS = 8
_SDPB_RANK_SECONDS = 300
_SDPB_RANK_MB = 150
_SDPB_MAX_RANKS = 16
# Most partitions allow a day. A longer solve goes on from its checkpoint in the next attempt.
_SDPB_MAX_MINUTES = 24 * 60


@dataclass(frozen=True)
class Site:
    """Where jobs run. Snakemake knows its executor only after it has read the rules."""

    is_cluster: Callable[[], bool]
    mpi_launcher: str | None = None


def pattern(out: Path, relative: str) -> str:
    """An output or a log, where `relative` may hold wildcards."""
    return str(Path(str(out).replace("{", "{{").replace("}", "}}"), relative))


class Stage:
    """Its jobs are told apart by the wildcard `job`."""

    def __init__(
        self, plan: Plan, name: str, site: Site, groups: dict[tuple[str, str], str]
    ) -> None:
        self.name, self._plan, self._site, self._groups = name, plan, site, groups
        self._jobs = {key: job for (stage, key), job in plan.jobs.items() if stage == name}
        self.keys = "|".join(map(re.escape, self._jobs)) or "(?!)"
        self.log = pattern(plan.out, f"logs/{name}/{{job}}.log")

    def job(self, wildcards: Any) -> Job:
        return self._jobs[wildcards.job]

    def inputs(self, wildcards: Any) -> list[str]:
        return [str(self._plan.out / path) for path in self.job(wildcards).inputs]

    def request(self, wildcards: Any) -> str:
        """As a parameter, it makes Snakemake redo a job whose request has changed."""
        return json.dumps(self.job(wildcards).request)

    def command(self, wildcards: Any, output: Any) -> str:
        """The job's command line, with all of the user's text quoted."""
        job = self.job(wildcards)
        arguments = map(json.dumps, (job.request, job.context))
        return f"{JOB_COMMAND} {shlex.join([self.name, job.key, str(self._plan.out), *arguments])}"

    def group(self, wildcards: Any) -> str | None:
        return self._groups.get((self.name, wildcards.job)) if self._site.is_cluster() else None

    def turn(self, wildcards: Any) -> int | None:
        """A group has one turn, so its jobs run one by one on the one core that it asks for."""
        return 1 if self.group(wildcards) else None

    def threads(self, wildcards: Any) -> int:
        return 1 if self.group(wildcards) else self._cores(wildcards)

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        own = self.job(wildcards).cost.memory * _MEMORY_MARGIN / 1e6
        return math.ceil((own + _SNAKEMAKE_MB * self._site.is_cluster()) * attempt)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """In minutes. Those of a group add up."""
        start = 2 if self.group(wildcards) else 5
        return math.ceil((start + self._seconds(wildcards) * _TIME_MARGIN / 60) * attempt)

    def _seconds(self, wildcards: Any) -> float:
        return self.job(wildcards).cost.seconds

    def _cores(self, wildcards: Any) -> int:
        return min(_MAX_THREADS, 1 + int(self.job(wildcards).cost.seconds // _THREADED_SECONDS))


class TableStage(Stage):
    """A shard's MPI ranks are threads to a local Snakemake, and tasks to a cluster."""

    def threads(self, wildcards: Any) -> int:
        return 1 if self._site.is_cluster() else self._ranks(wildcards)

    def tasks(self, wildcards: Any) -> int:
        return self._ranks(wildcards) if self._site.is_cluster() else 1

    def mpi(self, wildcards: Any) -> str | None:
        """The executor only asks whether this is set, and refuses it for one task."""
        return "mpiexec" if self.tasks(wildcards) > 1 else None

    def nodes(self, wildcards: Any) -> int | None:
        """The executor hides the list of a job's nodes, so only srun can reach the others."""
        return 1 if self.mpi(wildcards) and not self._uses_srun() else None

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        return super().mem_mb(wildcards, attempt) * self._ranks(wildcards)

    def mem_mb_per_cpu(self, wildcards: Any, attempt: int) -> int | None:
        return super().mem_mb(wildcards, attempt) if self.mpi(wildcards) else None

    def launched(self, wildcards: Any, output: Any, threads: int) -> str:
        ranks = max(threads, self.tasks(wildcards))
        launcher = [*self.launcher(), "-n", str(ranks)] if ranks > 1 else []
        return f"{shlex.join(launcher)} {self.command(wildcards, output)} {ranks}"

    def launcher(self) -> list[str]:
        """The mpich wheel's mpiexec lies beside Python, which need not be on PATH."""
        program, *options = shlex.split(self._site.mpi_launcher or "mpiexec")
        return [shutil.which(program, path=Path(sys.executable).parent) or program, *options]

    def lacks_launcher(self, wildcards: Any) -> bool:
        return self.tasks(wildcards) > 1 and not shutil.which(self.launcher()[0])

    def _ranks(self, wildcards: Any) -> int:
        wanted = self._plan.config.tables.ranks
        if self._site.is_cluster():
            return 1 if self.group(wildcards) else wanted or self._cores(wildcards)
        return wanted if wanted and shutil.which(self.launcher()[0]) else 1

    def _seconds(self, wildcards: Any) -> float:
        return super()._seconds(wildcards) / self._ranks(wildcards)

    def _uses_srun(self) -> bool:
        return Path(self.launcher()[0]).name == "srun"


class SdpbStage(Stage):
    """Its threads, all on one node, are the MPI ranks of SDPB 3 or the threads of SDPB 1."""

    def container(self, wildcards: Any) -> str | None:
        return sdpb_program.container(self._plan.config.sdpb)

    def threads(self, wildcards: Any) -> int:
        by_size = 1 + int(self.job(wildcards).cost.seconds // _SDPB_RANK_SECONDS)
        return self._plan.config.sdpb.ranks or min(_SDPB_MAX_RANKS, by_size)

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        ranks = self.threads(wildcards) if self._site.is_cluster() else 1
        return super().mem_mb(wildcards, attempt) + _SDPB_RANK_MB * (ranks - 1) * attempt

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return min(_SDPB_MAX_MINUTES, super().runtime(wildcards, attempt))

    def script(self, wildcards: Any, threads: int) -> str:
        job, settings = self.job(wildcards), self._plan.config.sdpb
        folders, out = SdpbFolders.of(job.key), self._plan.out
        words = [out / folders.problems / "run.sh", out / folders.answers, out / folders.state]
        limits = [job.request["precision"], settings.max_iterations, settings.checkpoint_seconds]
        mpirun = sdpb_program.mpirun(settings)
        return shlex.join(map(str, ["sh", *words, threads, mpirun, *limits]))

    def _seconds(self, wildcards: Any) -> float:
        return super()._seconds(wildcards) / self.threads(wildcards)
