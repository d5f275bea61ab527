"""A campaign as one HTML page that needs no other file."""

import base64
import csv
import platform
from dataclasses import dataclass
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
_BOUND_COLUMNS = {
    "goal": "",
    "name": "",
    "case": "",
    "value": ".7g",
    "status": "",
    "audit": "",
    "between_violation": ".1e",
    "above_violation": ".1e",
    "crossing_scaled": ".1e",
    "optimality_gap": ".1e",
    "verdict": "",
    "spread": ".2g",
    "advice": "",
    "reason": "",
}
_FLAGGED = " (flagged)"
_SIZES = ("lmax", "kmax", "nmax", "smax", "ns", "nlin")
_LIBRARIES = ("numpy", "scipy", "gmpy2", "python-flint", "h5py", "snakemake")


@dataclass(frozen=True)
class StudyReport:
    name: str
    files: list[Path]

    def file(self, name: str) -> Path | None:
        return next((path for path in self.files if path.name == name), None)

    @property
    def config(self) -> str:
        path = self.file("config.yaml")
        return path.read_text(encoding="utf-8") if path else ""

    @property
    def figures(self) -> list[tuple[str, str]]:
        pictures = (path for path in self.files if path.suffix == ".png")
        return [(base64.b64encode(p.read_bytes()).decode(), _CAPTIONS[p.stem]) for p in pictures]

    @property
    def bounds(self) -> list[list[str]]:
        return bounds_rows(self.file("bounds.csv"), list(_BOUND_COLUMNS))

    @property
    def sizes(self) -> str:
        """The part of the truncation that all of the study's cases share."""
        rows = _rows(self.file("bounds.csv")) or _rows(self.file("boundary.csv"))
        values = {size: {row.get(size, "") for row in rows} for size in _SIZES}
        shared = {size: found.pop() for size, found in values.items() if len(found) == 1}
        return ", ".join(f"{size} {value}" for size, value in shared.items() if value)

    @property
    def sweeps(self) -> list[str]:
        return sweep_lines(self.file("boundary.csv"))

    @property
    def flags(self) -> list[str]:
        return flag_lines(self.file("bounds.csv"), self.file("boundary.csv"))


def bounds_rows(path: Path | None, wanted: list[str]) -> list[list[str]]:
    """A header and the rows of a bounds.csv, without the columns that are empty."""
    rows = _rows(path)
    columns = [name for name in wanted if any(row.get(name) for row in rows)]

    def shown(name: str, row: dict[str, str]) -> str:
        if not (row[name] and _BOUND_COLUMNS[name]):
            return row[name]
        mark = _FLAGGED if name == "value" and flags_in(row["audit"]) else ""
        return format(float(row[name]), _BOUND_COLUMNS[name]) + mark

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


def report_html(studies: list[StudyReport], usage: list[dict[str, Any]]) -> str:
    stages: dict[str, list[dict[str, Any]]] = {}
    for job in usage:
        stages.setdefault(job["stage"], []).append(job)
    times = [["stage", "jobs", "time", "peak memory"]] + [
        [
            stage.replace("_", " "),
            str(len(jobs)),
            duration_text(sum(job["seconds"] for job in jobs)),
            bytes_text(max(job["memory"] for job in jobs)),
        ]
        for stage, jobs in stages.items()
    ]
    versions = {"dispboot": __version__, "Python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in _LIBRARIES}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dispboot.plots", "."), autoescape=True
    )
    template = environment.get_template("report.html.jinja")
    return template.render(studies=studies, times=times, versions=versions, flagged=_FLAGGED)


def _rows(path: Path | None) -> list[dict[str, str]]:
    if path is None or not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
