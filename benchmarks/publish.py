"""Copy a run's small tables, pictures and certificates to results/published, with its times."""

import argparse
import shutil
from pathlib import Path

import pandas as pd

from dispboot.config.load import load_file
from dispboot.plots.report import benchmarks
from dispboot.plots.typeset import markdown
from dispboot.units import bytes_text, duration_text

PUBLISHED = Path(__file__).parents[1] / "results" / "published"
LARGEST_TABLE = 60_000


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", type=Path, help="relative to the project's root")
    parser.add_argument("out", type=Path, help="the run's results folder")
    options = parser.parse_args()
    name = options.config.stem
    target = PUBLISHED / name
    shutil.rmtree(target, ignore_errors=True)
    for study in load_file(options.config).studies:
        (target / study).mkdir(parents=True)
        for file in (options.out / study).glob("*.*"):
            small = file.suffix in (".csv", ".md") and file.stat().st_size < LARGEST_TABLE
            if small or file.suffix == ".png":
                shutil.copyfile(file, target / study / file.name)
        if (certificates := options.out / study / "certificates").is_dir():
            hidden = shutil.ignore_patterns(".*")
            shutil.copytree(certificates, target / study / certificates.name, ignore=hidden)

    jobs = pd.concat(
        pd.DataFrame(own).assign(stage=stage)
        for stage, own in benchmarks(options.out / "logs").items()
    )
    stages = pd.DataFrame(
        {
            "stage": stage,
            "jobs": len(rows),
            "time": duration_text(rows["s"].sum()),
            "peak memory": bytes_text(rows["max_rss"].max() * 2**20),
        }
        for stage, rows in [*jobs.groupby("stage"), ("all", jobs)]
    )
    command = f"dispboot run {options.config.as_posix()} --out results/{name}"
    (target / "README.md").write_text(f"# {name}\n\n    {command}\n\n{markdown(stages)}")


if __name__ == "__main__":
    main()
