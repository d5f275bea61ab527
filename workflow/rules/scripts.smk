# Every stage that runs a script has a rule of this form, under the name that the stage gives. Only
# the tables have their own, for what MPI must ask of a cluster, and a ladder's decisions.

OWN_RULES = (stages.TABLE, stages.DECISION)

for stage in (stage for stage in stages.STAGES if stage.script and stage not in OWN_RULES):

    rule:
        name:
            stage.rule
        input:
            unpack(by_job(stage, inputs_of)),
        output:
            **outputs_of(stage),
        log:
            "<out>" + stage.log(),
        benchmark:
            "<out>" + stage.log(".tsv")
        wildcard_constraints:
            **constraints_of(stage),
        priority: stage.priority
        group:
            None if stage.is_local else by_job(stage, group_of)
        localrule: stage.is_local
        threads: by_job(stage, cores_of)
        resources:
            mem_mb=by_attempt(stage, memory_mb),
            runtime=by_attempt(stage, minutes),
            turn=by_job(stage, turn_of),
        params:
            script=stage.script,
            arguments=by_job(stage, arguments_of),
            identity=by_job(stage, identity_of),
        script:
            "../scripts/{params.script}.py"
