"""What a campaign is expected to take, and whether this machine has it."""

import shutil
from collections.abc import Iterable
from pathlib import Path

import psutil

from dispboot.campaign.campaign import Campaign
from dispboot.campaign.result import Result
from dispboot.errors import DispbootError
from dispboot.units import bytes_text, duration_text


def expected_table(jobs: Iterable[Result]) -> list[list[str]]:
    stages: dict[str, list[Result]] = {}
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


def check_fits(campaign: Campaign, local: bool) -> None:
    """Refuse work that needs more disk than is free or, on this machine, more memory."""
    jobs = [result for result in campaign.results if not result.was_current]
    largest = max(jobs, key=lambda job: job.cost.memory, default=None)
    memory = psutil.virtual_memory().total
    if local and largest and largest.cost.memory > memory:
        raise DispbootError(
            f"a {largest.stage} job needs about {bytes_text(largest.cost.memory)} of memory and "
            f"this machine has {bytes_text(memory)}: lower the truncation or use a cluster"
        )
    needs: dict[int, tuple[Path, float]] = {}
    for job in jobs:
        shared = campaign.config.tables.folder if job.stage == "table" else None
        if shared and Path(shared, *job.files[0].parts[-2:]).exists():
            continue
        folder = Path(shared or campaign.out).absolute()
        existing = next(path for path in (folder, *folder.parents) if path.exists())
        device = existing.stat().st_dev
        needs[device] = (existing, needs.get(device, (existing, 0))[1] + job.cost.disk)
    for folder, needed in needs.values():
        if needed > (free := shutil.disk_usage(folder).free):
            raise DispbootError(
                f"the campaign needs about {bytes_text(needed)} of disk and {folder} has "
                f"{bytes_text(free)} free"
            )
