"""Write a study's boundary points, or the corners of its outer polygon, by angle."""

from dispboot.campaign.script import script
from dispboot.tables.study import write_boundary

with script(snakemake) as (input, output, params):
    write_boundary(params.study, params.answers, output)
