# The trial jobs of `dispboot doctor`, which runs each in a folder of its own.


from urllib.parse import unquote


include: "common/site.smk"


CHOSEN_IMAGE = unquote(config.get("container", "")) or None


def claim():
    if engine.is_for_real:
        with one_line_errors(2):
            take_folder(Path())


def launcher(wildcards, threads):
    with one_line_errors(2):
        return shlex.join(mpi_launcher())


engine.before_planning(claim)


onstart:
    try_containers()


rule exchange_files:
    """A node reads a file of the login node's, loads dispboot, and writes back."""
    input:
        question="question.txt",
    output:
        answer="answer.txt",
    log:
        "job.log",
    resources:
        mem_mb=500,
        runtime=2,
    params:
        python=str(PYTHON),
    shell:
        "{params.python:q} -m dispboot.cli.trials files >{output.answer:q} 2>{log:q}"


rule start_ranks:
    """Two MPI ranks meet, and say where they ran."""
    output:
        answer="ranks.txt",
    log:
        "job.log",
    resources:
        mem_mb=1000,
        runtime=2,
        tasks=lambda w: 2 if on_a_cluster() else 1,
        mpi=lambda w: "mpiexec" if on_a_cluster() else None,
    params:
        launcher=launcher,
        python=lambda w, threads: str(PYTHON),
    shell:
        "{params.launcher} -n 2 {params.python:q} -m dispboot.cli.trials ranks {output.answer:q} "
        ">{log:q} 2>&1"


rule solve_with_sdpb:
    """SDPB solves a small program, in whichever of the two formats it reads."""
    output:
        answers=directory("answers"),
    log:
        "job.log",
    container:
        image_for(CHOSEN_IMAGE)
    threads: 2
    resources:
        mem_mb=1000,
        runtime=2,
        shell_exec="sh",
    params:
        mpirun=installation.mpirun(CHOSEN_IMAGE),
        mark=images.MARK,
        # These are the bits, most iterations, seconds between checkpoints and MB of shared memory.
        settings="192 500 600 64",
    shell:
        "{params.mark} form=$(command -v pmp2sdp >/dev/null && echo json || echo xml); "
        "sh $form/run.sh {output.answers:q} state {threads} {params.mpirun:q} {params.settings} "
        ">{log:q} 2>&1"
