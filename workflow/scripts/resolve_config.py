"""Write a study's config with all its defaults, and with the steps that its ladder took."""

from dispboot.campaign.script import script
from dispboot.config.resolved import resolved_text
from dispboot.ladder.climb import Decision
from dispboot.storage import write_text

with script(snakemake) as (input, output, params):
    ladders = (study.name for study in params.studies if study.ladder)
    taken = {
        name: Decision.read(file).heights for name, file in zip(ladders, input.read, strict=True)
    }
    write_text(output, resolved_text(params.studies, taken))
