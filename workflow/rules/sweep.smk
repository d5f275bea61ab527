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
    resources:
        mem_mb=SWEEP.mem_mb,
        runtime=SWEEP.runtime,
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
    resources:
        mem_mb=BOUNDARY_TABLE.mem_mb,
        runtime=BOUNDARY_TABLE.runtime,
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
    resources:
        mem_mb=BOUNDARY_FIGURE.mem_mb,
        runtime=BOUNDARY_FIGURE.runtime,
    params:
        request=BOUNDARY_FIGURE.request,
        command=BOUNDARY_FIGURE.command,
    shell:
        "{params.command} >{log:q} 2>&1"
