"""The meaning of SLURM's reason for a pending or a refused job: wait, tell the user, or give up.

The names are those of SLURM's page "Job Reason Codes". A QOS (quality of service) is a set of
limits that a site attaches to jobs.
"""

import os
import re
from contextlib import suppress
from functools import cache

from dispboot.cluster.slurm import SlurmError, ask

# Waiting cannot cure these reasons. Most say that the job asks for what its partition, account or
# QOS does not allow.
_NEVER = re.compile(
    r"PartitionTimeLimit|PartitionConfig|MaxMemPerLimit|BadConstraints|Max\w+Per(Job|Node)|QOSMin"
    r"|QOSNotAllowed|AccountNotAllowed|DependencyNeverSatisfied|ReservationDeleted"
    r"|JobHoldMaxRequeue"
)
# A site that enforces no accounts can show these for a job that it starts all the same.
_NEVER_WITH_ACCOUNTS = re.compile(r"InvalidAccount|InvalidQOS")
_ORDINARY = re.compile(r"|None|Priority|Resources|BeginTime|Dependency|Prolog|Cleaning")
# sbatch says this at a limit on submitted jobs, such as AssocMaxSubmitJobLimit or
# QOSGrpSubmitJobsLimit, or when the whole site's queue is full.
_FULL = re.compile(r"(Max|Grp)SubmitJob|[Tt]emporarily (unable to accept|unavailable)")
_OWN_QUEUE_FULL = re.compile(r"MaxSubmitJob(Limit|PerUser)")


def is_hopeless(reason: str) -> bool:
    """Tell whether a job that is pending for this reason will never start."""
    is_invalid = bool(_NEVER_WITH_ACCOUNTS.search(reason)) and _enforces_accounts()
    return is_invalid or bool(_NEVER.search(reason))


def is_ordinary(reason: str) -> bool:
    """Tell whether a job with this reason only waits for its turn."""
    return bool(_ORDINARY.fullmatch(reason))


def is_queue_full(refusal: str) -> bool:
    """Tell whether this refusal of sbatch means that it will take the job once others end."""
    return bool(_FULL.search(refusal))


def is_full_while_empty(refusal: str, cluster: str) -> bool:
    """Tell whether the user's own limit is reached although none of their jobs is queued.

    Waiting cannot help then, since there is no job whose end would make room.
    """
    with suppress(SlurmError):
        if _OWN_QUEUE_FULL.search(refusal):
            where = [f"--clusters={cluster}"] if cluster else []
            lines = ask("squeue", "--all", "--noheader", f"--user={os.getuid()}", *where)
            return all(line.startswith("CLUSTER:") for line in lines)
    return False


@cache
def _enforces_accounts() -> bool:
    """Tell whether the site starts only jobs with a valid account. If SLURM is silent, say no."""
    with suppress(SlurmError):
        settings = "\n".join(ask("scontrol", "show", "config"))
        return bool(re.search(r"^AccountingStorageEnforce *=.*associations", settings, re.M))
    return False
