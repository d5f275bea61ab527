PROGRAM = campaign.stage("program")


rule assemble:
    """Collocate a table and whiten it into a conic program."""
    input:
        PROGRAM.inputs,
    output:
        campaign.path("{job}.h5"),
    log:
        PROGRAM.log,
    wildcard_constraints:
        job=PROGRAM.keys,
    group:
        PROGRAM.group
    threads: PROGRAM.threads
    resources:
        mem_mb=PROGRAM.mem_mb,
        runtime=PROGRAM.runtime,
        turn=PROGRAM.turn,
    params:
        request=PROGRAM.request,
        command=PROGRAM.command,
    shell:
        "{params.command} >{log:q} 2>&1"
