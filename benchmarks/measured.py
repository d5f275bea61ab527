"""What Snakemake measured of a finished campaign's jobs."""

import pandas as pd


def measured(campaign):
    """Each job with its benchmark, and so none that the config no longer has."""
    for job in campaign.jobs:
        if (file := campaign.out / job.stage.log(".tsv").format_map(job.place)).exists():
            yield job, pd.read_csv(file, sep="\t").iloc[-1]
