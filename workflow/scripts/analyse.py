"""Tabulate and draw one view of a study's extremal amplitudes."""

from dispboot.campaign.script import script
from dispboot.figures.analyses import write_analysis
from dispboot.figures.studies import analysed_solutions

with script(snakemake) as (input, output, params):
    solutions, wording = analysed_solutions(params.studies, params.out)
    write_analysis(solutions, params.kind, params.study.analysis_settings, output.parent, wording)
