rule judge_convergence:
    """Tables and plots of each bound against its truncation."""
    input:
        bounds=tables_of(lambda w: [study_of(w)], "bounds.csv"),
    output:
        multiext("<out>{study}/convergence", ".csv", ".md", ".tex", ".pdf", ".png"),
    log:
        "<out>logs/convergence/{study}.log",
    benchmark:
        "<out>logs/convergence/{study}.tsv"
    group:
        group_of("convergence")
    resources:
        **requests("convergence"),
    params:
        study=study_of,
        identity=identity_of("convergence"),
    script:
        "../scripts/judge_convergence.py"


rule plot_scan:
    """Each bound against a mass or the subtraction order."""
    input:
        bounds=tables_of(with_bounds, "bounds.csv"),
    output:
        multiext("<out>{study}/scan", ".pdf", ".png"),
    log:
        "<out>logs/scan_figure/{study}.log",
    benchmark:
        "<out>logs/scan_figure/{study}.tsv"
    group:
        group_of("scan_figure")
    resources:
        **requests("scan_figure"),
    params:
        studies=with_bounds,
        identity=identity_of("scan_figure"),
    script:
        "../scripts/plot_scan.py"


rule plot_boundary:
    """The allowed region, with the user's overlays. Their curves are part of its identity."""
    input:
        boundaries=tables_of(with_same_axes, "boundary.csv"),
        polygons=tables_of(with_outer_polygons, "dual_boundary.csv"),
    output:
        multiext("<out>{study}/boundary", ".pdf", ".png"),
    log:
        "<out>logs/boundary_figure/{study}.log",
    benchmark:
        "<out>logs/boundary_figure/{study}.tsv"
    group:
        group_of("boundary_figure")
    resources:
        **requests("boundary_figure"),
    params:
        studies=with_same_axes,
        identity=identity_of("boundary_figure"),
    script:
        "../scripts/plot_boundary.py"


rule analyse_amplitudes:
    """One view of a study's extremal amplitudes."""
    input:
        bounds=tables_of(with_bounds, "bounds.csv"),
        boundaries=tables_of(with_points, "boundary.csv"),
    output:
        multiext("<out>{study}/{kind}", ".csv", ".pdf", ".png"),
    log:
        "<out>logs/analysis/{study}/{kind}.log",
    benchmark:
        "<out>logs/analysis/{study}/{kind}.tsv"
    wildcard_constraints:
        kind=one_of(
            {kind for study in STUDIES.values() for kind in study.entry.analyse} - {"regge"}
        ),
    group:
        group_of("analysis")
    resources:
        **requests("analysis"),
    params:
        kind="{kind}",
        studies=with_amplitudes,
        out=campaign.out,
        identity=identity_of("analysis"),
    script:
        "../scripts/analyse_amplitudes.py"


rule fit_regge:
    """The growth exponent, and the resonances that its line predicts."""
    input:
        bounds=tables_of(with_bounds, "bounds.csv"),
        boundaries=tables_of(with_points, "boundary.csv"),
    output:
        multiext("<out>{study}/regge", ".csv", ".pdf", ".png"),
        multiext("<out>{study}/resonances", ".csv", ".pdf", ".png"),
    log:
        "<out>logs/regge/{study}.log",
    benchmark:
        "<out>logs/regge/{study}.tsv"
    group:
        group_of("regge")
    resources:
        **requests("regge"),
    params:
        kind="regge",
        studies=with_amplitudes,
        out=campaign.out,
        identity=identity_of("regge"),
    script:
        "../scripts/analyse_amplitudes.py"
