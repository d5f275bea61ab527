# The ranks of a shard, and what starts them.

import json

TABLES = {spec.name: spec for spec, _ in campaign.tables.values()}


def ranks_of_shard(wildcards):
    """They are threads to a local Snakemake, and tasks to a cluster."""
    wanted = campaign.config.tables.ranks
    if on_a_cluster():
        return 1 if group_of("table")(wildcards) else wanted or cores_for("table")(wildcards)
    return wanted if wanted and wanted > 1 and not lack_of_mpi() else 1


@cache
def lack_of_mpi():
    try:
        mpi_launcher()
    except DispbootError as error:
        return error


def has_tasks(wildcards):
    return on_a_cluster() and ranks_of_shard(wildcards) > 1


def stays_on_a_node():
    return not ON_ITS_OWN and "srun" not in (SITE_LAUNCHER or "")


def claim_shard(wildcards):
    claim_results()
    if is_for_real() and has_tasks(wildcards) and lack_of_mpi():
        if not campaign.result("table", wildcards).was_current:
            with one_line_errors(2):
                raise lack_of_mpi()
    return []


def started_ranks(wildcards, threads):
    return ranks_of_shard(wildcards) if on_a_cluster() else threads


def launcher_of_shard(wildcards, threads):
    """Without one, a job's single rank says what is lacking."""
    ranks = started_ranks(wildcards, threads)
    return "" if ranks == 1 or lack_of_mpi() else shlex.join([*mpi_launcher(), "-n", str(ranks)])
