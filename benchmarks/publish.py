"""Copy a run's small files, pictures and certificates to results/published, with its times."""

import argparse
import shutil
from pathlib import Path

import pandas as pd
from measured import measured
from PIL import Image

from dispboot.campaign.campaign import Campaign
from dispboot.config.load import load_file
from dispboot.tables.typeset import markdown
from dispboot.units import bytes_text, duration_text

PUBLISHED = Path(__file__).parents[1] / "results" / "published"
LARGEST_TABLE = 80_000


def copy_picture(source, target):
    """With a palette, which takes a third of the room."""
    with Image.open(source) as picture:
        picture.convert("RGB").quantize(method=Image.Quantize.MEDIANCUT).save(target, optimize=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", type=Path, help="relative to the project's root")
    parser.add_argument("out", type=Path, help="the run's results folder")
    options = parser.parse_args()
    name = options.config.stem
    target = PUBLISHED / name
    shutil.rmtree(target, ignore_errors=True)
    config = load_file(options.config)
    for study in config.studies:
        (target / study).mkdir(parents=True)
        for file in (options.out / study).glob("*.*"):
            small = file.suffix in (".csv", ".md", ".yaml") and file.stat().st_size < LARGEST_TABLE
            if small:
                shutil.copyfile(file, target / study / file.name)
            elif file.suffix == ".png":
                copy_picture(file, target / study / file.name)
        if (certificates := options.out / study / "certificates").is_dir():
            hidden = shutil.ignore_patterns(".*")
            shutil.copytree(certificates, target / study / certificates.name, ignore=hidden)

    used = measured(Campaign(config, options.out))
    jobs = pd.DataFrame({"stage": job.stage.name, **row} for job, row in used)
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
