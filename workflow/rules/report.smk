rule write_report:
    """The whole campaign as one HTML page."""
    input:
        results=everything_reported,
    output:
        report="<out>report.html",
    log:
        "<out>logs/report/report.log",
    benchmark:
        "<out>logs/report/report.tsv"
    localrule: True
    resources:
        **requests("report"),
    params:
        studies=list(STUDIES),
        overlays=overlay_lines,
        identity=identity_of("report"),
    script:
        "../scripts/write_report.py"
