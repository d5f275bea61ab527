"""Tabulate and draw each bound against its truncation."""

from dispboot.campaign.script import script
from dispboot.figures.studies import save_convergence

with script(snakemake) as (input, output, params):
    save_convergence(params.study, input.read[0], output.with_suffix(""))
