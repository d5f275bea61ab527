# Jobs that go wrong in each way, under the workflow's own handling of a site.
# Every attempt adds its memory, minutes and partition to attempts/NAME.

from dispboot.campaign.workflow import bundle


include: str(bundle() / "workflow/common/site.smk")


EAT = "python3 -c 'import time; eaten = b\"x\" * 230_000_000; time.sleep(4)'"
FIRST_TIME = "[ $(wc -l <attempts/$name) = 1 ]"
RUN_OUT = "until scontrol update JobId=$SLURM_JOB_ID EndTime=now+1; do :; done; sleep 600"
WAIT = "until [ -e go ]; do sleep 0.1; done"
JOBS = {
    # Snakemake's own processes can pass 250 MB, and that kill would use up this group's one retry.
    "early": dict(group="first", mem_mb=400),
    "broken": dict(group="first", needs="early", does="echo 'error: a bad input'; false"),
    "downstream": dict(group="first", needs="broken"),
    "sibling": dict(group="first", needs="early"),
    "blocked": dict(group="second", needs="broken"),
    "bystander": dict(group="second", needs="sibling"),
    "fed": dict(group="killed"),
    "hungry": dict(group="killed", needs="fed", does=EAT),
    "last": dict(group="killed", needs="hungry"),
    "insatiable": dict(partition="short", does=EAT.replace("230", "400")),
    "slow": dict(partition="short", does=f"if {FIRST_TIME}; then {RUN_OUT}; fi"),
    "modest": dict(partition="short", mem_mb=400, runtime=600, threads=16),
    "hopeless": dict(partition="short", mem_mb=2000),
    "misplaced": dict(partition="nowhere"),
    "stepping": dict(does="srun -n 1 hostname"),
    "patient": dict(does=WAIT),
    "doomed": dict(does=f"{WAIT}; if {FIRST_TIME}; then echo 'error: at first'; false; fi"),
    "stopped": dict(does=f"{WAIT}; scancel $SLURM_JOB_ID; sleep 600"),
    "queued": dict(extra="$(test -f go || echo --hold)"),
}
engine.take_turns_in([])


def claim():
    if engine.is_for_real:
        with one_line_errors(2):
            take_folder(Path())


engine.before_planning(claim)


def needs(wildcards):
    return [f"out/{needed}" for needed in JOBS[wildcards.name].get("needs", "").split()]


def setting(key, default=None):
    return lambda wildcards: JOBS[wildcards.name].get(key, default)


resource_scopes:
    turn="local",


rule job:
    input:
        needs,
    output:
        "out/{name}",
    log:
        "logs/{name}.log",
    benchmark:
        "logs/{name}.tsv"
    group:
        setting("group")
    threads: setting("threads", 1)
    resources:
        mem_mb=setting("mem_mb", 250),
        runtime=setting("runtime", 2),
        slurm_partition=setting("partition"),
        slurm_extra=setting("extra"),
        turn=1,
    params:
        does=setting("does", ":"),
    shell:
        "name={wildcards.name}; exec >{log} 2>&1; mkdir -p attempts; "
        "env -u SQUEUE_USERS squeue -h -j $SLURM_JOB_ID -o '%m %l %P' >>attempts/$name; {params.does}; touch {output}"


rule contained:
    output:
        "contained",
    log:
        "logs/contained.log",
    container:
        "damaged.sif"
    shell:
        "{images.MARK} touch {output} >{log} 2>&1"
