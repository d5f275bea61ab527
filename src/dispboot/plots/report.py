"""A campaign as one HTML page that needs no other file."""

import contextlib
import csv
import platform
from base64 import b64encode
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2

from dispboot.analysis.flags import explanations, flags_in
from dispboot.units import bytes_text, duration_text
from dispboot.version import __version__

_CAPTIONS = {
    "boundary": "The allowed region. Each dot is an extremal amplitude; the line joins them. "
    "A cross is one that the audit flagged.",
    "convergence": "Each bound against the sizes of its truncation.",
    "scan": "Each bound against the mass or the subtraction order.",
    "amplitude": "The growth of the amplitude at fixed t, along rays in the complex s plane.",
    "partial_waves": "The partial waves of the extremal amplitudes.",
    "phase_shifts": "Phase shifts and the moduli of the partial-wave S-matrix.",
    "cross_section": "The total cross section.",
    "regge": "The fitted growth exponent α(t), with its straight line.",
    "resonances": "Peaks of dδ/ds beside the resonances that the trajectory predicts.",
}
_FIGURES = ("between_violation", "above_violation", "crossing_scaled", "optimality_gap")
_BOUND_COLUMNS = ["goal", "name", "case", "value", "status", "audit", *_FIGURES]
_BOUND_COLUMNS += ["verdict", "spread", "advice", "reason"]
_FORMATS = {"value": ".7g", "spread": ".2g"} | dict.fromkeys(_FIGURES, ".1e")
_FLAGGED = " (flagged)"
_SIZES = ("lmax", "kmax", "nmax", "smax", "ns", "nlin")
_LIBRARIES = ("numpy", "scipy", "gmpy2", "python-flint", "h5py", "snakemake")


def _section(name: str, files: list[Path]) -> dict[str, Any]:
    named = {path.name: path for path in files}
    bounds, boundary = named.get("bounds.csv"), named.get("boundary.csv")
    rows = _rows(bounds) or _rows(boundary)
    values = {size: {row.get(size, "") for row in rows} for size in _SIZES}
    shared = {size: found.pop() for size, found in values.items() if len(found) == 1}
    pictures = (path for path in files if path.suffix == ".png")
    return {
        "name": name,
        "config": named["config.yaml"].read_text(encoding="utf-8"),
        "sizes": ", ".join(f"{size} {value}" for size, value in shared.items() if value),
        "bounds": bounds_rows(bounds, _BOUND_COLUMNS),
        "sweeps": sweep_lines(boundary),
        "flags": flag_lines(bounds, boundary),
        "figures": [(b64encode(p.read_bytes()).decode(), _CAPTIONS[p.stem]) for p in pictures],
    }


def bounds_rows(path: Path | None, wanted: list[str]) -> list[list[str]]:
    """A header and the rows of a bounds.csv, without the columns that are empty."""
    rows = _rows(path)
    columns = [name for name in wanted if any(row.get(name) for row in rows)]

    def shown(name: str, row: dict[str, str]) -> str:
        if not (row[name] and name in _FORMATS):
            return row[name]
        mark = _FLAGGED if name == "value" and flags_in(row["audit"]) else ""
        return format(float(row[name]), _FORMATS[name]) + mark

    body = [[shown(name, row) for name in columns] for row in rows]
    return [[name.replace("_", " ") for name in columns], *body] if rows else []


def sweep_lines(path: Path | None) -> list[str]:
    """A sentence on each boundary in a boundary.csv."""
    cases: dict[str, list[dict[str, str]]] = {}
    for row in _rows(path):
        cases.setdefault(row["case"], []).append(row)
    lines = []
    for case, rows in cases.items():
        statuses = [row["status"] for row in rows]
        counts = ", ".join(f"{statuses.count(s)} {s}" for s in dict.fromkeys(statuses))
        gap = f"; the outer polygon is {float(rows[0]['gap']):.2%} larger" if rows[0]["gap"] else ""
        flags = [flag for row in rows for flag in flags_in(row["audit"])]
        audit = ", ".join(f"{flag} at {flags.count(flag)}" for flag in dict.fromkeys(flags))
        audit = f"; audit: {audit}" if audit else ""
        failed = (row for row in rows if row["status"] not in ("optimal", "skipped"))
        reason = next((f" ({row['reason']})" for row in failed if row["reason"]), "")
        lines.append(f"boundary{f' ({case})' if case else ''}: {counts}{reason}{gap}{audit}")
    return lines


def flag_lines(*paths: Path | None) -> list[str]:
    """What each flag in these tables means, and what helps."""
    return explanations(row["audit"] for path in paths for row in _rows(path))


def verdict_lines(path: Path | None, settings: list[str]) -> list[str]:
    """The advice on each bound of a bounds.csv, whose cases share the columns `settings`."""
    rows = [row for row in _rows(path) if row["verdict"]]
    varied = [name for name in settings if len({row.get(name) for row in rows}) > 1]
    bounds: dict[str, list[str]] = {}
    for row in rows:
        bound = ", ".join([row["goal"], *(f"{name} {row[name]}" for name in varied)])
        bounds[bound] = [row["verdict"], row["advice"]]
    return [f"{bound} is {': '.join(filter(None, found))}" for bound, found in bounds.items()]


def benchmarks(logs: Path) -> dict[str, list[dict[str, float]]]:
    """What Snakemake measured of each stage's jobs. One that it cannot read is left out."""
    stages: dict[str, list[dict[str, float]]] = {}
    for file in sorted(logs.glob("*/**/*.tsv")):
        with contextlib.suppress(ValueError, KeyError, AttributeError, IndexError, csv.Error):
            row = _rows(file, "\t")[-1]
            job = {
                name: float(row[name].replace("NA", "0")) for name in ("s", "cpu_time", "max_rss")
            }
            stages.setdefault(file.relative_to(logs).parts[0], []).append(job)
    return stages


def report_html(files: dict[str, list[Path]], logs: Path) -> str:
    """`files` are those of each study."""
    studies = [_section(name, own) for name, own in files.items()]
    times = [["stage", "jobs", "time", "peak memory"]]
    for stage, jobs in benchmarks(logs).items():
        seconds, memory = sum(job["s"] for job in jobs), max(job["max_rss"] for job in jobs)
        figures = [str(len(jobs)), duration_text(seconds), bytes_text(memory * 2**20)]
        times.append([stage.replace("_", " "), *figures])
    versions = {"dispboot": __version__, "Python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in _LIBRARIES}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dispboot.plots", "."), autoescape=True
    )
    template = environment.get_template("report.html.jinja")
    return template.render(studies=studies, times=times, versions=versions, flagged=_FLAGGED)


def _rows(path: Path | None, delimiter: str = ",") -> list[dict[str, str]]:
    if path is None or not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))
