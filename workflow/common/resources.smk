# Where jobs run, and what they ask for there.

import math

from dispboot.campaign.groups import groups_of
from dispboot.cluster.requests import MEMORY_MARGIN, TIME_MARGIN

# On a cluster, each job runs inside a process of Snakemake, or two under an importing workflow.
SNAKEMAKE_MB = 250 if ON_ITS_OWN else 500
SECONDS_A_CORE, MOST_CORES = 10, 8
# A cluster charges for a job's cores whether it keeps them busy or not.
SCALING_WELL = ("table", "program")
GROUPS = groups_of(campaign)
seconds_side_by_side = cache(budget.seconds_side_by_side)

# Under this name, the default profile lets a group hold unrelated jobs.
workflow.parent_groupids.update(dict.fromkeys(GROUPS.values(), "small"))
# The jobs of a group take turns on its one core.
workflow.register_resource("turn", 1)


def group_of(stage):
    return lambda w: GROUPS.get(id(campaign.result(stage, w))) if on_a_cluster() else None


def cores_for(stage):
    """Locally a job has its share of the cores, so one that runs alone has them all."""

    def cores(wildcards):
        job = campaign.result(stage, wildcards)
        if on_a_cluster():
            most = MOST_CORES if stage in SCALING_WELL and not group_of(stage)(wildcards) else 1
        else:
            share = job.cost.seconds / max(job.cost.seconds, seconds_side_by_side(campaign, stage))
            free = workflow.resource_settings.cores or 1
            most = min(MOST_CORES, budget.most_threads(job), share * free + 0.25)
        return int(max(1, min(most, 1 + job.cost.seconds // SECONDS_A_CORE)))

    return cores


def growth(attempt):
    """Our executor raises only what ran out. An importing workflow's does not know what did."""
    return 1 if ON_ITS_OWN else attempt


def memory_mb(stage, wildcards, attempt):
    own = campaign.result(stage, wildcards).cost.memory * MEMORY_MARGIN / 1e6
    return math.ceil((own + SNAKEMAKE_MB * on_a_cluster()) * growth(attempt))


def minutes(stage, wildcards, attempt, ranks=1):
    """Those of a group add up."""
    work = campaign.result(stage, wildcards).cost.seconds / ranks * TIME_MARGIN / 60
    return math.ceil(((2 if group_of(stage)(wildcards) else 5) + work) * growth(attempt))


def requests(stage):
    return {
        "mem_mb": lambda wildcards, attempt: memory_mb(stage, wildcards, attempt),
        "runtime": lambda wildcards, attempt: minutes(stage, wildcards, attempt),
        "turn": lambda wildcards: 1 if group_of(stage)(wildcards) else None,
    }


resource_scopes:
    turn="local",
