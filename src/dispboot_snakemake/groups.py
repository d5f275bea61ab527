"""Take a group apart during a run, so that a failure is one job's."""

from collections.abc import Iterable
from typing import Any

from snakemake.jobs import GroupJob


def members(job: Any) -> list[Any]:
    """Return the jobs of a group in an order in which they can run, or the one job."""
    return list(job) if job.is_group() else [job]


def key(job: Any) -> frozenset:
    """Return a key that is the same for a job as for a group of that job alone."""
    return frozenset(members(job))


def split(scheduler: Any, group: Any, ran: Iterable[Any]) -> dict[Any, Any]:
    """Return, for each member that ran, a running job of its own. The others wait again."""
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
    """Take apart the groups that wait for a failed job, so that their other members can run."""
    dag = failed.dag
    blocked = dag.bfs(dag.depending, *members(failed), stop=lambda job: not dag.needrun(job))
    for group in {dag._group[job] for job in blocked if job in dag._group} - {failed}:
        dag.update_ready(_ungroup(group))


def _ungroup(group: Any) -> dict[Any, Any]:
    """Give each member a group of its own, since a job of a grouped rule must have one."""
    limits = group.global_resources
    alone = {job: GroupJob(group.groupid, frozenset([job]), limits) for job in group}
    for part in alone.values():
        part.finalize()
    group.dag._group.update(alone)
    return alone
