# The ranks of a shard, and what starts them.

import json
import shutil

from dispboot.errors import DispbootError

TABLES = {spec.name: spec for spec, _ in campaign.tables.values()}
# The mpich wheel's mpiexec lies beside Python, which need not be on PATH.
LAUNCHER = shlex.split(SITE_LAUNCHER or "mpiexec")
LAUNCHER[0] = shutil.which(LAUNCHER[0], path=PYTHON.parent) or LAUNCHER[0]


def ranks_of_shard(wildcards):
    """They are threads to a local Snakemake, and tasks to a cluster."""
    wanted = campaign.config.tables.ranks
    if on_a_cluster():
        return 1 if group_of("table")(wildcards) else wanted or cores_for("table")(wildcards)
    return wanted if wanted and shutil.which(LAUNCHER[0]) else 1


def has_tasks(wildcards):
    return on_a_cluster() and ranks_of_shard(wildcards) > 1


def claim_shard(wildcards):
    claim_results()
    lacking = has_tasks(wildcards) and not shutil.which(LAUNCHER[0])
    if lacking and is_for_real() and not campaign.result("table", wildcards).was_current:
        with one_line_errors(2):
            raise DispbootError(
                f"the MPI launcher {LAUNCHER[0]} is not on PATH: install the mpich extra, "
                "load the site's MPI, or set tables.ranks to 1"
            )
    return []


def started_ranks(wildcards, threads):
    return ranks_of_shard(wildcards) if on_a_cluster() else threads


def launcher_of_shard(wildcards, threads):
    ranks = started_ranks(wildcards, threads)
    return shlex.join([*LAUNCHER, "-n", str(ranks)]) if ranks > 1 else ""
