"""Take a group apart during a run, so that a failure is one job's."""

from collections.abc import Iterable
from typing import Any

from snakemake.jobs import GroupJob


def members(job: Any) -> list[Any]:
    """In an order in which they can run."""
    return list(job) if job.is_group() else [job]


def key(job: Any) -> frozenset:
    """The same for a job as for a group of that job alone."""
    return frozenset(members(job))


def split(scheduler: Any, group: Any, ran: Iterable[Any]) -> dict[Any, Any]:
    """For each member that ran, a running job that awaits its report. The others wait again."""
    dag = group.dag
    with scheduler._lock:
        scheduler.running.remove(group)
        dag._running.remove(group)
        scheduler._free_resources(group)
        alone = _ungroup(group)
        parts = {job: alone[job] for job in ran}
        for part in parts.values():
            part.attempt = group.attempt
        scheduler.running.update(parts.values())
        dag.register_running(set(parts.values()))
        scheduler.update_available_resources(parts.values())
        dag.update_ready(alone)
    return parts


def release_bystanders(failed: Any) -> None:
    """A group waits for all that its members need, even those that need nothing that failed."""
    dag = failed.dag
    blocked = dag.bfs(dag.depending, *members(failed), stop=lambda job: not dag.needrun(job))
    for group in {dag._group[job] for job in blocked if job in dag._group} - {failed}:
        dag.update_ready(_ungroup(group))


def _ungroup(group: Any) -> dict[Any, Any]:
    """A job cannot leave its rule's group, so each gets one of its own."""
    limits = group.global_resources
    alone = {job: GroupJob(group.groupid, frozenset([job]), limits) for job in group}
    for part in alone.values():
        part.finalize()
    group.dag._group.update(alone)
    return alone
