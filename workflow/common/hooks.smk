# What a run does when it starts and ends. Snakemake leaves this out of an imported workflow.

import csv

from dispboot.errors import StorageError
from dispboot.identity import failure_of


def show_reasons_of_sdpb():
    """Print why SDPB gave no answer, if so. Its jobs succeed whatever it finds."""
    tables = [f for s in CLAIMED for f in campaign.files(stages.BOUNDS, stages.BOUNDARY, study=s)]
    for table in filter(Path.is_file, sorted(tables)):
        rows = csv.DictReader(table.read_text("utf-8").splitlines())
        for reason in sorted({row["reason"] for row in rows if "SDPB:" in row["reason"]}):
            print(f"{table}: {reason}", file=sys.stderr)


def show_failed_figures():
    """Warn of each figure that was not drawn. Its job succeeds, so that the report is made."""
    for figure in (file for file in campaign.files(*stages.SUMMARIES) if file.suffix == ".png"):
        if cause := failure_of(figure):
            print(f"warning: {figure} could not be drawn: {cause}", file=sys.stderr)


def keep_what_finished():
    from dispboot.campaign import aftermath  # It loads pandas and Matplotlib.

    for name in sorted(CLAIMED):
        with contextlib.suppress(StorageError):  # The job that met the file has named it.
            aftermath.tabulate_what_finished(campaign, name)
    failed = [[f.rule, f.output, f.cause, str(f.log or "")] for f in FAILURES.jobs.values()]
    aftermath.report_failures(campaign, failed)


def announce_work():
    outputs = engine.jobs_to_run()
    seconds = {n: MAKERS[file].cost.seconds if file else 0 for n, file in outputs.items()}
    logger.info(
        f"Expected work: {sum(seconds.values()) / 60:.0f} core-minutes",
        extra={"expected_seconds": seconds, "cores": 1 if on_a_cluster() else engine.cores},
    )


onstart:
    stop.listen(on_signal)
    try_containers()
    for line in campaign.warnings:
        logger.warning(line)
    announce_work()
    engine.after_a_checkpoint(announce_work)


onsuccess:
    show_reasons_of_sdpb()
    show_failed_figures()


onerror:
    JOBS_ARE_OVER.set()
    if ENDING:
        sys.exit(ENDING["status"])
    with one_line_errors(1):
        keep_what_finished()
