# dispboot: the primal S-matrix bootstrap with dispersion relations (arXiv:2506.22546).
#
#     tables/TABLE/shard-I-of-N.h5    dispersive integrals, shared by studies
#     programs/PROGRAM.h5             whitened conic programs, shared by studies
#     STUDY/                          solutions, audits, bounds, proofs, tables, figures
#     logs/STAGE/                     each job's log, time and peak memory
#     report.html
#
# `dispboot.campaign.stages` lists the stages with their files, and each stage has a rule here.
# `dispboot.campaign.campaign` lists the jobs of a config, with what each needs.


include: "workflow/common/site.smk"
include: "workflow/common/campaign.smk"
include: "workflow/common/claims.smk"
include: "workflow/common/resources.smk"
include: "workflow/common/mpi.smk"
include: "workflow/common/sdpb.smk"
include: "workflow/common/stop.smk"
include: "workflow/common/hooks.smk"


rule all:
    default_target: True
    input:
        files_of(stages.REPORT),


rule tables:
    input:
        files_of(stages.TABLE),


rule bounds:
    input:
        files_of(stages.BOUNDS, stages.CERTIFICATES),


rule convergence:
    input:
        files_of(stages.SOLVES.goal, stages.SOLVES.collect_goal, stages.CONVERGENCE),


include: "workflow/rules/tables.smk"
include: "workflow/rules/scripts.smk"
include: "workflow/rules/ladder.smk"
include: "workflow/rules/sdpb.smk"
