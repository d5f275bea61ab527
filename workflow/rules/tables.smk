rule integrate_shard:
    """The dispersive integrals of a range of energies. A script could not run on MPI ranks."""
    input:
        claim_shard,
    output:
        shard="<out>tables/{table}/shard-{shard}-of-{shards}.h5",
    log:
        "<out>logs/table/{table}/shard-{shard}-of-{shards}.log",
    benchmark:
        "<out>logs/table/{table}/shard-{shard}-of-{shards}.tsv"
    wildcard_constraints:
        table=one_of(TABLES),
    group:
        group_of("table")
    threads: lambda w: 1 if on_a_cluster() else ranks_of_shard(w)
    resources:
        mem_mb=lambda w, attempt: memory_mb("table", w, attempt) * ranks_of_shard(w),
        mem_mb_per_cpu=lambda w, attempt: memory_mb("table", w, attempt) if has_tasks(w) else None,
        runtime=lambda w, attempt: minutes("table", w, attempt, ranks_of_shard(w)),
        turn=requests("table")["turn"],
        tasks=lambda w: ranks_of_shard(w) if on_a_cluster() else 1,
        # The executor only asks whether this is set, and refuses it for one task.
        mpi=lambda w: "mpiexec" if has_tasks(w) else None,
        nodes=lambda w: 1 if has_tasks(w) and stays_on_a_node() else None,
    params:
        launcher=launcher_of_shard,
        python=lambda w, threads: str(PYTHON),
        spec=lambda w: json.dumps(TABLES[w.table].to_json()),
        ranks=started_ranks,
        shared=lambda w, threads: campaign.config.tables.folder or "",
    shell:
        "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 {params.launcher} "
        "{params.python:q} -u -m dispboot.methods.dispersive.tables {output.shard:q} {params.spec:q} "
        "{wildcards.shard} {wildcards.shards} {params.ranks} {params.shared:q} >{log:q} 2>&1"
