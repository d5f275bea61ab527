# Before any job, a run takes the results folder, and sets aside the files that are not current.
# A dry run changes nothing, and only shows which jobs would be done again.

from dispboot.campaign import budget, superseded
from dispboot.campaign.workflow import pin

# The studies that the run's targets involve. The others are left alone.
CLAIMED = set()


def claim_folder():
    if engine.is_for_real:
        with one_line_errors(2):
            take_folder(campaign.out)
            budget.check_fits(campaign, local=not on_a_cluster())
            if on_a_cluster():
                pin(campaign)
            superseded.clear_shared(campaign)
            environment.remove_damaged_records()


def claim_studies(outputs):
    """Set aside the outdated files of the studies with these outputs. Return what is redone."""
    involved = {MAKERS[file] for file in outputs if file in MAKERS}
    studies = sorted({job.study for job in involved if job.study} - CLAIMED)
    CLAIMED.update(studies)
    seconds_side_by_side.cache_clear()  # A ladder may have brought further jobs.
    stale = [job for job in involved if not job.was_current]
    redone = [file for name in studies for file in superseded.outdated(campaign, name)]
    # An importer's own outputs may be there, and then nothing would ask for a study's missing file.
    for job in stale:
        is_wanted = not engine.is_on_its_own and job.stage not in (stages.TABLE, stages.PROGRAM)
        redone += [file for file in job.files if is_wanted or file.exists()]
    if engine.is_for_real:
        with one_line_errors(2):
            require_mpi(stale)
            require_sdpb(stale)
            for name in studies:
                superseded.set_aside(campaign, name)
    return redone


engine.before_planning(claim_folder)
engine.after_planning(claim_studies)
