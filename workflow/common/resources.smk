# Where jobs run, and what they ask for there.

import math
from functools import cache

from dispboot.campaign.groups import groups_of
from dispboot.campaign.workflow import bundle
from dispboot.cluster.requests import MEMORY_MARGIN, TIME_MARGIN
from dispboot_snakemake import warm_jobs

# The numbers below are choices. They decide what a job asks for, and never a result.
# On a cluster, each job runs inside a process of Snakemake, or two under an importing workflow.
SNAKEMAKE_MB = 250 if engine.is_on_its_own else 500
# The jobs of a group are forks of a warm process, whose memory SLURM may count a second time.
WARM_MB = 250
# A warm process saves nothing unless it serves this many jobs.
FEWEST_FORKS = 3
# A job gets a further core for each 10 seconds of its expected work, and has at most 8.
SECONDS_A_CORE, MOST_CORES = 10, 8
# A job's share of the local cores is rounded up if it lacks no more than this of a whole one.
ROUNDING_UP = 0.25
# A cluster charges for a job's cores whether they are busy or not. These stages keep them busy.
SCALING_WELL = (stages.TABLE, stages.PROGRAM)
# A job asks for these minutes beyond its work, to start. Those of a group's jobs add up.
STARTING_MINUTES, STARTING_MINUTES_IN_A_GROUP = 5, 2
GROUPS = groups_of(campaign)
seconds_side_by_side = cache(budget.seconds_side_by_side)
engine.take_turns_in(GROUPS.values())
engine.keep_groups_through_checkpoints()
warm_jobs.take_over_scripts(
    bundle() / "workflow" / "scripts",
    lambda: engine.is_local and len(engine.jobs_to_run()) >= FEWEST_FORKS,
)


def group_of(job):
    return GROUPS.get(job) if on_a_cluster() else None


def cores_of(job):
    """Return a job's cores. Locally it has its share of them, and all if it runs alone."""
    most, seconds = 1, job.cost.seconds
    if on_a_cluster():
        most = MOST_CORES if job.stage in SCALING_WELL and not group_of(job) else 1
    elif job.stage.name in budget.BESIDE:
        share = seconds / max(seconds, seconds_side_by_side(campaign, job.stage.name))
        most = min(MOST_CORES, budget.most_threads(job), share * engine.cores + ROUNDING_UP)
    return int(max(1, min(most, 1 + seconds // SECONDS_A_CORE)))


def growth(attempt):
    """Return the factor on a retry's requests.

    Our executor raises only what ran out. An importing workflow's does not know what did.
    """
    return 1 if engine.is_on_its_own else attempt


def memory_mb(job, attempt):
    own = job.cost.memory * MEMORY_MARGIN / 1e6
    around = SNAKEMAKE_MB * on_a_cluster() + WARM_MB * bool(group_of(job))
    return math.ceil((own + around) * growth(attempt))


def minutes(job, attempt, ranks=1):
    start = STARTING_MINUTES_IN_A_GROUP if group_of(job) else STARTING_MINUTES
    return math.ceil((start + job.cost.seconds / ranks * TIME_MARGIN / 60) * growth(attempt))


def by_attempt(stage, value):
    """Turn a function of a job and the number of its attempt into a resource."""
    return lambda wildcards, attempt: value(campaign.job(stage, wildcards), attempt)


def turn_of(job):
    """Return the resource by which the jobs of a group take turns on its one core."""
    return 1 if group_of(job) else None


resource_scopes:
    turn="local",
