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
from dispboot.campaign.job import Job
from dispboot.campaign.superseded import current_summaries
from dispboot.campaign.tabulating import write_table
from dispboot.figures.studies import save_convergence, save_steps
from dispboot.identity import PARTIAL, answers, stamp
from dispboot.report.page import report_html
from dispboot.storage import write_text


def tabulate_what_finished(campaign: Campaign, name: str) -> None:
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    study = campaign.studies[name]
    if study.ladder:
        _tabulate_steps(campaign, name)
        return
    for job in campaign.jobs_of(*stages.TABULATIONS, stages.CONVERGENCE, study=name):
        file = job.files[0]
        needed = [need.files[0] for need in job.needs["read"] if need.stage is not stages.CONFIG]
        if file.exists() or not (any(map(Path.exists, needed)) or job.stage is stages.CERTIFICATES):
            continue
        if job.stage is stages.CERTIFICATES:
            write_certificates(study, needed, file)
        elif job.stage is stages.CONVERGENCE:
            # With a whole bounds.csv, this job's own failure is the one to report.
            if not answers(needed[0], PARTIAL):
                continue
            save_convergence(study, needed[0], file.with_suffix(""))
        else:
            write_table(SimpleNamespace(**job.arguments), file, None)
        _mark(job)


def _tabulate_steps(campaign: Campaign, name: str) -> None:
    """Write what a ladder had reached. One that has its outcome lacks no step."""
    climbing = campaign.ladders[name]
    climb, (last, _) = climbing.climb, climbing.so_far()
    for job in campaign.jobs_of(*stages.TABULATIONS, stages.CONVERGENCE, study=name):
        file = job.files[0]
        if file.exists() or climbing.outcome.is_done or job.stage is stages.CONFIG:
            continue
        if job.stage is stages.CERTIFICATES:
            write_certificates(climb.study, climb.proofs(last), file)
        elif job.stage is stages.CONVERGENCE:
            save_steps(climb, last, file.with_suffix(""))
        else:
            write_table(SimpleNamespace(**job.arguments), file, last)
        _mark(job)


def report_failures(campaign: Campaign, failed: Sequence[list[str]]) -> None:
    """Write the report. Each failed job is given by its rule, output, cause and log."""
    arguments = {**campaign.report.arguments, "files": current_summaries(campaign, partial=True)}
    write_text(campaign.report.files[0], report_html(**arguments, failed=failed))
    _mark(campaign.report)


def _mark(job: Job) -> None:
    for file in job.files:
        stamp(file, PARTIAL)
