CONVERGENCE = campaign.stage("convergence")
SCAN_FIGURE = campaign.stage("scan_figure")


rule judge_convergence:
    """Tables and plots of each bound against its truncation."""
    input:
        CONVERGENCE.inputs,
    output:
        multiext(campaign.path("{job}/convergence"), ".csv", ".md", ".tex", ".pdf", ".png"),
    log:
        CONVERGENCE.log,
    wildcard_constraints:
        job=CONVERGENCE.keys,
    group:
        CONVERGENCE.group
    resources:
        mem_mb=CONVERGENCE.mem_mb,
        runtime=CONVERGENCE.runtime,
        turn=CONVERGENCE.turn,
    params:
        request=CONVERGENCE.request,
        command=CONVERGENCE.command,
    shell:
        "{params.command} >{log:q} 2>&1"


rule plot_scan:
    """Each bound against a mass or the subtraction order."""
    input:
        SCAN_FIGURE.inputs,
    output:
        multiext(campaign.path("{job}/scan"), ".pdf", ".png"),
    log:
        SCAN_FIGURE.log,
    wildcard_constraints:
        job=SCAN_FIGURE.keys,
    group:
        SCAN_FIGURE.group
    resources:
        mem_mb=SCAN_FIGURE.mem_mb,
        runtime=SCAN_FIGURE.runtime,
        turn=SCAN_FIGURE.turn,
    params:
        request=SCAN_FIGURE.request,
        command=SCAN_FIGURE.command,
    shell:
        "{params.command} >{log:q} 2>&1"
