"""Write a campaign's results as one HTML page that needs no other file.

Each study has its question, its answers and its figures in view, and its diagnostics folded.
"""

import contextlib
import csv
import platform
from base64 import b64encode
from collections import Counter
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2

from dispboot.audit import flags
from dispboot.config.study import Study
from dispboot.report import question, sentences
from dispboot.report.answers import answers_of, sides_of
from dispboot.report.captions import caption
from dispboot.report.sentences import AUDIT_FIGURES, read_rows
from dispboot.tables import cells
from dispboot.units import bytes_text, duration_text
from dispboot.version import __version__

# The rows of bounds.csv are shown in three tables, so that none is wider than the page.
_NAMING = ["goal", "name", "case"]
_VALUES = ["value", "inner", "dual", "dual_gap", "status", "verdict", "spread", "audit"]
_SIZES = ["lmax", "kmax", "smax", "inner_nmax", "nt"]
_CHECKS = [*AUDIT_FIGURES, "inner_status", "dual_status", "rigour", "excess"]
# These figures answer the question, and go before those of the analyses.
_MAIN_FIGURES = ("boundary", "scan")
# A longer table of answers would push its figure off the screen, so it is folded under its tally.
_MOST_ANSWERS = 12
# Snakemake's benchmarks have the wall and processor times in seconds, and the peak memory in MiB.
_MEASURES = ("s", "cpu_time", "max_rss")
_LIBRARIES = ("numpy", "scipy", "gmpy2", "python-flint", "h5py", "snakemake")


def _section(study: Study, files: Sequence[Path]) -> dict[str, Any]:
    """Return what the template needs for one study's section, from that study's files."""
    named = {path.name: path for path in files}
    answers = list(answers_of(study, named))
    raised = dict.fromkeys(flag for answer in answers for flag in answer.flags)
    pictures = {
        path.stem: (
            b64encode(path.read_bytes()).decode(),
            caption(study, path.stem),
            path.stem in _MAIN_FIGURES,
        )
        for path in sorted(files, key=lambda path: path.stem not in _MAIN_FIGURES)
        if path.suffix == ".png"
    }
    return {
        "name": study.name,
        "question": question.question_text(study),
        "premises": list(question.premises(study)),
        "sides": [side.value for side in sides_of(study)],
        "answers": answers,
        "is_long": len(answers) > _MOST_ANSWERS,
        "tally": Counter((own.verdict.word, own.verdict.tone) for own in answers),
        "meanings": {flag: flags.meaning_of(flag) for flag in raised},
        "convergence": pictures.pop("convergence", None),
        "figures": list(pictures.values()),
        "has_ladder": bool(study.ladder),
        **_diagnostics(study, named),
    }


def _diagnostics(study: Study, files: Mapping[str, Path]) -> dict[str, Any]:
    """Return what a study's section shows on request, from its files by name."""
    bounds, boundary, config = map(files.get, ("bounds.csv", "boundary.csv", "config.yaml"))
    rows = [*read_rows(bounds), *read_rows(boundary), *sentences.polygons_beside(boundary)]
    wanted = (_VALUES, _SIZES * bool(study.ladder) + _CHECKS, ["reason"])
    tables = (sentences.bounds_rows(bounds, _NAMING + columns) for columns in wanted)
    advice = sentences.verdict_lines(bounds, list(study.cases[0].setting))
    return {
        "advice": advice + sentences.flag_lines(bounds, boundary),
        "tables": [own for own in tables if own and not set(own[0]) <= set(_NAMING)],
        "sweeps": sentences.sweep_lines(boundary),
        "rigours": {row.get("rigour") for row in rows},
        "readings": study.reading_lines,
        "files": sorted(files),
        "config": config and config.read_text(encoding="utf-8"),
    }


def benchmarks(logs: Path) -> dict[str, list[dict[str, float]]]:
    """Return what Snakemake measured of each job, by stage. Unreadable files are left out."""
    stages: dict[str, list[dict[str, float]]] = {}
    for file in sorted(logs.glob("*/**/*.tsv")):
        with contextlib.suppress(ValueError, KeyError, AttributeError, IndexError, csv.Error):
            row = read_rows(file, "\t")[-1]
            job = {name: float(row[name].replace("NA", "0")) for name in _MEASURES}
            stages.setdefault(file.relative_to(logs).parts[0], []).append(job)
    return stages


def report_html(
    studies: Sequence[Study],
    files: Mapping[str, Sequence[Path]],
    logs: Path,
    failed: Sequence[list[str]] = (),
) -> str:
    """Return the text of report.html.

    `files` has each study's result files, by its name. Each job that `failed` is given by its rule,
    output, cause and log.
    """
    sections = [_section(study, files.get(study.name, ())) for study in studies]
    times = [["stage", "jobs", "time", "peak memory"]]
    for stage, jobs in benchmarks(logs).items():
        seconds, memory = sum(job["s"] for job in jobs), max(job["max_rss"] for job in jobs)
        figures = [str(len(jobs)), duration_text(seconds), bytes_text(memory * 2**20)]
        times.append([stage.replace("_", " "), *figures])
    versions = {"dispboot": __version__, "Python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in _LIBRARIES}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dispboot.report", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template = environment.get_template("report.html.jinja")
    note = cells.rigour_note(word for own in sections for word in own["rigours"])
    words = {"flagged": sentences.DOUBT_MARKS, "rigour_note": note}
    failures = [["rule", "output", "cause", "log"], *sorted(failed)] if failed else []
    tables = {"times": times, "failures": failures}
    return template.render(studies=sections, versions=versions, **tables, **words)
