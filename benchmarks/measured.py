"""What Snakemake measured of a finished campaign's jobs."""

from pathlib import Path

import pandas as pd


def measured(campaign):
    """Each result with its benchmark, and so no job that the config no longer has."""
    for result in campaign.jobs:
        place = result.wildcards
        if result.stage == "table":
            name = f"{place['table']}/{result.files[0].stem}"
        else:
            folders = ("study", "case", "outer")
            own = [value for key, value in place.items() if key not in folders]
            name = Path(*(place.get(key, "") for key in folders), "-".join(own))
        if (file := campaign.out / "logs" / result.stage / f"{name}.tsv").exists():
            yield result, pd.read_csv(file, sep="\t").iloc[-1]
