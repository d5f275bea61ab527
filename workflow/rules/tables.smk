rule:
    """Compute the dispersive integrals of a range of energies."""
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
        arguments=by_job(stages.TABLE, arguments_of),
        identity="",
        launcher=launcher_of_shard,
        ranks=started_ranks,
        shared=lambda w, threads: campaign.config.tables.folder or "",
    script:
        f"../scripts/{stages.TABLE.script}.py"
