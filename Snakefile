# dispboot: the primal S-matrix bootstrap with dispersion relations (arXiv:2506.22546).
#
#     <out>tables/TABLE/shard-I-of-N.h5    dispersive integrals, shared by studies
#     <out>programs/PROGRAM.h5             whitened conic programs, shared by studies
#     <out>STUDY/                          solutions, audits, outer bounds, proofs, tables, figures
#     <out>logs/STAGE/                     each job's log, time and peak memory
#     <out>report.html
#
# The wildcard `case` is a folder with its slash, or empty if the study has one case.
# `outer` is the same for the problems of its outer bounds, which cases may share.


include: "workflow/common/site.smk"
include: "workflow/common/campaign.smk"
include: "workflow/common/inputs.smk"
include: "workflow/common/outer.smk"
include: "workflow/common/resources.smk"
include: "workflow/common/mpi.smk"
include: "workflow/common/sdpb.smk"
include: "workflow/common/stop.smk"
include: "workflow/common/hooks.smk"


rule all:
    default_target: True
    input:
        asked_for(*SOLVED, "report"),


rule tables:
    input:
        asked_for("table"),


rule bounds:
    input:
        asked_for(*SOLVED_BOUNDS, "bounds_table", "certificates"),


rule convergence:
    input:
        asked_for(*SOLVED_BOUNDS, "convergence"),


include: "workflow/rules/tables.smk"
include: "workflow/rules/assembly.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/sdpb.smk"
include: "workflow/rules/outer.smk"
include: "workflow/rules/outer_sdpb.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/report.smk"
