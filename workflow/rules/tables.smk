rule:
    """Compute the dispersive integrals of a range of energies. A script could not use MPI ranks."""
    name:
        stages.TABLE.rule
    output:
        **outputs_of(stages.TABLE),
    log:
        "<out>" + stages.TABLE.log(),
    benchmark:
        "<out>" + stages.TABLE.log(".tsv")
    wildcard_constraints:
        **constraints_of(stages.TABLE),
    group:
        by_job(stages.TABLE, group_of)
    threads: by_job(stages.TABLE, lambda shard: 1 if on_a_cluster() else ranks_of(shard))
    resources:
        **shard_requests(),
    params:
        launcher=launcher_of_shard,
        python=lambda w, threads: str(PYTHON),
        spec=by_job(stages.TABLE, lambda shard: json.dumps(shard.arguments["spec"].to_json())),
        ranks=started_ranks,
        shared=lambda w, threads: campaign.config.tables.folder or "",
    shell:
        "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 {params.launcher} "
        "{params.python:q} -u -m dispboot.methods.dispersive.tables {output:q} {params.spec:q} "
        "{wildcards.shard} {wildcards.shards} {params.ranks} {params.shared:q} >{log:q} 2>&1"
