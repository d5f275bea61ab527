rule search_bound:
    """A functional that bounds one goal from outside, found on a sample of energies and spins."""
    input:
        earlier=earlier_searches,
    output:
        functional="<out>{study}/functionals/{outer}{goal}.h5",
    log:
        "<out>logs/outer_bound/{study}/{outer}{goal}.log",
    benchmark:
        "<out>logs/outer_bound/{study}/{outer}{goal}.tsv"
    wildcard_constraints:
        study=solved_by("embedded"),
    priority: 1  # A search is long and waits for nothing, so it should not start last.
    group:
        group_of("outer_bound")
    threads: cores_for("outer_bound")
    resources:
        **requests("outer_bound"),
    params:
        problem=problem_of,
        goal=asked_of_search,
        hold=lambda w: study_of(w).hold,
        axes=lambda w: study_of(w).axes,
        identity=identity_of("outer_bound"),
    script:
        "../scripts/search_bound.py"


rule search_directions:
    """One share of a round of an outer polygon's directions, aimed by the rounds before it."""
    input:
        earlier=earlier_searches,
    output:
        functionals=directory("<out>{study}/functionals/{outer}boundary/{round}-{share}"),
    log:
        "<out>logs/outer_sweep/{study}/{outer}{round}-{share}.log",
    benchmark:
        "<out>logs/outer_sweep/{study}/{outer}{round}-{share}.tsv"
    wildcard_constraints:
        study=solved_by("embedded"),
    priority: 1
    group:
        group_of("outer_sweep")
    resources:
        **requests("outer_sweep"),
    params:
        problem=problem_of,
        share=asked_of_search,
        hold=lambda w: study_of(w).hold,
        axes=lambda w: study_of(w).axes,
        identity=identity_of("outer_sweep"),
    script:
        "../scripts/search_directions.py"


rule evaluate_functionals:
    """The outer bounds themselves: each functional's integral over all spins and energies."""
    input:
        functionals=lambda w: inputs(result_of_search(w).files),
    output:
        evaluation="<out>{study}/evaluations/{outer}{solve}.json",
    log:
        "<out>logs/evaluation/{study}/{outer}{solve}.log",
    benchmark:
        "<out>logs/evaluation/{study}/{outer}{solve}.tsv"
    group:
        group_of("evaluation")
    resources:
        **requests("evaluation"),
    params:
        problem=problem_of,
        out=campaign.out,
        identity=identity_of("evaluation"),
    script:
        "../scripts/evaluate_functionals.py"


rule prove_bounds:
    """Each evaluated bound again, in ball arithmetic: its certificate, or the region that failed."""
    input:
        functionals=lambda w: inputs(result_of_search(w).files),
        evaluation=lambda w: inputs(campaign.result("evaluation", w).files),
    output:
        proof="<out>{study}/evaluations/{outer}{solve}.proof.json",
    log:
        "<out>logs/proof/{study}/{outer}{solve}.log",
    benchmark:
        "<out>logs/proof/{study}/{outer}{solve}.tsv"
    group:
        group_of("proof")
    resources:
        **requests("proof"),
    params:
        problem=problem_of,
        held=lambda w: study_of(w).held_exactly,
        out=campaign.out,
        identity=identity_of("proof"),
    script:
        "../scripts/prove_bounds.py"


rule collect_certificates:
    """A file for each bound that was proved, which `dispboot verify` proves again."""
    input:
        config=config_of_study,
        proofs=lambda w: inputs(campaign.files("proof", study=w.study)),
    output:
        folder=directory("<out>{study}/certificates"),
    log:
        "<out>logs/certificates/{study}.log",
    benchmark:
        "<out>logs/certificates/{study}.tsv"
    group:
        group_of("certificates")
    resources:
        **requests("certificates"),
    params:
        study=study_of,
        identity=identity_of("certificates"),
    script:
        "../scripts/collect_certificates.py"
