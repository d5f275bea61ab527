TABLE = campaign.stage("table")


rule integrate_shard:
    """The dispersive integrals of a range of energies."""
    output:
        campaign.path("{job}.h5"),
    log:
        TABLE.log,
    wildcard_constraints:
        job=TABLE.keys,
    group:
        TABLE.group
    threads: TABLE.threads
    resources:
        mem_mb=TABLE.mem_mb,
        runtime=TABLE.runtime,
        turn=TABLE.turn,
        mpi=TABLE.mpi,
        tasks=TABLE.tasks,
        nodes=TABLE.nodes,
        mem_mb_per_cpu=TABLE.mem_mb_per_cpu,
    params:
        command=TABLE.launched,
    shell:
        "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 {params.command} >{log:q} 2>&1"
