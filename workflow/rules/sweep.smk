SWEEP = campaign.stage("sweep")
BOUNDARY_TABLE = campaign.stage("boundary_table")
BOUNDARY_FIGURE = campaign.stage("boundary_figure")


rule solve_angles:
    """One share of a round of a boundary's sweep, with the embedded solver."""
    input:
        SWEEP.inputs,
    output:
        directory(campaign.path("{job}")),
    log:
        SWEEP.log,
    wildcard_constraints:
        job=SWEEP.keys,
    group:
        SWEEP.group
    resources:
        mem_mb=SWEEP.mem_mb,
        runtime=SWEEP.runtime,
        turn=SWEEP.turn,
    params:
        request=SWEEP.request,
        command=SWEEP.command,
    shell:
        "{params.command} >{log:q} 2>&1"


rule tabulate_boundary:
    """A study's boundary points, by angle."""
    input:
        BOUNDARY_TABLE.inputs,
    output:
        campaign.path("{job}/boundary.csv"),
    log:
        BOUNDARY_TABLE.log,
    wildcard_constraints:
        job=BOUNDARY_TABLE.keys,
    group:
        BOUNDARY_TABLE.group
    resources:
        mem_mb=BOUNDARY_TABLE.mem_mb,
        runtime=BOUNDARY_TABLE.runtime,
        turn=BOUNDARY_TABLE.turn,
    params:
        request=BOUNDARY_TABLE.request,
        command=BOUNDARY_TABLE.command,
    shell:
        "{params.command} >{log:q} 2>&1"


rule plot_boundary:
    """The allowed region, with the user's overlays."""
    input:
        BOUNDARY_FIGURE.inputs,
    output:
        multiext(campaign.path("{job}/boundary"), ".pdf", ".png"),
    log:
        BOUNDARY_FIGURE.log,
    wildcard_constraints:
        job=BOUNDARY_FIGURE.keys,
    group:
        BOUNDARY_FIGURE.group
    resources:
        mem_mb=BOUNDARY_FIGURE.mem_mb,
        runtime=BOUNDARY_FIGURE.runtime,
        turn=BOUNDARY_FIGURE.turn,
    params:
        request=BOUNDARY_FIGURE.request,
        command=BOUNDARY_FIGURE.command,
    shell:
        "{params.command} >{log:q} 2>&1"
