# What SDPB's own jobs need.

from os.path import realpath

SDPB = campaign.config.sdpb
SDPB_SECONDS_A_RANK, SDPB_RANK_MB, SDPB_MOST_RANKS = 300, 150, 16
# Most partitions allow a day. A longer solve goes on from its checkpoint in the next attempt.
SDPB_MOST_MINUTES = 24 * 60


def real_log(stage):
    """A container does not see the links on the way to a file, so it is given real paths."""

    def log(wildcards):
        case = wildcards.case if "case" in wildcards.keys() else f"functionals/{wildcards.outer}"
        return realpath(
            campaign.out / f"logs/{stage}/{wildcards.study}/{case}{wildcards.solve}.log"
        )

    return log


def require_sdpb(study):
    solves = (r for r in campaign.results if r.stage == "sdpb" and r.wildcards["study"] == study)
    if not all(solve.was_current for solve in solves):
        installation.require(SDPB.container)


def sdpb_ranks(wildcards):
    """All on one node: the MPI ranks of SDPB 3, or the threads of SDPB 1."""
    by_size = 1 + int(campaign.result("sdpb", wildcards).cost.seconds // SDPB_SECONDS_A_RANK)
    return SDPB.ranks or min(SDPB_MOST_RANKS, by_size)


def sdpb_memory(wildcards, attempt):
    further = sdpb_ranks(wildcards) - 1 if on_a_cluster() else 0
    return memory_mb("sdpb", wildcards, attempt) + SDPB_RANK_MB * further * growth(attempt)


def sdpb_minutes(wildcards, attempt):
    return min(SDPB_MOST_MINUTES, minutes("sdpb", wildcards, attempt, sdpb_ranks(wildcards)))
