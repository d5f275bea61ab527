"""What a campaign's jobs are expected to take, and what they took."""

import shutil
from collections.abc import Iterable
from pathlib import Path

import psutil

from dispboot.campaign.plan import Job, Plan
from dispboot.errors import DispbootError
from dispboot.units import bytes_text, duration_text


def pending(plan: Plan) -> list[Job]:
    """The jobs with an output that is not there yet."""
    return [
        job
        for job in plan.jobs.values()
        if not all((plan.out / path).exists() for path in job.outputs)
        and not (job.final and (plan.out / job.final).exists())
    ]


def expected_table(jobs: Iterable[Job]) -> list[list[str]]:
    stages: dict[str, list[Job]] = {}
    for job in jobs:
        stages.setdefault(job.stage, []).append(job)
    stages["all"] = [job for group in stages.values() for job in group]
    return [["stage", "jobs", "core time", "longest job", "memory of a job", "disk"]] + [
        [
            stage,
            str(len(group)),
            duration_text(sum(job.cost.seconds for job in group)),
            duration_text(max(job.cost.seconds for job in group)),
            bytes_text(max(job.cost.memory for job in group)),
            bytes_text(sum(job.cost.disk for job in group)),
        ]
        for stage, group in stages.items()
    ]


def check_fits(plan: Plan, local: bool) -> None:
    """Refuse work that needs more disk than is free or, on this machine, more memory."""
    jobs = pending(plan)
    largest = max(jobs, key=lambda job: job.cost.memory, default=None)
    memory = psutil.virtual_memory().total
    if local and largest and largest.cost.memory > memory:
        raise DispbootError(
            f"a {largest.stage} job needs about {bytes_text(largest.cost.memory)} of memory and "
            f"this machine has {bytes_text(memory)}: lower the truncation or use a cluster"
        )
    needs: dict[int, tuple[Path, float]] = {}
    for job in jobs:
        shared = job.context.get("shared")
        if shared and Path(shared, *job.outputs[0].parts[1:]).exists():
            continue
        folder = Path(shared or plan.out).absolute()
        existing = next(path for path in (folder, *folder.parents) if path.exists())
        device = existing.stat().st_dev
        needs[device] = (existing, needs.get(device, (existing, 0))[1] + job.cost.disk)
    for folder, needed in needs.values():
        if needed > (free := shutil.disk_usage(folder).free):
            raise DispbootError(
                f"the campaign needs about {bytes_text(needed)} of disk and {folder} has "
                f"{bytes_text(free)} free"
            )
