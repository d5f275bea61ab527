"""The running Snakemake, as the workflow asks and steers it.

The files of the workflow never touch Snakemake's own `workflow` object. They use an `Engine`, so
that what Snakemake does not document is used here alone. `contract` lists those parts.
"""

import asyncio
import re
import threading
from collections.abc import Callable, Container, Iterable
from pathlib import Path
from typing import Any

from snakemake.dag import DAG
from snakemake.scheduling.job_scheduler import JobScheduler

# These resources name something at a site, such as a partition.
_NAMES = ("slurm_partition", "slurm_account", "slurm_cluster", "clusters", "qos", "constraint")


class Engine:
    """Make one while the workflow is read, from its `workflow` object and its `globals()`."""

    def __init__(self, workflow: Any, namespace: dict[str, Any]) -> None:
        self._workflow, self._namespace = workflow, namespace
        # This is False if another workflow has imported ours, and so owns the command line.
        self.is_on_its_own: bool = workflow.modifier.is_main_snakefile()
        # This is False within a job of a cluster, which reads the workflow again.
        self.is_main: bool = workflow.is_main_process

    @property
    def command_line(self) -> tuple[list[Path], dict[str, Any]]:
        """Return the files of --configfile and the settings of --config."""
        if not self.is_on_its_own:
            return [], {}
        return self._workflow.overwrite_configfiles, self._workflow.config_settings.config or {}

    @property
    def is_for_real(self) -> bool:
        """Tell whether this process will start jobs. That is known once the planning has begun."""
        own = self._workflow
        return own.executor_plugin is not None and self.is_main and not (own.dryrun or own.touch)

    @property
    def is_forcing(self) -> bool:
        settings = self._workflow.dag_settings
        return bool(settings.forcerun or settings.forceall or settings.forcetargets)

    @property
    def is_local(self) -> bool:
        """Tell whether this process runs its jobs itself, and does not submit them."""
        return bool(self._workflow.local_exec)

    @property
    def is_on_a_node(self) -> bool:
        return bool(self._workflow.remote_exec)

    @property
    def is_verbose(self) -> bool:
        return bool(self._workflow.output_settings.verbose)

    @property
    def uses_slurm(self) -> bool:
        return self._workflow.executor_plugin.name == "slurm"

    @property
    def cores(self) -> int:
        return self._workflow.resource_settings.cores or 1

    @property
    def container_arguments(self) -> str:
        return self._workflow.deployment_settings.apptainer_args or ""

    def default_resource(self, name: str) -> Any:
        """Return what the profile gives for it, as written."""
        return self._workflow.resource_settings._parsed_default_resources.get(name).raw

    def keep_names_as_text(self) -> None:
        """Keep the names of partitions and accounts as they are written.

        Snakemake would evaluate them as Python, where `all` is a function and `2026-1` is 2025.
        """
        settings = self._workflow.resource_settings
        for own in (
            settings._parsed_default_resources,
            *settings._parsed_overwrite_resources.values(),
        ):
            for name in _NAMES:
                if re.fullmatch(r"[\w.,+&|-]+", text := str(own.get(name).raw or "")):
                    own[name] = text

    def leave_promptly(self) -> None:
        """Let a finished run exit without waiting for the timers of the scheduler's rate limit.

        Only the newest timer is kept. Each one that fires makes the scheduler start another, so
        every finished job would otherwise add a timer for the rest of the run.
        """
        timers: list[threading.Timer] = []

        def wake_later(scheduler: Any, seconds: float) -> None:
            while timers:
                timers.pop().cancel()
            timers.append(timer := threading.Timer(seconds, scheduler._open_jobs.release))
            timer.daemon = True
            timer.start()

        JobScheduler._schedule_reevalutation = wake_later

    def use_our_executor(self, out: Path) -> None:
        from dispboot_snakemake.executor import Executor

        Executor.out, self._workflow.executor_plugin.executor = out, Executor

    def take_turns_in(self, groups: Iterable[str]) -> None:
        """Let these groups hold unrelated jobs, which run one by one if they each take a `turn`.

        The line `group-components: [small=1000]` of the default profile permits that.
        """
        self._workflow.parent_groupids.update(dict.fromkeys(groups, "small"))
        self._workflow.register_resource("turn", 1)

    def before_planning(self, prepare: Callable[[], None]) -> None:
        """Call `prepare` once, before any input function of our rules, if one of them is needed.

        Snakemake's own hook `onstart` would be too late, and is ignored in an imported workflow.
        """
        new_job, waiting = DAG.new_job, [prepare]

        async def preparing(dag: Any, rule: Any, *others: Any, **options: Any) -> Any:
            if waiting and rule.module_globals is self._namespace:
                waiting.pop()()
            return await new_job(dag, rule, *others, **options)

        DAG.new_job = preparing

    def after_planning(self, redone: Callable[[list[str]], Iterable[Path]]) -> None:
        """Call `redone` with the outputs of the jobs that the targets involve, each once.

        It may move files, since Snakemake has yet to decide which of those jobs run. It returns the
        files that must be made again whatever their dates. A checkpoint can bring further jobs, and
        then it is called again.
        """
        update_needrun, seen = DAG.update_needrun, set[str]()

        async def deciding(dag: Any, *others: Any, **options: Any) -> None:
            if self.is_main and (new := {f for job in dag.jobs for f in job.output} - seen):
                seen.update(new)
                dag.forcefiles.update(map(str, redone(list(new))))
                self._workflow.iocache.clear()
                # That keeps the list of folders that were read, whose files would count as missing.
                self._workflow.iocache.exists_local.has_inventory.clear()
            await update_needrun(dag, *others, **options)

        DAG.update_needrun = deciding

    def after_a_checkpoint(self, call: Callable[[], None]) -> None:
        """Call `call` whenever a checkpoint has changed the jobs of a run."""
        postprocess = DAG.postprocess_after_update

        async def calling(dag: Any) -> None:
            await postprocess(dag)
            call()

        DAG.postprocess_after_update = calling

    def keep_groups_through_checkpoints(self) -> None:
        """Group only the new jobs when a checkpoint brings some.

        Snakemake would form all groups again. A group that is running, or one that was taken apart
        after a failure (see `groups`), could then be submitted a second time with other members.
        """
        update_groups = DAG.update_groups

        def keeping(dag: Any) -> None:
            begun, present = dag._running or dag._finished, set(dag.jobs)
            kept = {j: own for j, own in dag._group.items() if begun and present.issuperset(own)}
            names = {job: job.group for job in kept}
            # Under a name of its own, a job draws no other into its group.
            for number, job in enumerate(kept):
                job.group = f"kept_{number}"
            update_groups(dag)
            for job, name in names.items():
                job.group = name
            dag._group.update(kept)

        DAG.update_groups = keeping

    def spare_checks(self, outputs: Container[str]) -> None:
        """Exempt the jobs with these outputs from two checks that would fail them wrongly.

        Snakemake takes a name that repeats a letter 20 times for a sign of an endless recursion.
        And to protect reruns by date, it fails a job whose input is dated in the future.
        """
        periodic, by_date = DAG.check_periodic_wildcards, DAG.check_output_mtime

        def is_ours(job: Any) -> bool:
            return any(file in outputs for file in job.output)

        DAG.check_periodic_wildcards = lambda dag, job: None if is_ours(job) else periodic(dag, job)
        DAG.check_output_mtime = lambda dag, job, files: (
            asyncio.sleep(0) if is_ours(job) else by_date(dag, job, files)
        )

    def jobs_to_run(self) -> dict[int, str]:
        """Return the first output of each job that will run, by its number in the log."""
        return {job.jobid: next(iter(job.output), "") for job in self._workflow.dag.needrun_jobs()}

    def images_to_run(self) -> set[str]:
        jobs = self._workflow.dag.needrun_jobs()
        return {job.container_img_path for job in jobs if job.container_img}

    def start_no_more_jobs(self) -> None:
        self._workflow.scheduler.exit_gracefully()
