"""What a campaign is expected to take, and whether this machine has it."""

import math
import shutil
from collections.abc import Iterable
from pathlib import Path

import psutil

from dispboot import limits
from dispboot.campaign import stages
from dispboot.campaign.campaign import Campaign
from dispboot.campaign.job import Job
from dispboot.errors import DispbootError
from dispboot.ladder.deciding import cost_text
from dispboot.units import bytes_text, duration_text

# `dispboot run` and Snakemake hold about this much of the memory that the jobs' cgroup allows.
_OWN_BYTES = 300e6
_SEARCHES = ("outer_bound", "outer_sweep", "inner_bound", "inner_sweep")
_SOLVES = ("bound", "sweep", "sdpb")
# The stages that can use several cores, each with those that may run at the same time.
BESIDE = {
    "program": _SEARCHES,
    "bound": _SEARCHES + _SOLVES,
    "audit": (*_SEARCHES, "sweep"),
    "outer_bound": ("program", *_SEARCHES, *_SOLVES),
    "inner_bound": ("program", *_SEARCHES, *_SOLVES),
    "proof": (*_SEARCHES, *_SOLVES),
}


def expected_table(jobs: Iterable[Job]) -> list[list[str]]:
    """Return the table of `dispboot plan`, with its header."""
    groups: dict[str, list[Job]] = {}
    for job in jobs:
        groups.setdefault(job.stage.name, []).append(job)
    groups["all"] = [job for group in groups.values() for job in group]
    return [["stage", "jobs", "core time", "longest job", "memory of a job", "disk"]] + [
        [
            stage,
            str(len(group)),
            duration_text(sum(job.cost.seconds for job in group)),
            duration_text(max(job.cost.seconds for job in group)),
            bytes_text(max(job.cost.memory for job in group)),
            bytes_text(sum(job.cost.disk for job in group)),
        ]
        for stage, group in groups.items()
    ]


def ladder_lines(campaign: Campaign) -> list[str]:
    """Return what `dispboot plan` says of the ladders, below its table."""
    ladders = campaign.ladders.items()
    is_open = any(not climbing.outcome.was_current for _, climbing in ladders)
    lines = ["these are the jobs that are known so far; a ladder may add further steps"] * is_open
    return lines + [f"{name}: {cost_text(climbing.climb)}" for name, climbing in ladders]


def check_fits(campaign: Campaign, local: bool) -> None:
    """Refuse work that needs more disk than is free or, on this machine, more memory."""
    jobs = [job for job in campaign.known_jobs() if not job.was_current]
    if local and jobs:
        _check_memory(max(jobs, key=lambda job: job.cost.memory))
    needs: dict[int, tuple[Path, float]] = {}
    for job in jobs:
        shared = campaign.config.tables.folder if job.stage is stages.TABLE else None
        if shared and Path(shared, *job.files[0].parts[-2:]).exists():
            continue
        folder = Path(shared or campaign.out).absolute()
        existing = next(path for path in (folder, *folder.parents) if path.exists())
        device = existing.stat().st_dev
        needs[device] = (existing, needs.get(device, (existing, 0))[1] + job.cost.disk)
    for folder, needed in needs.values():
        if needed > (free := shutil.disk_usage(folder).free):
            raise DispbootError(
                "the disk is too full, so free some space or choose another folder: the campaign "
                f"needs about {bytes_text(needed)} of disk and {folder} has "
                f"{bytes_text(free) if free >= 2**20 else f'{free // 2**10} KiB'} free"
            )


def usable_memory() -> tuple[float, str]:
    """Return the bytes that the local jobs may have between them, and what limits them."""
    total, cap = psutil.virtual_memory().total, limits.group_cap()
    if cap and cap.size < total:
        return cap.size - _OWN_BYTES, f"{cap}, {bytes_text(_OWN_BYTES)} of which Snakemake takes"
    return total, f"this machine has {bytes_text(total)}"


def most_threads(job: Job) -> float:
    """Return how many threads fit beside the job's data, under a ulimit on each process."""
    if not (cap := limits.process_cap()):
        return math.inf
    return 1 + (cap.size - limits.UNTOUCHED - job.cost.memory) // limits.UNTOUCHED_BY_A_THREAD


def seconds_side_by_side(campaign: Campaign, stage: str) -> float:
    """Return the work that is left in a stage and in those that can run at the same time."""
    jobs = (job for job in campaign.known_jobs() if job.stage.name in {stage, *BESIDE[stage]})
    return sum(job.cost.seconds for job in jobs if not job.is_done)


def _check_memory(job: Job) -> None:
    memory, limit = usable_memory()
    if job.cost.memory > memory:
        needed, step = job.cost.memory, "use a cluster"
    elif most_threads(job) < 1:
        needed, step = job.cost.memory + limits.UNTOUCHED, "raise the limit"
        limit = str(limits.process_cap())
    else:
        return
    raise DispbootError(
        f"a {job.stage.name} job needs about {bytes_text(needed)} of memory and {limit}: "
        f"lower the truncation or {step}"
    )
