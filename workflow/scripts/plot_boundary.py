"""Draw the allowed region, with the user's overlays."""

from dispboot.campaign.script import script
from dispboot.figures.saving import save
from dispboot.figures.studies import region_figure, tables_in

with script(snakemake) as (input, output, params):
    save(lambda: region_figure(params.studies, tables_in(params.out)), output.with_suffix(""))
