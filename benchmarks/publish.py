"""Copy a finished run's small tables and pictures to results/published, with what it took."""

import argparse
import json
import shutil
from pathlib import Path

import pandas as pd

from dispboot.config.load import load_file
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

    jobs = pd.DataFrame(json.loads(f.read_text()) for f in options.out.glob("logs/**/*.usage.json"))
    stages = pd.DataFrame(
        {
            "stage": stage,
            "jobs": len(rows),
            "processor time": duration_text(rows["cpu_seconds"].sum()),
            "peak memory": bytes_text(rows["memory"].max()),
        }
        for stage, rows in [*jobs.groupby("stage"), ("all", jobs)]
    )
    command = f"dispboot run {options.config.as_posix()} --out results/{name}"
    (target / "README.md").write_text(f"# {name}\n\n    {command}\n\n{markdown(stages)}")


if __name__ == "__main__":
    main()
