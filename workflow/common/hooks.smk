# What a run does when it starts and ends. Snakemake leaves this out of a module.

import csv

from dispboot.errors import StorageError
from dispboot.identity import PARTIAL, failure_of, stamp


def expected_seconds(jobs):
    """The cost model's, by Snakemake's job id."""
    seconds = {}
    for result in campaign.results:
        seconds[str(result.files[0])] = seconds.get(str(result.files[0]), 0) + result.cost.seconds
    return {job.jobid: seconds.get(next(iter(job.output), ""), 0) for job in jobs}


def show_reasons_of_sdpb():
    """It exits 0 whatever it finds."""
    tables = [f for s in CLAIMED for f in campaign.files("bounds_table", "boundary_table", study=s)]
    for table in filter(Path.is_file, sorted(tables)):
        rows = csv.DictReader(table.read_text("utf-8").splitlines())
        for reason in sorted({row["reason"] for row in rows if "SDPB:" in row["reason"]}):
            print(f"{table}: {reason}", file=sys.stderr)


def show_failed_figures():
    """Their jobs succeed, so that the tables beside them and the report are kept."""
    figures = (
        file for file in campaign.files(*layout.SUMMARIES, "analysis") if file.suffix == ".png"
    )
    for figure in figures:
        if cause := failure_of(figure):
            print(f"warning: {figure} could not be drawn: {cause}", file=sys.stderr)


def tabulate_what_finished(name):
    from dispboot.analysis.outer.proofs import write_certificates
    from dispboot.analysis.results import write_boundary, write_bounds, write_outer_boundary
    from dispboot.plots.studies import write_convergence

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    study, folder = STUDIES[name], campaign.out / name
    for part, write, files in (
        ("bounds", write_bounds, bounds_of(name)),
        ("boundary", write_boundary, points_of(name)),
    ):
        table, evaluations = folder / f"{part}.csv", evaluations_of(name, part)
        finished = any(map(Path.exists, [*files, *evaluation_files(name, part)]))
        if finished and not table.exists():
            write(study, files, audits_of(name, part), table, evaluations)
            written = [table]
            polygons = campaign.files("dual_boundary_table", study=name)
            if part == "boundary" and polygons and not polygons[0].exists():
                write_outer_boundary(study, evaluations, polygons[0])
                written += polygons
            if part == "bounds" and campaign.files("convergence", study=name):
                write_convergence(study, table, folder / "convergence")
                written += campaign.files("convergence", study=name)
            for file in written:
                stamp(file, PARTIAL)
    for certificates in campaign.files("certificates", study=name):
        if not certificates.exists():
            write_certificates(study, campaign.files("proof", study=name), certificates)
            stamp(certificates, PARTIAL)


def report_failures():
    from dispboot.plots.report import report_html

    failed = [
        [job.rule, job.output, job.cause, str(job.log or "")] for job in FAILURES.jobs.values()
    ]
    files, (page,) = superseded.current_summaries(campaign, True), campaign.files("report")
    write_text(page, report_html(files, campaign.out / "logs", overlay_lines(), failed))
    stamp(page, PARTIAL)


onstart:
    stop.listen(on_signal)
    try_containers()
    for line in campaign.warnings:
        logger.warning(line)
    estimates = expected_seconds(workflow.dag.needrun_jobs())
    logger.info(
        f"Expected work: {sum(estimates.values()) / 60:.0f} core-minutes",
        extra={"expected_seconds": estimates, "cores": 1 if on_a_cluster() else workflow.cores},
    )


onsuccess:
    show_reasons_of_sdpb()
    show_failed_figures()


onerror:
    JOBS_ARE_OVER.set()
    if ENDING:
        sys.exit(ENDING["status"])
    with one_line_errors(1):
        for name in sorted(CLAIMED):
            with contextlib.suppress(StorageError):  # The job that met the file has named it.
                tabulate_what_finished(name)
        report_failures()
