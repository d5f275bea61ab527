"""Write a campaign's results as one HTML page that needs no other file."""

import contextlib
import csv
import platform
from base64 import b64encode
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2

from dispboot.config.case import PHYSICAL_SETTINGS
from dispboot.report import sentences
from dispboot.report.sentences import AUDIT_FIGURES, read_rows
from dispboot.tables import cells
from dispboot.tables.rows import is_inner
from dispboot.units import bytes_text, duration_text
from dispboot.version import __version__

# The captions are by the stem of each figure's file.
_CAPTIONS = {
    "boundary": "The allowed region. Each dot is an extremal amplitude; the line joins them. "
    "A cross is one that the audit flagged.",
    "convergence": "Each bound against the sizes of its truncation.",
    "scan": "Each bound against what the study scans.",
    "amplitude": "The growth of the amplitude at fixed t, along rays in the complex s plane.",
    "partial_waves": "The partial waves of the extremal amplitudes.",
    "phase_shifts": "Phase shifts and the moduli of the partial-wave S-matrix.",
    "cross_section": "The total cross section.",
    "regge": "The fitted growth exponent α(t), with its straight line.",
    "resonances": "Peaks of dδ/ds beside the resonances that the trajectory predicts.",
}
# This sentence is added where outer bounds stand beside estimates. The captions after it replace
# the usual ones in a study that has only outer bounds.
_BESIDE_CAPTION = " The solid line is the outer bound, and the gap between the two is shaded."
_OUTER_CAPTIONS = {
    "boundary": "The outer bound on the allowed region: no amplitude lies outside the polygon.",
    "convergence": "Each outer bound against the sizes of its search.",
    "scan": "Each outer bound against what the study scans.",
}
# These do the same for inner bounds.
_INNER_CAPTION = " Unitary amplitudes reach as far as the inner bound."
_BRACKET_CAPTION = " Between that and the outer bound, in the shading, the answer is still open."
_INNER_CAPTIONS = {
    "boundary": "The allowed region.",
    "convergence": "Each bound against the degree of the ansatz.",
    "scan": "Each bound against what the study scans.",
}
_STEPS_CAPTION = (
    "The steps of the ladder. A step's move is its change from the one before, and the thick grey "
    "line is the accuracy that was asked for."
)
_BOUND_COLUMNS = ["goal", "name", "case", "value", "inner", "dual", "dual_gap", "status", "audit"]
_BOUND_COLUMNS += ["inner_status", "dual_status", "rigour", "excess", *AUDIT_FIGURES]
_BOUND_COLUMNS += ["verdict", "spread", "advice", "reason"]
# The answers of a ladder come with its advice, and leave the audit's figures to bounds.csv.
_ANSWER_COLUMNS = ["goal", "case", "value", "inner", "dual", "dual_gap", "status", "audit"]
_ANSWER_COLUMNS += ["rigour", "verdict", "lmax", "kmax", "smax", "inner_nmax", "nt", "reason"]
_SETTINGS = (*PHYSICAL_SETTINGS, "order", "subtraction", "t_window")
_SIZES = ("lmax", "kmax", "nt", "nmax", "smax", "ns", "nlin")
# Snakemake's benchmarks have the wall and processor times in seconds, and the peak memory in MiB.
_MEASURES = ("s", "cpu_time", "max_rss")
_LIBRARIES = ("numpy", "scipy", "gmpy2", "python-flint", "h5py", "snakemake")


def _section(name: str, files: list[Path]) -> dict[str, Any]:
    """Return what the template needs for one study's section, from that study's files."""
    named = {path.name: path for path in files}
    bounds, boundary = named.get("bounds.csv"), named.get("boundary.csv")
    rows = read_rows(bounds) or read_rows(boundary)
    values = {size: {row.get(size, "") for row in rows} for size in _SIZES}
    shared = {size: found.pop() for size, found in values.items() if len(found) == 1}
    pictures = (path for path in files if path.suffix == ".png")
    is_outer = any(map(cells.is_outer_table, rows))
    has_dual = any("dual_status" in row for row in rows)
    every_row = [*read_rows(bounds), *read_rows(boundary), *sentences.polygons_beside(boundary)]
    captions = _CAPTIONS | _OUTER_CAPTIONS if is_outer else dict(_CAPTIONS)
    has_inner = any("inner_status" in row for row in rows)
    captions |= _INNER_CAPTIONS if any(map(is_inner, rows)) else {}
    beside = (
        _INNER_CAPTION + _BRACKET_CAPTION * has_dual if has_inner else _BESIDE_CAPTION * has_dual
    )
    captions |= {stem: captions[stem] + beside for stem in _OUTER_CAPTIONS}
    has_ladder = any(map(cells.is_of_a_ladder, rows))
    settings = [key for key in (rows[0] if rows else ()) if key.startswith(_SETTINGS)]
    captions |= {"convergence": _STEPS_CAPTION} if has_ladder else {}
    return {
        "name": name,
        "has_ladder": has_ladder,
        "is_outer": is_outer,
        "has_dual": has_dual,
        "has_inner": has_inner,
        "rigours": {row.get("rigour") for row in every_row},
        "config": "config.yaml" in named and named["config.yaml"].read_text(encoding="utf-8"),
        "sizes": ", ".join(f"{size} {value}" for size, value in shared.items() if value),
        "bounds": sentences.bounds_rows(bounds, _ANSWER_COLUMNS if has_ladder else _BOUND_COLUMNS),
        "verdicts": sentences.verdict_lines(bounds, settings) if has_ladder else [],
        "sweeps": sentences.sweep_lines(boundary),
        "flags": sentences.flag_lines(bounds, boundary),
        "figures": [(b64encode(p.read_bytes()).decode(), captions[p.stem]) for p in pictures],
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
    files: dict[str, list[Path]],
    logs: Path,
    overlays: dict[str, list[str]] | None = None,
    failed: Sequence[list[str]] = (),
) -> str:
    """Return the text of report.html.

    `files` has each study's result files, and `overlays` its `Study.reading_lines`, by its name.
    Each job that `failed` is given by its rule, output, cause and log.
    """
    studies = [
        _section(name, own) | {"overlays": (overlays or {}).get(name, [])}
        for name, own in files.items()
    ]
    times = [["stage", "jobs", "time", "peak memory"]]
    for stage, jobs in benchmarks(logs).items():
        seconds, memory = sum(job["s"] for job in jobs), max(job["max_rss"] for job in jobs)
        figures = [str(len(jobs)), duration_text(seconds), bytes_text(memory * 2**20)]
        times.append([stage.replace("_", " "), *figures])
    versions = {"dispboot": __version__, "Python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in _LIBRARIES}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dispboot.report", "."), autoescape=True
    )
    template = environment.get_template("report.html.jinja")
    note = cells.rigour_note(word for study in studies for word in study["rigours"])
    words = {"flagged": sentences.DOUBT_MARKS, "rigour_note": note}
    failures = [["rule", "output", "cause", "log"], *sorted(failed)] if failed else []
    tables = {"times": times, "failures": failures}
    return template.render(studies=studies, versions=versions, **tables, **words)
