RESOLVED_CONFIG = campaign.stage("resolved_config")
REPORT = campaign.stage("report")


rule resolve_config:
    """A study's config with its defaults written out."""
    output:
        campaign.path("{job}/config.yaml"),
    log:
        RESOLVED_CONFIG.log,
    wildcard_constraints:
        job=RESOLVED_CONFIG.keys,
    localrule: True
    resources:
        mem_mb=RESOLVED_CONFIG.mem_mb,
        runtime=RESOLVED_CONFIG.runtime,
    params:
        request=RESOLVED_CONFIG.request,
        command=RESOLVED_CONFIG.command,
    shell:
        "{params.command} >{log:q} 2>&1"


rule write_report:
    """The whole campaign as one HTML page."""
    input:
        REPORT.inputs,
    output:
        campaign.path("{job}.html"),
    log:
        REPORT.log,
    wildcard_constraints:
        job=REPORT.keys,
    localrule: True
    resources:
        mem_mb=REPORT.mem_mb,
        runtime=REPORT.runtime,
    params:
        request=REPORT.request,
        command=REPORT.command,
    shell:
        "{params.command} >{log:q} 2>&1"
