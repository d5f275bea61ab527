"""Compare a finished run with `dispboot plan`: estimate over measurement, least to most."""

import argparse
import json
from pathlib import Path

import pandas as pd

from dispboot.campaign.job import usage_file
from dispboot.campaign.plan import Plan
from dispboot.config.load import load_file

# Shorter jobs are mostly imports, and smaller outputs mostly headers.
LEAST_SECONDS, LEAST_BYTES = 5, 1e6


def ratios(plan):
    for job in plan.jobs.values():
        file = usage_file(plan.out, job.stage, job.key)
        if not file.exists() or (used := json.loads(file.read_text()))["seconds"] < LEAST_SECONDS:
            continue
        disk = sum(
            path.stat().st_size for name in job.outputs if (path := plan.out / name).exists()
        )
        yield {
            "stage": job.stage,
            "time": job.cost.seconds / used["cpu_seconds"],
            "memory": job.cost.memory / used["memory"],
            "disk": job.cost.disk / disk if disk > LEAST_BYTES else float("nan"),
        }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", type=Path)
    parser.add_argument("out", type=Path, help="the run's results folder, with one thread a job")
    options = parser.parse_args()
    jobs = pd.DataFrame(ratios(Plan(load_file(options.config), options.out)))
    if jobs.empty:
        parser.error(f"no job in {options.out} took {LEAST_SECONDS} s")
    print(jobs.groupby("stage").agg(["min", "max"]).round(2))


if __name__ == "__main__":
    main()
