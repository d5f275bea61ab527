# How many MPI ranks compute a shard of a table, and what starts them.


def ranks_of(shard):
    """Return the number of ranks. They are threads to a local Snakemake, and tasks to a cluster."""
    wanted = campaign.config.tables.ranks
    if on_a_cluster():
        # A run that starts without MPI must not fail for it at a later rung of a ladder.
        is_alone = group_of(shard) or (shard not in campaign.certain_jobs and lack_of_mpi())
        return 1 if is_alone else wanted or cores_of(shard)
    return wanted if wanted and wanted > 1 and not lack_of_mpi() else 1


@cache
def lack_of_mpi():
    """Return the error that says why no MPI launcher can be used, or None if one can."""
    try:
        mpi_launcher()
    except DispbootError as error:
        return error


def has_tasks(shard):
    return on_a_cluster() and ranks_of(shard) > 1


def require_mpi(jobs):
    if any(job.stage is stages.TABLE and has_tasks(job) for job in jobs) and lack_of_mpi():
        raise lack_of_mpi()


def shard_requests():
    """Return the resources of a shard. With several tasks, its memory is asked for by the task."""
    stays_on_a_node = not engine.is_on_its_own and "srun" not in (SITE_LAUNCHER or "")
    by_try = {
        "mem_mb": lambda job, attempt: memory_mb(job, attempt) * ranks_of(job),
        "mem_mb_per_cpu": lambda job, attempt: memory_mb(job, attempt) if has_tasks(job) else None,
        "runtime": lambda job, attempt: minutes(job, attempt, ranks_of(job)),
        "turn": lambda job, _: turn_of(job),
        "tasks": lambda job, _: ranks_of(job) if on_a_cluster() else 1,
        # The executor only asks whether this is set, and refuses it for one task.
        "mpi": lambda job, _: "mpiexec" if has_tasks(job) else None,
        "nodes": lambda job, _: 1 if has_tasks(job) and stays_on_a_node else None,
    }
    return {name: by_attempt(stages.TABLE, value) for name, value in by_try.items()}


def started_ranks(wildcards, threads):
    return ranks_of(campaign.job(stages.TABLE, wildcards)) if on_a_cluster() else threads


def launcher_of_shard(wildcards, threads):
    """Return the command before the ranks' own. Without MPI, the one rank says what is lacking."""
    ranks = started_ranks(wildcards, threads)
    return [] if ranks == 1 or lack_of_mpi() else [*mpi_launcher(), "-n", str(ranks)]
