ANALYSIS = campaign.stage("analysis")
REGGE = campaign.stage("regge")


rule analyse_amplitudes:
    """One view of a study's extremal amplitudes."""
    input:
        ANALYSIS.inputs,
    output:
        multiext(campaign.path("{job}"), ".csv", ".pdf", ".png"),
    log:
        ANALYSIS.log,
    wildcard_constraints:
        job=ANALYSIS.keys,
    group:
        ANALYSIS.group
    resources:
        mem_mb=ANALYSIS.mem_mb,
        runtime=ANALYSIS.runtime,
        turn=ANALYSIS.turn,
    params:
        request=ANALYSIS.request,
        command=ANALYSIS.command,
    shell:
        "{params.command} >{log:q} 2>&1"


rule fit_regge:
    """The growth exponent, and the resonances that its line predicts."""
    input:
        REGGE.inputs,
    output:
        multiext(campaign.path("{job}/regge"), ".csv", ".pdf", ".png"),
        multiext(campaign.path("{job}/resonances"), ".csv", ".pdf", ".png"),
    log:
        REGGE.log,
    wildcard_constraints:
        job=REGGE.keys,
    group:
        REGGE.group
    resources:
        mem_mb=REGGE.mem_mb,
        runtime=REGGE.runtime,
        turn=REGGE.turn,
    params:
        request=REGGE.request,
        command=REGGE.command,
    shell:
        "{params.command} >{log:q} 2>&1"
