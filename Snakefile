"""dispboot: the primal S-matrix bootstrap with dispersion relations (arXiv:2506.22546).

Under the results folder:

    tables/HASH/shard-I-of-N.h5    dispersive integrals, shared by studies
    programs/HASH.h5               whitened conic programs, shared by studies
    STUDY/                         solutions, audits, tables and figures
    logs/STAGE/                    each job's log, time and peak memory
    report.html

`dispboot.campaign.plan` lists the jobs. The rules only declare their files and resources.
"""

from dispboot.campaign.workflow import Campaign

campaign = Campaign(config, workflow.overwrite_configfiles, local=workflow.local_exec)


rule all:
    input:
        campaign.outputs("report"),
    default_target: True


rule tables:
    input:
        campaign.outputs("table"),


rule bounds:
    input:
        campaign.outputs("bounds_table"),


rule convergence:
    input:
        campaign.outputs("convergence"),


include: "workflow/rules/tables.smk"
include: "workflow/rules/assembly.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/convergence.smk"
include: "workflow/rules/analysis.smk"
include: "workflow/rules/report.smk"


onstart:
    campaign.check_fits()


onerror:
    campaign.salvage()
