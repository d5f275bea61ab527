rule resolve_config:
    """A study's config with its defaults written out."""
    input:
        lambda w: claim_study(w.study),
    output:
        config="<out>{study}/config.yaml",
    log:
        "<out>logs/resolved_config/{study}.log",
    benchmark:
        "<out>logs/resolved_config/{study}.tsv"
    localrule: True
    resources:
        **requests("resolved_config"),
    params:
        studies=lambda w: campaign.compared(w.study),
        identity=identity_of("resolved_config"),
    script:
        "../scripts/resolve_config.py"


rule tabulate_bounds:
    """A study's bounds with their status, audit and verdict."""
    input:
        config=config_of_study,
        solutions=lambda w: inputs(bounds_of(w.study)),
        audits=lambda w: inputs(audits_of(w.study, "bounds")),
        evaluations=lambda w: inputs(evaluation_files(w.study, "bounds")),
    output:
        table="<out>{study}/bounds.csv",
    log:
        "<out>logs/bounds_table/{study}.log",
    benchmark:
        "<out>logs/bounds_table/{study}.tsv"
    group:
        group_of("bounds_table")
    resources:
        **requests("bounds_table"),
    params:
        study=study_of,
        evaluations=lambda w: evaluations_of(w.study, "bounds"),
        identity=identity_of("bounds_table"),
    script:
        "../scripts/tabulate_bounds.py"


rule tabulate_boundary:
    """A study's boundary points, or the corners of its outer polygon, by angle."""
    input:
        config=config_of_study,
        shares=lambda w: inputs(campaign.files("sweep", "sdpb_sweep", study=w.study)),
        audits=lambda w: inputs(audits_of(w.study, "boundary")),
        evaluations=lambda w: inputs(evaluation_files(w.study, "boundary")),
    output:
        table="<out>{study}/boundary.csv",
    log:
        "<out>logs/boundary_table/{study}.log",
    benchmark:
        "<out>logs/boundary_table/{study}.tsv"
    group:
        group_of("boundary_table")
    resources:
        **requests("boundary_table"),
    params:
        study=study_of,
        points=lambda w: points_of(w.study),
        evaluations=lambda w: evaluations_of(w.study, "boundary"),
        identity=identity_of("boundary_table"),
    script:
        "../scripts/tabulate_boundary.py"


rule tabulate_outer_boundary:
    """The corners of the outer polygon around a study's estimate."""
    input:
        config=config_of_study,
        evaluations=lambda w: inputs(evaluation_files(w.study, "boundary")),
    output:
        table="<out>{study}/dual_boundary.csv",
    log:
        "<out>logs/dual_boundary_table/{study}.log",
    benchmark:
        "<out>logs/dual_boundary_table/{study}.tsv"
    group:
        group_of("dual_boundary_table")
    resources:
        **requests("dual_boundary_table"),
    params:
        study=study_of,
        evaluations=lambda w: evaluations_of(w.study, "boundary"),
        identity=identity_of("dual_boundary_table"),
    script:
        "../scripts/tabulate_outer_boundary.py"
