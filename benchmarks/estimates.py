"""Compare a finished run with `dispboot plan`: estimate over measurement, least to most."""

import argparse
from pathlib import Path

import pandas as pd
from measured import measured

from dispboot.campaign.campaign import Campaign
from dispboot.config.load import load_file

# Shorter jobs are mostly imports, and smaller outputs mostly headers.
LEAST_SECONDS, LEAST_BYTES = 5, 1e6


def ratios(campaign):
    for job, used in measured(campaign):
        if used["s"] < LEAST_SECONDS:
            continue
        disk = sum(path.stat().st_size for path in job.files if path.exists())
        yield {
            "stage": job.stage.name,
            "time": job.cost.seconds / used["s"],
            "memory": job.cost.memory / (used["max_rss"] * 2**20),
            "disk": job.cost.disk / disk if disk > LEAST_BYTES else float("nan"),
        }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", type=Path)
    parser.add_argument("out", type=Path, help="the run's results folder, with one thread a job")
    options = parser.parse_args()
    jobs = pd.DataFrame(ratios(Campaign(load_file(options.config), options.out)))
    if jobs.empty:
        parser.error(f"no job in {options.out} took {LEAST_SECONDS} s")
    print(jobs.groupby("stage").agg(["min", "max"]).round(2))


if __name__ == "__main__":
    main()
