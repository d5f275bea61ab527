"""Tabulate and draw each bound against its truncation, or the steps of a ladder."""

from dispboot.campaign.script import script
from dispboot.figures.studies import save_convergence, save_steps
from dispboot.ladder.climb import last_decision

with script(snakemake) as (input, output, params):
    if last := last_decision(input.outcome):
        save_steps(params.climb, last, output.with_suffix(""))
    else:
        save_convergence(params.study, input.read[0], output.with_suffix(""))
