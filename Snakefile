# dispboot: the primal S-matrix bootstrap with dispersion relations (arXiv:2506.22546).
#
# Under the results folder:
#
#     tables/HASH/shard-I-of-N.h5    dispersive integrals, shared by studies
#     programs/HASH.h5               whitened conic programs, shared by studies
#     STUDY/                         solutions, audits, tables and figures
#     logs/STAGE/                    each job's log, time and peak memory
#     report.html
#
# `dispboot.campaign.plan` lists the jobs. The rules only declare their files and resources.

from dispboot.campaign.workflow import Campaign


include: "workflow/rules/site.smk"


campaign = Campaign(config, workflow.overwrite_configfiles, SITE, in_job=workflow.remote_exec)
workflow.parent_groupids.update(campaign.group_kinds())


# Targets name the solves too, or a table saved from a failed run would hide the missing ones.
rule all:
    default_target: True
    input:
        campaign.outputs("report"),
        campaign.inputs("bounds_table", "boundary_table"),


rule tables:
    input:
        campaign.outputs("table"),


rule bounds:
    input:
        campaign.outputs("bounds_table"),
        campaign.inputs("bounds_table"),


rule convergence:
    input:
        campaign.outputs("convergence"),
        campaign.inputs("bounds_table"),


include: "workflow/rules/tables.smk"
include: "workflow/rules/assembly.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/sdpb.smk"
include: "workflow/rules/convergence.smk"
include: "workflow/rules/analysis.smk"
include: "workflow/rules/report.smk"


onstart:
    campaign.check_ready(any(job.name == "run_sdpb" for job in workflow.dag.needrun_jobs()))


onsuccess:
    campaign.report_sdpb_failures()


onerror:
    campaign.salvage()
