# The two jobs that run in SDPB's container, for estimates and for outer bounds.

for side in (stages.SOLVES, stages.SEARCHES):

    rule:
        """SDPB 3 reads JSON and SDPB 1 XML. Only a job in its container can tell which is there."""
        name:
            side.ask.rule
        output:
            **outputs_of(side.ask),
        log:
            "<out>" + side.ask.log(),
        wildcard_constraints:
            **constraints_of(side.ask),
        localrule: True
        container:
            image_for(SDPB.container)
        resources:
            shell_exec="sh",
        params:
            format=lambda w, output: realpath(output[0]),
            log=by_job(side.ask, real_log),
            mark=images.MARK,
        shell:
            "{params.mark} (command -v pmp2sdp >{params.log:q} && echo json || echo xml) "
            ">{params.format:q}"

    rule:
        """Run SDPB on each program in a folder."""
        name:
            side.run.rule
        input:
            unpack(by_job(side.run, inputs_of)),
        output:
            **outputs_of(side.run),
        log:
            "<out>" + side.run.log(),
        benchmark:
            "<out>" + side.run.log(".tsv")
        wildcard_constraints:
            **constraints_of(side.run),
        container:
            image_for(SDPB.container)
        threads: by_job(side.run, sdpb_ranks)
        resources:
            mem_mb=by_attempt(side.run, sdpb_memory),
            runtime=by_attempt(side.run, sdpb_minutes),
            shell_exec="sh",
        params:
            problems=lambda w, input: realpath(input[0]),
            answers=lambda w, output: realpath(output[0]),
            state=lambda w, output: realpath(stages.checkpoints_of(Path(output[0]))),
            log=by_job(side.run, real_log),
            mark=images.MARK,
            mpirun=lambda w, threads: installation.mpirun(SDPB.container),
            precision=by_job(side.run, lambda job: job.arguments["precision"]),
            iterations=SDPB.max_iterations,
            checkpoint_seconds=SDPB.checkpoint_seconds,
            shared_mb=sdpb_shared_mb,
        shell:
            "{params.mark} sh {params.problems:q}/run.sh {params.answers:q} {params.state:q} "
            "{threads} {params.mpirun:q} {params.precision} {params.iterations} "
            "{params.checkpoint_seconds} {params.shared_mb} >{params.log:q} 2>&1"
