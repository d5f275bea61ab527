use rule ask_sdpb_format as ask_sdpb_format_for_search with:
    output:
        format=temp("<out>{study}/functionals/{outer}{solve}.sdpb-format"),
    log:
        "<out>logs/sdpb_format/{study}/functionals/{outer}{solve}.log",
    localrule: True  # This is not inherited.


rule pose_search:
    """The embedded solver finds the sample, and the program on it is written with every digit."""
    input:
        earlier=earlier_searches,
        format="<out>{study}/functionals/{outer}{solve}.sdpb-format",
    output:
        problems=temp(directory("<out>{study}/functionals/{outer}{solve}.sdpb-in")),
    log:
        "<out>logs/sdpb_pose/{study}/{outer}{solve}.log",
    benchmark:
        "<out>logs/sdpb_pose/{study}/{outer}{solve}.tsv"
    group:
        group_of("sdpb_pose")
    resources:
        **requests("sdpb_pose"),
    params:
        problem=problem_of,
        asked=asked_of_search,
        hold=lambda w: study_of(w).hold,
        axes=lambda w: study_of(w).axes,
    script:
        "../scripts/pose_search.py"


use rule run_sdpb as run_sdpb_for_search with:
    input:
        problems="<out>{study}/functionals/{outer}{solve}.sdpb-in",
    output:
        answers=temp(directory("<out>{study}/functionals/{outer}{solve}.sdpb-out")),
    log:
        "<out>logs/sdpb/{study}/functionals/{outer}{solve}.log",
    benchmark:
        "<out>logs/sdpb/{study}/functionals/{outer}{solve}.tsv"


rule collect_functional:
    """SDPB's functional for one goal, stored as the embedded solver's would be."""
    input:
        problems="<out>{study}/functionals/{outer}{goal}.sdpb-in",
        answers="<out>{study}/functionals/{outer}{goal}.sdpb-out",
    output:
        functional="<out>{study}/functionals/{outer}{goal}.h5",
    log:
        "<out>logs/sdpb_outer_bound/{study}/{outer}{goal}.log",
    benchmark:
        "<out>logs/sdpb_outer_bound/{study}/{outer}{goal}.tsv"
    wildcard_constraints:
        study=solved_by("sdpb"),
    group:
        group_of("sdpb_outer_bound")
    resources:
        **requests("sdpb_outer_bound"),
    params:
        problem=problem_of,
        folder=subpath(output.functional, parent=True),
        identity=identity_of("sdpb_outer_bound"),
    script:
        "../scripts/collect_functionals.py"


rule collect_directions:
    """SDPB's functionals for one share of a round of an outer polygon."""
    input:
        problems="<out>{study}/functionals/{outer}boundary/{round}-{share}.sdpb-in",
        answers="<out>{study}/functionals/{outer}boundary/{round}-{share}.sdpb-out",
    output:
        functionals=directory("<out>{study}/functionals/{outer}boundary/{round}-{share}"),
    log:
        "<out>logs/sdpb_outer_sweep/{study}/{outer}{round}-{share}.log",
    benchmark:
        "<out>logs/sdpb_outer_sweep/{study}/{outer}{round}-{share}.tsv"
    wildcard_constraints:
        study=solved_by("sdpb"),
    group:
        group_of("sdpb_outer_sweep")
    resources:
        **requests("sdpb_outer_sweep"),
    params:
        problem=problem_of,
        folder=lambda w, output: output.functionals,
        identity=identity_of("sdpb_outer_sweep"),
    script:
        "../scripts/collect_functionals.py"
