from pathlib import Path

from dispboot.campaign.job import job
from dispboot.config.resolved import resolved_text
from dispboot.storage import write_text

with job(snakemake) as (input, output, params):
    write_text(Path(output.config), resolved_text(params.studies))
