"""What a run leaves when some of its jobs have failed: tables of what finished, and a report.

These files get the identity `PARTIAL`, so the next run makes them again.
"""

import logging
from collections.abc import Sequence
from pathlib import Path
from types import SimpleNamespace

from dispboot.audit.proofs import write_certificates
from dispboot.campaign import stages
from dispboot.campaign.campaign import Campaign
from dispboot.campaign.climbing import Climbing
from dispboot.campaign.job import Job
from dispboot.campaign.superseded import current_summaries
from dispboot.campaign.tabulating import write_table
from dispboot.figures.studies import save_convergence, save_steps
from dispboot.identity import PARTIAL, answers, stamp
from dispboot.report.page import report_html
from dispboot.storage import write_text
from dispboot.tables.paper import write_paper_table


def tabulate_what_finished(campaign: Campaign, name: str) -> None:
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    study, climbing = campaign.studies[name], campaign.ladders.get(name)
    last = climbing.so_far()[0] if climbing else None
    for job in campaign.jobs_of(*stages.TABULATIONS, stages.CONVERGENCE, study=name):
        file = job.files[0]
        needed = [need.files[0] for need in job.needs["read"] if need.stage is not stages.CONFIG]
        if file.exists() or not _has_something_to_show(job, needed, climbing):
            continue
        if job.stage is stages.CERTIFICATES:
            write_certificates(
                study, climbing.climb.proofs(last) if climbing and last else needed, file
            )
        elif job.stage is not stages.CONVERGENCE:
            write_table(SimpleNamespace(**job.arguments), file, last)
        elif climbing and last:
            save_steps(climbing.climb, last, file.with_suffix(""))
        else:
            save_convergence(study, needed[0], file.with_suffix(""))
        _mark(job)
    _typeset_what_finished(*campaign.jobs_of(stages.PAPER_TABLE, study=name))


def _typeset_what_finished(job: Job) -> None:
    """Write table.tex from the tables that there are, unless the failure is that job's own."""
    tables = [need.files[0] for need in job.needed]
    if tables[0].exists() and not job.files[0].exists() and not all(n.is_done for n in job.needed):
        write_paper_table(job.arguments["study"], filter(Path.exists, tables), job.files[0])
        _mark(job)


def _has_something_to_show(job: Job, needed: Sequence[Path], climbing: Climbing | None) -> bool:
    """Tell whether a job's table is worth writing from those of its `needed` files that exist.

    If nothing that it needs has failed, as when a ladder has its outcome, the job's own failure is
    the one to report.
    """
    if climbing:
        return not climbing.outcome.is_done and job.stage is not stages.CONFIG
    if job.stage is stages.CONVERGENCE:
        return answers(needed[0], PARTIAL)
    return job.stage is stages.CERTIFICATES or any(map(Path.exists, needed))


def report_failures(campaign: Campaign, failed: Sequence[list[str]]) -> None:
    """Write the report. Each failed job is given by its rule, output, cause and log."""
    arguments = {**campaign.report.arguments, "files": current_summaries(campaign, partial=True)}
    write_text(campaign.report.files[0], report_html(**arguments, failed=failed))
    _mark(campaign.report)


def _mark(job: Job) -> None:
    for file in job.files:
        stamp(file, PARTIAL)
