rule assemble:
    """A problem's rows in high precision, whitened into a conic program."""
    input:
        shards=shards_of_program,
    output:
        program="<out>programs/{program}.h5",
    log:
        "<out>logs/program/{program}.log",
    benchmark:
        "<out>logs/program/{program}.tsv"
    wildcard_constraints:
        program=one_of(campaign.problems),
    group:
        group_of("program")
    threads: cores_for("program")
    resources:
        **requests("program"),
    params:
        problem=lambda w: campaign.problems[w.program],
        identity=identity_of("program"),
    script:
        "../scripts/assemble.py"
