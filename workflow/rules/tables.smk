TABLE = campaign.stage("table")


rule integrate_shard:
    """The dispersive integrals of a range of energies."""
    output:
        campaign.path("{job}.h5"),
    log:
        TABLE.log,
    wildcard_constraints:
        job=TABLE.keys,
    threads: TABLE.ranks
    resources:
        mem_mb=TABLE.mem_mb,
        runtime=TABLE.runtime,
    params:
        launcher=TABLE.launcher,
        command=TABLE.command,
    shell:
        "OPENBLAS_NUM_THREADS=1 {params.launcher} {params.command} {threads} >{log:q} 2>&1"
