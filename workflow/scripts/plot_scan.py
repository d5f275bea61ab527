"""Draw each bound against a mass or the subtraction order."""

from dispboot.campaign.script import script
from dispboot.figures.saving import save
from dispboot.figures.studies import scan_figure, tables_in

with script(snakemake) as (input, output, params):
    save(lambda: scan_figure(params.studies, tables_in(params.out)), output.with_suffix(""))
