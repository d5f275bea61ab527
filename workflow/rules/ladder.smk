checkpoint decide_steps:
    """Judge the steps that a ladder has taken, and decide which follow."""
    input:
        unpack(by_job(stages.DECISION, inputs_of)),
    output:
        **outputs_of(stages.DECISION),
    log:
        "<out>" + stages.DECISION.log(),
    benchmark:
        "<out>" + stages.DECISION.log(".tsv")
    wildcard_constraints:
        **constraints_of(stages.DECISION),
    priority: 1
    localrule: True
    params:
        arguments=by_job(stages.DECISION, arguments_of),
        identity=by_job(stages.DECISION, identity_of),
    script:
        f"../scripts/{stages.DECISION.script}.py"
