rule ask_sdpb_format:
    """SDPB 3 reads JSON and SDPB 1 XML. Only a job in its container can tell which is there."""
    output:
        format=temp("<out>{study}/solutions/{case}{solve}.sdpb-format"),
    log:
        "<out>logs/sdpb_format/{study}/{case}{solve}.log",
    localrule: True
    container:
        image_for(SDPB.container)
    resources:
        shell_exec="sh",
    params:
        format=lambda w, output: realpath(output.format),
        log=real_log("sdpb_format"),
        mark=images.MARK,
    shell:
        "{params.mark} (command -v pmp2sdp >{params.log:q} && echo json || echo xml) "
        ">{params.format:q}"


rule write_sdpb:
    """The matrix inequalities of a bound or of some angles, with every digit of the table."""
    input:
        program=program_of_case,
        shards=lambda w: shards_of(problem_of(w), result_of_solve(w)),
        earlier=earlier_rounds,
        format="<out>{study}/solutions/{case}{solve}.sdpb-format",
    output:
        problems=temp(directory("<out>{study}/solutions/{case}{solve}.sdpb-in")),
    log:
        "<out>logs/sdpb_write/{study}/{case}{solve}.log",
    benchmark:
        "<out>logs/sdpb_write/{study}/{case}{solve}.tsv"
    group:
        group_of("sdpb_write")
    resources:
        **requests("sdpb_write"),
    params:
        problem=problem_of,
        asked=asked_of_solve,
        hold=lambda w: study_of(w).hold,
    script:
        "../scripts/write_sdpb.py"


rule run_sdpb:
    """SDPB itself. Its checkpoints are no output, which a failure would delete."""
    input:
        problems="<out>{study}/solutions/{case}{solve}.sdpb-in",
    output:
        answers=temp(directory("<out>{study}/solutions/{case}{solve}.sdpb-out")),
    log:
        "<out>logs/sdpb/{study}/{case}{solve}.log",
    benchmark:
        "<out>logs/sdpb/{study}/{case}{solve}.tsv"
    container:
        image_for(SDPB.container)
    threads: sdpb_ranks
    resources:
        mem_mb=sdpb_memory,
        runtime=sdpb_minutes,
        shell_exec="sh",
    params:
        problems=lambda w, input: realpath(input.problems),
        answers=lambda w, output: realpath(output.answers),
        state=lambda w, output: realpath(output.answers.removesuffix("-out")),
        log=real_log("sdpb"),
        mark=images.MARK,
        mpirun=lambda w, threads: installation.mpirun(SDPB.container),
        precision=lambda w: campaign.sdpb_precision(problem_of(w)),
        iterations=SDPB.max_iterations,
        checkpoint_seconds=SDPB.checkpoint_seconds,
        # SDPB 3 would size its shared memory by the whole node's.
        shared_mb=lambda w, resources: max(64, resources.mem_mb // 4),
    shell:
        "{params.mark} sh {params.problems:q}/run.sh {params.answers:q} {params.state:q} {threads} "
        "{params.mpirun:q} {params.precision} {params.iterations} {params.checkpoint_seconds} "
        "{params.shared_mb} >{params.log:q} 2>&1"


rule collect_bound:
    """SDPB's answer for one goal, stored as the embedded solver's would be."""
    input:
        program=program_of_case,
        problems="<out>{study}/solutions/{case}{goal}.sdpb-in",
        answers="<out>{study}/solutions/{case}{goal}.sdpb-out",
        earlier=earlier_rounds,
    output:
        solution="<out>{study}/solutions/{case}{goal}.h5",
    log:
        "<out>logs/sdpb_bound/{study}/{case}{goal}.log",
    benchmark:
        "<out>logs/sdpb_bound/{study}/{case}{goal}.tsv"
    wildcard_constraints:
        study=solved_by("sdpb"),
    group:
        group_of("sdpb_bound")
    resources:
        **requests("sdpb_bound"),
    params:
        asked=asked_of_solve,
        hold=lambda w: study_of(w).hold,
        identity=identity_of("sdpb_bound"),
    script:
        "../scripts/collect_sdpb.py"


rule collect_angles:
    """SDPB's answers for one share of a round of a sweep."""
    input:
        program=program_of_case,
        problems="<out>{study}/solutions/{case}boundary/{round}-{share}.sdpb-in",
        answers="<out>{study}/solutions/{case}boundary/{round}-{share}.sdpb-out",
        earlier=earlier_rounds,
    output:
        points=directory("<out>{study}/solutions/{case}boundary/{round}-{share}"),
    log:
        "<out>logs/sdpb_sweep/{study}/{case}{round}-{share}.log",
    benchmark:
        "<out>logs/sdpb_sweep/{study}/{case}{round}-{share}.tsv"
    wildcard_constraints:
        study=solved_by("sdpb"),
    group:
        group_of("sdpb_sweep")
    resources:
        **requests("sdpb_sweep"),
    params:
        asked=asked_of_solve,
        hold=lambda w: study_of(w).hold,
        identity=identity_of("sdpb_sweep"),
    script:
        "../scripts/collect_sdpb.py"
