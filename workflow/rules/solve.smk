BOUND = campaign.stage("bound")
AUDIT = campaign.stage("audit")
BOUNDS_TABLE = campaign.stage("bounds_table")


rule solve_bound:
    """One goal of one case, with the embedded solver."""
    input:
        BOUND.inputs,
    output:
        campaign.path("{job}.h5"),
    log:
        BOUND.log,
    wildcard_constraints:
        job=BOUND.keys,
    group:
        BOUND.group
    resources:
        mem_mb=BOUND.mem_mb,
        runtime=BOUND.runtime,
        turn=BOUND.turn,
    params:
        request=BOUND.request,
        command=BOUND.command,
    shell:
        "{params.command} >{log:q} 2>&1"


rule audit_solutions:
    """Check solutions again, in high precision and without their program."""
    input:
        AUDIT.inputs,
    output:
        campaign.path("{job}.json"),
    log:
        AUDIT.log,
    wildcard_constraints:
        job=AUDIT.keys,
    group:
        AUDIT.group
    resources:
        mem_mb=AUDIT.mem_mb,
        runtime=AUDIT.runtime,
        turn=AUDIT.turn,
    params:
        request=AUDIT.request,
        command=AUDIT.command,
    shell:
        "{params.command} >{log:q} 2>&1"


rule tabulate_bounds:
    """A study's bounds with their status, audit and verdict."""
    input:
        BOUNDS_TABLE.inputs,
    output:
        campaign.path("{job}/bounds.csv"),
    log:
        BOUNDS_TABLE.log,
    wildcard_constraints:
        job=BOUNDS_TABLE.keys,
    group:
        BOUNDS_TABLE.group
    resources:
        mem_mb=BOUNDS_TABLE.mem_mb,
        runtime=BOUNDS_TABLE.runtime,
        turn=BOUNDS_TABLE.turn,
    params:
        request=BOUNDS_TABLE.request,
        command=BOUNDS_TABLE.command,
    shell:
        "{params.command} >{log:q} 2>&1"
