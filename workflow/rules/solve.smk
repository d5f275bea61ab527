rule solve_bound:
    """One goal of one case, with the embedded solver."""
    input:
        program=program_of_case,
    output:
        solution="<out>{study}/solutions/{case}{goal}.h5",
    log:
        "<out>logs/bound/{study}/{case}{goal}.log",
    benchmark:
        "<out>logs/bound/{study}/{case}{goal}.tsv"
    wildcard_constraints:
        study=solved_by("embedded"),
    group:
        group_of("bound")
    threads: cores_for("bound")
    resources:
        **requests("bound"),
    params:
        goal=asked_of_solve,
        hold=lambda w: study_of(w).hold,
        refine=refinement,
        identity=identity_of("bound"),
    script:
        "../scripts/solve_bound.py"


rule solve_angles:
    """One share of a round of a boundary's sweep, aimed by the rounds before it."""
    input:
        program=program_of_case,
        earlier=earlier_rounds,
    output:
        points=directory("<out>{study}/solutions/{case}boundary/{round}-{share}"),
    log:
        "<out>logs/sweep/{study}/{case}{round}-{share}.log",
    benchmark:
        "<out>logs/sweep/{study}/{case}{round}-{share}.tsv"
    wildcard_constraints:
        study=solved_by("embedded"),
    priority: 1  # The rounds wait for each other, so other jobs had better fill the gaps.
    group:
        group_of("sweep")
    resources:
        **requests("sweep"),
    params:
        share=asked_of_solve,
        hold=lambda w: study_of(w).hold,
        identity=identity_of("sweep"),
    script:
        "../scripts/solve_angles.py"


rule audit_solutions:
    """Check a case's solutions again, in high precision and without their program."""
    input:
        solutions=solutions_to_audit,
    output:
        audit="<out>{study}/audit/{case}{part}.json",
    log:
        "<out>logs/audit/{study}/{case}{part}.log",
    benchmark:
        "<out>logs/audit/{study}/{case}{part}.tsv"
    wildcard_constraints:
        part="bounds|boundary",
    group:
        group_of("audit")
    threads: cores_for("audit")
    resources:
        **requests("audit"),
    params:
        out=campaign.out,
        identity=identity_of("audit"),
    script:
        "../scripts/audit_solutions.py"
