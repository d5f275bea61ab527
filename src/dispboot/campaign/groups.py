"""Which small jobs share one job of a cluster, where starting a job costs more than they do.

A *group* waits in the queue once, and runs its jobs one after another on one core. It starts when
all its inputs are there, and its outputs count when it ends. So a group saves waits in the queue,
but delays its own jobs and those that need them.

That delay is measured against an *ideal* run, which has no queue and a core for each job. The jobs
of one problem are put together for as long as no job falls more than `_PATIENCE` behind. Groups
that are still very short are then joined. All others run side by side, as far as their needs allow.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field

from dispboot.campaign import stages
from dispboot.campaign.campaign import Campaign
from dispboot.campaign.job import Job
from dispboot.methods.problem import Problem

# The numbers below are choices. They decide where a job runs, and never a result.
# These seconds are about what a further job costs on an idle cluster, to start and be seen to end.
_PATIENCE = 20
# A group ends at this many jobs or this many seconds of expected work.
_GROUP_JOBS, _GROUP_SECONDS = 40, 300
# A longer job is worth its own wait in the queue. For a shard the limit is lower, since outside a
# group it can use MPI.
_SMALL_SECONDS, _SMALL_TABLE_SECONDS = 60, 10


def groups_of(campaign: Campaign) -> dict[Job, str]:
    """Return the name of the group of each small job."""
    schedule = _Schedule(campaign)
    for job in sorted(campaign.jobs, key=schedule.begins.__getitem__):
        schedule.place(job)
    groups = enumerate(_joined(schedule.groups))
    return {job: f"small_{number}" for number, group in groups for job in group.jobs}


@dataclass(eq=False)
class _Group:
    """A group as it is being filled. Its times are seconds from the start of the ideal run.

    Its `depth` is the number of waits in the queue up to its start, its own included. It needs only
    groups of smaller depth, so it never waits for itself.
    """

    batch: Hashable  # Only jobs of one batch share a group.
    depth: int
    begin: float
    is_small: bool  # If not, it stands for one job that runs on its own.
    seconds: float = 0.0
    problem: Problem | None = None
    jobs: list[Job] = field(default_factory=list)
    followers: set[Job] = field(default_factory=set)  # the jobs outside that need one inside


class _Schedule:
    """The `groups` of the small jobs that have been placed. `begins` has each job's ideal start."""

    def __init__(self, campaign: Campaign) -> None:
        self._campaign, self._certain = campaign, set(campaign.certain_jobs)
        self.groups: list[_Group] = []
        self.begins: dict[Job, float] = {}
        self._followers: dict[Job, set[Job]] = defaultdict(set)
        self._group_of: dict[Job, _Group] = {}
        self._by_problem: dict[Problem | None, list[_Group]] = defaultdict(list)
        for job in campaign.jobs:
            self.begins[job] = max(map(self._ideal_end, job.needed), default=0.0)
            for needed in job.needed:
                self._followers[needed].add(job)

    def place(self, job: Job) -> None:
        """Put a job into a group, or on its own. The jobs that it needs must have been placed."""
        before = dict.fromkeys(self._group_of[needed] for needed in job.needed)
        depth = max((group.depth for group in before), default=0) + (not job.stage.is_local)
        # Where a group fails as a whole, one study's failure must not take another study with it.
        study = job.study if len(self._campaign.studies) > 1 else ""
        problems = {group.problem for group in before} - {None}
        problem = job.arguments.get("problem") or (problems.pop() if len(problems) == 1 else None)
        # A later rung of a ladder may never be asked for, so its jobs keep to themselves.
        batch = (study, None if job in self._certain else problem or job)
        own = _Group(batch, depth, self.begins[job], _is_small(self._campaign, job))
        # A table and a summary may belong to no one problem, and then go with any.
        loose = [group for group in before if not (problem and group.problem)]
        related = [*self._by_problem[problem], *loose] if own.is_small else []
        fitting = (group for group in related if group.batch == batch and self._fits(job, group))
        group = self._group_of[job] = next(fitting, own)
        if group is own and own.is_small:
            self.groups.append(own)
        if problem and not group.problem:
            group.problem = problem
            self._by_problem[problem].append(group)
        group.seconds = self._end_with(job, group) - group.begin
        group.jobs.append(job)
        group.followers |= self._followers[job]
        group.followers.discard(job)

    def _fits(self, job: Job, group: _Group) -> bool:
        """Return whether a job can join a group, without delaying itself or others too much."""
        is_full = len(group.jobs) == _GROUP_JOBS or group.seconds > _GROUP_SECONDS
        is_late = group.begin + group.seconds > self.begins[job] + _PATIENCE
        if is_full or is_late or not group.is_small:
            return False
        outside = [needed for needed in job.needed if self._group_of[needed] is not group]
        end = self._end_with(job, group)
        return (
            all(self._group_of[needed].depth < group.depth for needed in outside)
            and all(self._ideal_end(needed) <= group.begin + _PATIENCE for needed in outside)
            and all(end <= self.begins[other] + _PATIENCE for other in group.followers - {job})
        )

    def _end_with(self, job: Job, group: _Group) -> float:
        return max(group.begin + group.seconds, self.begins[job]) + job.cost.seconds

    def _ideal_end(self, job: Job) -> float:
        return self.begins[job] + job.cost.seconds


def _joined(groups: list[_Group]) -> list[_Group]:
    """Join groups of one batch and depth, if they can all end within `_PATIENCE` of their start.

    The groups must be in the order of their starts. Those of one depth do not need each other.
    """
    joined: list[_Group] = []
    latest: dict[tuple[Hashable, int], _Group] = {}
    for group in groups:
        other = latest.get((group.batch, group.depth))
        if (
            other
            and len(other.jobs) + len(group.jobs) <= _GROUP_JOBS
            and group.begin - other.begin + other.seconds + group.seconds <= _PATIENCE
        ):
            other.jobs += group.jobs
            other.seconds += group.seconds
        else:
            joined.append(group)
            if group.seconds < _PATIENCE:
                latest[group.batch, group.depth] = group
    return joined


def _is_small(campaign: Campaign, job: Job) -> bool:
    if job.stage is stages.TABLE:
        return campaign.config.tables.ranks in (None, 1) and job.cost.seconds < _SMALL_TABLE_SECONDS
    is_apart = job.stage.is_local or job.stage in stages.SDPB
    return not is_apart and job.cost.seconds < _SMALL_SECONDS
