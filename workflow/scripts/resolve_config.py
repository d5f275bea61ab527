"""Write a study's config with all its defaults."""

from dispboot.campaign.script import script
from dispboot.config.resolved import resolved_text
from dispboot.storage import write_text

with script(snakemake) as (input, output, params):
    write_text(output, resolved_text(params.studies))
