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
