# Where jobs run, and what they ask for there.

import math
import os
import shlex
import sys

from dispboot.campaign.groups import groups_of
from dispboot.storage import write_text

# A request is this many times the model's estimate, and grows on each retry.
MEMORY_MARGIN, TIME_MARGIN = 1.5, 4
# On a cluster, each job runs inside two processes of Snakemake.
SNAKEMAKE_MB = 500
SECONDS_A_CORE, MOST_CORES = 10, 8
# A cluster's profile names the launcher, which tells even a dry run where the jobs would go.
DEFAULT_RESOURCES = workflow.resource_settings.default_resources
SITE_LAUNCHER = DEFAULT_RESOURCES and DEFAULT_RESOURCES.get("mpi_launcher").raw
GROUPS = groups_of(campaign)
PYTHON = Path(sys.executable)

# Under this name, the default profile lets a group hold unrelated jobs.
workflow.parent_groupids.update(dict.fromkeys(GROUPS.values(), "small"))
# The jobs of a group take turns on its one core.
workflow.register_resource("turn", 1)


def on_a_cluster():
    return bool(SITE_LAUNCHER) or workflow.remote_exec or not workflow.local_exec


def group_of(stage):
    return lambda w: GROUPS.get(id(campaign.result(stage, w))) if on_a_cluster() else None


def cores_for(stage):
    def cores(wildcards):
        by_size = 1 + int(campaign.result(stage, wildcards).cost.seconds // SECONDS_A_CORE)
        return 1 if group_of(stage)(wildcards) else min(MOST_CORES, by_size)

    return cores


def memory_mb(stage, wildcards, attempt):
    own = campaign.result(stage, wildcards).cost.memory * MEMORY_MARGIN / 1e6
    return math.ceil((own + SNAKEMAKE_MB * on_a_cluster()) * attempt)


def minutes(stage, wildcards, attempt, ranks=1):
    """Those of a group add up."""
    work = campaign.result(stage, wildcards).cost.seconds / ranks * TIME_MARGIN / 60
    return math.ceil(((2 if group_of(stage)(wildcards) else 5) + work) * attempt)


def requests(stage):
    return {
        "mem_mb": lambda wildcards, attempt: memory_mb(stage, wildcards, attempt),
        "runtime": lambda wildcards, attempt: minutes(stage, wildcards, attempt),
        "turn": lambda wildcards: 1 if group_of(stage)(wildcards) else None,
    }


def show_results_to_containers():
    """Snakemake shows them only its working folder, and results often link to a scratch disk."""
    out = campaign.out
    if not out.resolve().is_relative_to(Path.cwd()):
        binds = [os.environ.get("APPTAINER_BIND"), out.resolve(), out.is_absolute() and out]
        names = ",".join(dict.fromkeys(map(str, filter(None, binds))))
        os.environ.update(APPTAINER_BIND=names, SINGULARITY_BIND=names)


resource_scopes:
    turn="local",


# Snakemake does not quote the path of the Python that runs a script.
if shlex.quote(sys.executable) != sys.executable:
    sys.executable = ".snakemake/python"
    write_text(Path(sys.executable), f'#!/bin/sh\nexec {shlex.quote(str(PYTHON))} "$@"\n', 0o755)
