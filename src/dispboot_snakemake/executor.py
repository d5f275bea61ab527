"""Snakemake's SLURM executor as the workflow uses it.

The plugin submits each job. This subclass fits the job's request to the partition, follows the job
with squeue, names the cause if it fails, and asks for more of what ran out on the next attempt.
It runs under the plugin's name, so a site's own profile and the `--slurm-*` flags apply.
"""

import math
import os
import re
import shlex
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import snakemake_executor_plugin_slurm as plugin
from snakemake.iocontainers import ResourceList

from dispboot.cluster import causes, earlier, waiting
from dispboot.cluster.requests import Limits, Request, limits_of
from dispboot.cluster.slurm import Run, SlurmError, Status, pause
from dispboot_snakemake import groups
from dispboot_snakemake.held import HeldJobs

_FORGOTTEN = Status("no longer known to SLURM")


class Executor(plugin.Executor):
    out: Path  # the results folder

    def __init__(self, workflow: Any, logger: Any) -> None:
        self._last_news, self._unanswered = time.monotonic(), False
        self._requests: dict[frozenset, Request] = {}
        # A job's request that ran out of time is kept, in case sbatch refuses a longer one.
        self._granted: dict[frozenset, Request] = {}
        self._limits: dict[tuple[str, str], Limits] = {}
        self._noted: Run | None = None
        self._held = HeldJobs(logger)
        self._told: set[str] = set()  # the reasons for waiting that the user has been told of
        # Within an allocation, the plugin drops every SLURM_* variable.
        self._conf = {name: text for name, text in os.environ.items() if "SLURM_CONF" in name}
        settings = workflow.executor_settings
        # As an argument of sbatch, the command would pass through a shell that expands $ in paths.
        settings.pass_command_as_script = True
        settings.status_command = settings.array_jobs = None
        settings.jobname_prefix = settings.jobname_prefix or "dispboot"
        super().__init__(workflow, logger)

    def __post_init__(self) -> None:
        os.environ.update(self._conf)
        super().__post_init__()
        self._fallback_partition = os.environ.get("SBATCH_PARTITION", "")
        self._clusters: frozenset[str] = frozenset()

    @property
    def _run(self) -> Run:
        return Run(self.run_uuid, self._clusters)

    def additional_general_args(self) -> str:
        """Let the batch script run the job itself. The plugin would start it in a step of srun,
        which hides SLURM's variables from MPI.
        """
        return "--keep-going" if self.workflow.execution_settings.keep_going else ""

    def format_job_exec(self, job: Any) -> str:
        """Quote the command again, since a shell would expand Snakemake's double-quoted paths."""
        words = shlex.split(super().format_job_exec(job))
        return " ".join(word if word == "&&" else shlex.quote(word) for word in words)

    def get_account_arg(self, job: Any) -> Iterator[str]:
        """Pass the account to sbatch unchecked. The plugin's check fails without accounting."""
        accounts = str(job.resources.get("slurm_account") or "").replace(",", " ").split()
        yield f" -A {shlex.quote(accounts[0])}" if accounts else ""

    def run_job_pre(self, job: Any) -> None:
        self._clusters |= {_cluster_of(job)} - {""}
        if self._noted != self._run:
            self._noted = self._run
            earlier.note_run(self.out, self._run)
        for member in groups.members(job):
            # Its log and its benchmark will then show how far this attempt got.
            for record in filter(None, [*member.log, member.benchmark]):
                Path(record).unlink(missing_ok=True)
        _ask_for(job, self._request_of(job))
        self._last_news = time.monotonic()
        super().run_job_pre(job)

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        statuses = self._statuses(active_jobs) if active_jobs else {}
        for info in active_jobs:
            if statuses and self._settled(info, statuses[info.external_jobid]):
                self._last_news = time.monotonic()
            else:
                yield info
        self._submit_held()
        least = self.workflow.executor_settings.init_seconds_before_status_checks
        self.next_seconds_between_status_checks = pause(self._last_news, least)

    def report_job_submission(self, job_info: Any, **options: Any) -> None:
        super().report_job_submission(job_info, **options)
        self._held.note_accepted()
        self._submit_held()

    def report_job_error(self, job_info: Any, msg: str = "", **details: Any) -> None:
        job = job_info.job
        if refusal := re.search(r"message was '(.*?)'\.\n +sbatch call", msg, re.DOTALL):
            if self._held.hold(job, " ".join(refusal[1].split()), _cluster_of(job)):
                return
            msg = f"{causes.REFUSED}: {causes.last_words(refusal[1])}"
        granted = self._granted.pop(groups.key(job), None) if causes.is_refusal(msg) else None
        if granted:  # A QOS may allow less time than the partition does.
            self._requests[groups.key(job)] = granted
            job.attempt -= 1
        elif msg.startswith(causes.UNSTARTED):
            _give_up(job)
        super().report_job_error(job_info, msg, **details)

    def print_job_error(self, job_info: Any, msg: str, **details: Any) -> None:
        """Log one error for a whole group, with the cause where our logger looks for it."""
        groups.members(job_info.job)[0].log_error(cause=msg, **details)

    def handle_job_error(self, job: Any) -> None:
        if job.attempt > job.restart_times:
            groups.release_bystanders(job)

    def cancel_jobs(self, active_jobs: list[Any]) -> None:
        """Cancel by the run's name, since the list lacks jobs that are just being submitted."""
        self._job_submission_executor.shutdown(cancel_futures=True)
        try:
            self._run.cancel()
        except SlurmError as error:
            self.logger.error(f"The jobs named {self.run_uuid} were not cancelled: {error}")

    def shutdown(self) -> None:
        super().shutdown()
        with suppress(SlurmError):
            if self._noted and not self._run.live():
                earlier.forget_run(self.out)

    def _submit_held(self) -> None:
        """Submit one job that a full queue held back. If sbatch accepts it, the next follows."""
        if job := self._held.take():
            with suppress(RuntimeError):  # The run is being cancelled.
                self._job_submission_executor.submit(self.run_job, job)

    def _limits_of(self, job: Any) -> Limits:
        """Return the limits of the job's partition, with the memory by task if it asks so."""
        place = ("".join(shlex.split(self.get_partition_arg(job))[1:]), _cluster_of(job))
        with suppress(SlurmError):  # Then sbatch is the only judge.
            self._limits[place] = self._limits.get(place) or limits_of(*place)
        limits, resources = self._limits.get(place, Limits()), job.resources
        tasks = resources.get("tasks") if resources.get("mem_mb_per_cpu") else None
        return limits.per_task(tasks or 1, resources.get("nodes") or math.inf)

    def _request_of(self, job: Any) -> Request:
        if (key := groups.key(job)) not in self._requests:
            own = job.resources
            cores = own.get("cpus_per_task") or job.threads
            first = Request(own.get(_memory_key(job)) or 0, own.get("runtime") or 0, cores)
            self._requests[key] = first.fitted(self._limits_of(job))
        return self._requests[key]

    def _statuses(self, active_jobs: list[Any]) -> dict[str, Status]:
        """Return the status of each job by its number, or none while SLURM does not answer."""
        try:
            known, self._unanswered = self._run.queue(), False
        except SlurmError as error:
            if not self._unanswered:
                self.logger.warning(f"Waiting for SLURM to answer: {error}")
            self._unanswered = True
            return {}
        gone = [info.external_jobid for info in active_jobs if info.external_jobid not in known]
        return known | dict.fromkeys(gone, _FORGOTTEN) | (self._run.accounted(gone) if gone else {})

    def _settled(self, info: Any, status: Status) -> bool:
        """Report the job to Snakemake and return True, if it has ended."""
        job, log = info.job, info.aux["slurm_logfile"]
        if status.state == "PENDING":
            return self._is_given_up(info, status.reason)
        if not status.ended and status != _FORGOTTEN:
            return False
        # COMPLETED proves nothing: Snakemake exits 0 on a node where its inputs never appear.
        members, completed = groups.members(job), status.state == "COMPLETED"
        finished = [own for own in members if _has_finished(own, len(members) > 1)]
        if finished == members:
            self.report_job_success(info)
            if not self.workflow.executor_settings.keep_successful_logs:
                log.unlink(missing_ok=True)
            return True
        if completed or "unseen" in info.aux or (status == _FORGOTTEN and not causes.tail(log)):
            # Nothing says that it failed, and a shared file system may show its files late.
            since, status = info.aux.setdefault("unseen", (time.monotonic(), status))
            if time.monotonic() - since < self.workflow.execution_settings.latency_wait:
                return False
        self._report_failure(info, status, finished)
        return True

    def _is_given_up(self, info: Any, reason: str) -> bool:
        """Cancel a pending job and return True, if its reason says that it would wait for ever.

        The user is told once of any other unusual reason.
        """
        if waiting.is_hopeless(reason):
            with suppress(SlurmError):
                self._run.cancel(info.external_jobid)
                self.report_job_error(info, f"{causes.UNSTARTED}: {reason}")
                return True
        if not waiting.is_ordinary(reason) and reason not in self._told:
            self._told.add(reason)
            self.logger.warning(f"SLURM job {info.external_jobid} is waiting: {reason}")
        return False

    def _report_failure(self, info: Any, status: Status, finished: list[Any]) -> None:
        """Report a failed job. In a group, what finished is kept and what did not start waits."""
        whole, members = info.job, groups.members(info.job)
        request, limits = self._request_of(whole), self._limits_of(whole)
        left = [job for job in members if job not in finished]
        failed = [job for job in left if any(map(os.path.exists, job.log))]
        parts = {left[0]: whole}
        if len(members) > 1 and (finished or failed):
            parts = groups.split(self.workflow.scheduler, whole, finished + (failed or left[:1]))
        for job, part in parts.items():
            if job in finished:
                self.report_job_success(replace(info, job=part))
            else:
                self._report_part(replace(info, job=part), status, request, limits)

    def _report_part(self, info: Any, status: Status, request: Request, limits: Limits) -> None:
        """Report one job's failure with its cause, and raise its request if that was too small."""
        job, log = info.job, info.aux["slurm_logfile"]
        own, batch = causes.tail(next(map(Path, job.log), None)), causes.tail(log)
        shortage, sign = causes.shortage_of(status.state, f"{batch}\n{own}")
        following = request.raised(shortage, limits)
        self._requests[groups.key(job)] = following
        if shortage == "time":
            self._granted[groups.key(job)] = request
        cause = causes.cause_of(own, batch)
        if shortage:
            most = ", the most that its partition allows" if following == request else ""
            cause = f"it ran out of {shortage} at {request.amount(shortage)}{most}: {sign}"
            # More of the same time helps a solve that goes on from a checkpoint.
            if most and shortage == "memory":
                _give_up(job)
        elif not cause:
            reason = f" ({status.reason})" if status.reason not in ("", "None") else ""
            unseen = f", and {causes.NO_LOG} to {log.parent}: do the nodes share that folder?"
            cause = f"job {info.external_jobid} is {status.state}{reason} without its outputs"
            cause += "" if log.exists() else unseen
        self.report_job_error(info, cause, aux_logs=[str(log)])


def _give_up(job: Any) -> None:
    """Use up the job's attempts, so that Snakemake does not retry it."""
    job.attempt = job.restart_times + 1


def _has_finished(job: Any, in_a_group: bool) -> bool:
    """Tell whether a job has its outputs and its benchmark, which is written only on success.

    A later job of its group may have used and removed its temporary outputs.
    """
    kept = [file for file in job.output if not (in_a_group and file in job.temp_output)]
    files = [Path(file) for file in filter(None, [*kept, job.benchmark])]
    for folder in {file.parent for file in files}:
        with suppress(OSError):
            os.scandir(folder).close()  # NFS then forgets that a file was missing.
    return all(file.exists() for file in files)


def _cluster_of(job: Any) -> str:
    names = map(job.resources.get, ("cluster", "clusters", "slurm_cluster"))
    return str(next(filter(None, names), ""))


def _memory_key(job: Any) -> str:
    return "mem_mb_per_cpu" if job.resources.get("mem_mb_per_cpu") else "mem_mb"


def _ask_for(job: Any, request: Request) -> None:
    amounts = {"runtime": request.minutes, "cpus_per_task": request.cores}
    resources = dict(job.resources.items()) | amounts | {_memory_key(job): request.megabytes}
    job._resources = resources if job.is_group() else ResourceList(fromdict=resources)
