"""Which small jobs share one job of a cluster, where starting a job costs more than they do."""

from collections import defaultdict
from graphlib import TopologicalSorter

from dispboot.campaign.plan import Job, Plan

Name = tuple[str, str]

_GROUP_JOBS = 40
_SMALL_SECONDS = 60
_GROUP_SECONDS = 300
_SMALL_TABLE_SECONDS = 10
# A job with a container of its own, and those that stay on the login node.
_ALONE = ("sdpb", "resolved_config", "report")


def groups_of(plan: Plan) -> dict[Name, str]:
    """No group waits for itself: leaving a study, or passing a job that is alone, starts an era."""
    makers = {path: name for name, job in plan.jobs.items() for path in job.outputs}
    needs = {
        name: [makers[path] for path in job.inputs if path in makers]
        for name, job in plan.jobs.items()
    }
    owners = {n: job.key.split("/")[0] for n, job in plan.jobs.items() if _is_small(plan, job)}
    eras: dict[Name, int] = {}
    members: dict[tuple[str, int], list[Name]] = defaultdict(list)
    for name in TopologicalSorter(needs).static_order():
        owner = owners.get(name)
        eras[name] = max((eras[n] + (owners.get(n) != owner) for n in needs[name]), default=0)
        if owner:
            members[owner, eras[name]].append(name)

    groups: dict[Name, str] = {}
    for number, names in enumerate(members.values()):
        part, count, seconds = 0, 0, 0.0
        for name in names:
            if count == _GROUP_JOBS or seconds > _GROUP_SECONDS:
                part, count, seconds = part + 1, 0, 0.0
            groups[name] = f"small_{number}_{part}"
            count, seconds = count + 1, seconds + plan.jobs[name].cost.seconds
    return groups


def _is_small(plan: Plan, job: Job) -> bool:
    if job.stage == "table":
        return plan.config.tables.ranks in (None, 1) and job.cost.seconds < _SMALL_TABLE_SECONDS
    return job.stage not in _ALONE and job.cost.seconds < _SMALL_SECONDS
