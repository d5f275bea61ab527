"""Which small jobs share one job of a cluster, where starting a job costs more than they do."""

from dispboot.campaign import stages
from dispboot.campaign.campaign import Campaign
from dispboot.campaign.job import Job

# A group's jobs run one after another, so it ends at this many jobs or this much expected work.
_GROUP_JOBS, _GROUP_SECONDS = 40, 300
# A longer job is worth its own wait in the queue. For a shard the limit is lower, since outside a
# group it can use MPI. All four numbers are choices.
_SMALL_SECONDS, _SMALL_TABLE_SECONDS = 60, 10


def groups_of(campaign: Campaign) -> dict[Job, str]:
    """Return the group of each small job. A group is an unbroken run, so none waits for itself."""
    groups: dict[Job, str] = {}
    run: list[Job] = []
    for job in (job for job in campaign.jobs if not job.stage.is_local):
        full = len(run) == _GROUP_JOBS or sum(own.cost.seconds for own in run) > _GROUP_SECONDS
        if full or (run and run[0].study != job.study):
            run = []
        run = [*run, job] if _is_small(campaign, job) else []
        if run:
            groups[job] = groups.get(run[0], f"small_{len(groups)}")
    return groups


def _is_small(campaign: Campaign, job: Job) -> bool:
    if job.stage is stages.TABLE:
        return campaign.config.tables.ranks in (None, 1) and job.cost.seconds < _SMALL_TABLE_SECONDS
    return job.stage not in stages.SDPB and job.cost.seconds < _SMALL_SECONDS
