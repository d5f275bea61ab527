from dispboot.campaign.job import job
from dispboot.plots.analyses import write_analysis
from dispboot.plots.studies import analysed_solutions

with job(snakemake) as (input, output, params):
    solutions, study = analysed_solutions(params.studies, params.out), params.studies[0]
    write_analysis(solutions, params.kind, study.analysis_settings, params.out / study.name)
