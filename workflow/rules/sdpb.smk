SDPB_WRITE = campaign.stage("sdpb_write")
SDPB = campaign.stage("sdpb")
SDPB_BOUND = campaign.stage("sdpb_bound")
SDPB_SWEEP = campaign.stage("sdpb_sweep")


rule write_sdpb:
    """The matrix inequalities of a bound or of some angles, with every digit of the table."""
    input:
        SDPB_WRITE.inputs,
    output:
        temp(directory(campaign.path("{job}.sdpb-in"))),
    log:
        SDPB_WRITE.log,
    wildcard_constraints:
        job=SDPB_WRITE.keys,
    group:
        SDPB_WRITE.group
    resources:
        mem_mb=SDPB_WRITE.mem_mb,
        runtime=SDPB_WRITE.runtime,
        turn=SDPB_WRITE.turn,
    params:
        request=SDPB_WRITE.request,
        command=SDPB_WRITE.command,
    shell:
        "{params.command} >{log:q} 2>&1"


rule run_sdpb:
    """SDPB itself. Its checkpoints are no output, which a failure would delete."""
    input:
        SDPB.inputs,
    output:
        temp(directory(campaign.path("{job}.sdpb-out"))),
    log:
        SDPB.log,
    wildcard_constraints:
        job=SDPB.keys,
    container:
        SDPB.container
    threads: SDPB.threads
    resources:
        mem_mb=SDPB.mem_mb,
        runtime=SDPB.runtime,
        shell_exec="sh",
    params:
        request=SDPB.request,
        script=SDPB.script,
    shell:
        "{params.script} >{log:q} 2>&1"


rule collect_bound:
    """SDPB's answer for one goal, stored as the embedded solver's would be."""
    input:
        SDPB_BOUND.inputs,
    output:
        campaign.path("{job}.h5"),
    log:
        SDPB_BOUND.log,
    wildcard_constraints:
        job=SDPB_BOUND.keys,
    group:
        SDPB_BOUND.group
    resources:
        mem_mb=SDPB_BOUND.mem_mb,
        runtime=SDPB_BOUND.runtime,
        turn=SDPB_BOUND.turn,
    params:
        request=SDPB_BOUND.request,
        command=SDPB_BOUND.command,
    shell:
        "{params.command} >{log:q} 2>&1"


rule collect_angles:
    """SDPB's answers for one share of a round of a sweep."""
    input:
        SDPB_SWEEP.inputs,
    output:
        directory(campaign.path("{job}")),
    log:
        SDPB_SWEEP.log,
    wildcard_constraints:
        job=SDPB_SWEEP.keys,
    group:
        SDPB_SWEEP.group
    resources:
        mem_mb=SDPB_SWEEP.mem_mb,
        runtime=SDPB_SWEEP.runtime,
        turn=SDPB_SWEEP.turn,
    params:
        request=SDPB_SWEEP.request,
        command=SDPB_SWEEP.command,
    shell:
        "{params.command} >{log:q} 2>&1"
