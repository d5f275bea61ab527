"""What a run leaves when some of its jobs have failed: tables of what finished, and a report.

These files get the identity `PARTIAL`, so the next run makes them again.
"""

import logging
from collections.abc import Sequence
from pathlib import Path

from dispboot.audit.proofs import write_certificates
from dispboot.campaign import stages
from dispboot.campaign.campaign import Campaign
from dispboot.campaign.job import Job
from dispboot.campaign.superseded import current_summaries
from dispboot.figures.studies import save_convergence
from dispboot.identity import PARTIAL, answers, stamp
from dispboot.report.page import report_html
from dispboot.storage import write_text
from dispboot.tables.study import write_boundary, write_bounds


def tabulate_what_finished(campaign: Campaign, name: str) -> None:
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    study = campaign.studies[name]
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
            write = write_bounds if job.stage is stages.BOUNDS else write_boundary
            write(study, job.arguments["answers"], file)
        _mark(job)


def report_failures(campaign: Campaign, failed: Sequence[list[str]]) -> None:
    """Write the report. Each failed job is given by its rule, output, cause and log."""
    arguments = {**campaign.report.arguments, "files": current_summaries(campaign, partial=True)}
    write_text(campaign.report.files[0], report_html(**arguments, failed=failed))
    _mark(campaign.report)


def _mark(job: Job) -> None:
    for file in job.files:
        stamp(file, PARTIAL)
