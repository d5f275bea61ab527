# What SDPB's own jobs need. Its container does not see the links on the way to a file, so these
# jobs are given real paths.

from os.path import realpath

SDPB = campaign.config.sdpb
# By choice, a solve gets a further rank of 150 MB for each 300 seconds of work, and has at most 16.
SDPB_SECONDS_A_RANK, SDPB_RANK_MB, SDPB_MOST_RANKS = 300, 150, 16
# Most partitions allow a day. A longer solve goes on from its checkpoint in the next attempt.
SDPB_MOST_MINUTES = 24 * 60
# SDPB 3 would size its shared memory by the whole node's. It gets this share of the job's instead.
SDPB_SHARED_SHARE, SDPB_LEAST_SHARED_MB = 0.25, 64


def folders_of_sdpb():
    """Return the folders that SDPB's container must see. Each may be a link to another disk."""
    above = {folder for file in campaign.files(*stages.SDPB) for folder in file.parents}
    within = [folder for folder in above if campaign.out in folder.parents]
    return [campaign.out, campaign.out / stages.LOGS, *within]


def real_log(job):
    return realpath(campaign.out / job.stage.log().format_map(job.wildcards))


def require_sdpb(jobs):
    if any(job.stage in stages.SDPB for job in jobs):
        installation.require(SDPB.container)


def sdpb_ranks(job):
    """Return the MPI ranks of SDPB 3, or the threads of SDPB 1. All are on one node."""
    return SDPB.ranks or min(SDPB_MOST_RANKS, 1 + int(job.cost.seconds // SDPB_SECONDS_A_RANK))


def sdpb_memory(job, attempt):
    further = sdpb_ranks(job) - 1 if on_a_cluster() else 0
    return memory_mb(job, attempt) + SDPB_RANK_MB * further * growth(attempt)


def sdpb_minutes(job, attempt):
    return min(SDPB_MOST_MINUTES, minutes(job, attempt, sdpb_ranks(job)))


def sdpb_shared_mb(wildcards, resources):
    return max(SDPB_LEAST_SHARED_MB, int(SDPB_SHARED_SHARE * resources.mem_mb))


images.mount(folders_of_sdpb())
