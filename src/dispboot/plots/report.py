"""A campaign as one HTML page that needs no other file."""

import contextlib
import csv
import platform
from base64 import b64encode
from collections import Counter
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2

from dispboot.analysis.area import signed_area
from dispboot.analysis.flags import LOOSE_BOUND, SETTLED_FURTHER_ON, explanations, flags_in
from dispboot.csvguard import unguarded
from dispboot.physics.combinations import is_coupling
from dispboot.physics.goals import as_solved
from dispboot.plots import outer_cells
from dispboot.units import bytes_text, duration_text
from dispboot.version import __version__

Row = dict[str, str]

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
_BESIDE_CAPTION = " The solid line is the outer bound, and the gap between the two is shaded."
_OUTER_CAPTIONS = {
    "boundary": "The outer bound on the allowed region: no amplitude lies outside the polygon.",
    "convergence": "Each outer bound against the sizes of its search.",
    "scan": "Each outer bound against the mass.",
}
_FIGURES = ("between_violation", "above_violation", "crossing_scaled", "optimality_gap")
_BOUND_COLUMNS = ["goal", "name", "case", "value", "dual", "dual_gap", "status", "audit"]
_BOUND_COLUMNS += ["dual_status", "rigour", "excess", *_FIGURES]
_BOUND_COLUMNS += ["verdict", "spread", "advice", "reason"]
_FORMATS = {"spread": ".2g"} | dict.fromkeys([*_FIGURES, "excess"], ".1e")
_FLAGGED = " (flagged)"
_LOOSE = " (loose)"
_SIZES = ("lmax", "kmax", "nt", "nmax", "smax", "ns", "nlin")
_LIBRARIES = ("numpy", "scipy", "gmpy2", "python-flint", "h5py", "snakemake")


def _section(name: str, files: list[Path]) -> dict[str, Any]:
    named = {path.name: path for path in files}
    bounds, boundary = named.get("bounds.csv"), named.get("boundary.csv")
    rows = _rows(bounds) or _rows(boundary)
    values = {size: {row.get(size, "") for row in rows} for size in _SIZES}
    shared = {size: found.pop() for size, found in values.items() if len(found) == 1}
    pictures = (path for path in files if path.suffix == ".png")
    is_outer = any(map(outer_cells.is_outer_table, rows))
    has_dual = any("dual_status" in row for row in rows)
    every_row = [*_rows(bounds), *_rows(boundary), *_polygons_beside(boundary)]
    captions = _CAPTIONS | _OUTER_CAPTIONS if is_outer else dict(_CAPTIONS)
    if has_dual:
        captions |= {stem: captions[stem] + _BESIDE_CAPTION for stem in _OUTER_CAPTIONS}
    return {
        "name": name,
        "is_outer": is_outer,
        "has_dual": has_dual,
        "rigours": {row.get("rigour") for row in every_row},
        "config": "config.yaml" in named and named["config.yaml"].read_text(encoding="utf-8"),
        "sizes": ", ".join(f"{size} {value}" for size, value in shared.items() if value),
        "bounds": bounds_rows(bounds, _BOUND_COLUMNS),
        "sweeps": sweep_lines(boundary),
        "flags": flag_lines(bounds, boundary),
        "figures": [(b64encode(p.read_bytes()).decode(), captions[p.stem]) for p in pictures],
    }


def bounds_rows(path: Path | None, wanted: list[str]) -> list[list[str]]:
    """A header and the rows of a bounds.csv, without the columns that are empty."""
    # Without a verdict, the advice only repeats what the lines on the flags say.
    rows = [row if row.get("verdict") else row | {"advice": ""} for row in _rows(path)]
    columns = [name for name in wanted if any(row.get(name) for row in rows)]

    def shown(name: str, row: dict[str, str]) -> str:
        if not row[name]:
            return ""
        if name == "dual_gap":
            return outer_cells.gap_text(row[name])
        mark = _FLAGGED if name == "value" and flags_in(row["audit"]) else ""
        if name == "dual" and (doubt := outer_cells.doubt_of_dual(row)):
            mark = f" ({doubt})"
        if outer_cells.is_bound(name, row):
            return outer_cells.bound_text(row["goal"], row[name]) + mark
        if name == "value":
            return outer_cells.estimate_text(row) + mark
        return format(float(row[name]), _FORMATS[name]) + mark if name in _FORMATS else row[name]

    body = [[shown(name, row) for name in columns] for row in rows]
    return [[name.replace("_", " ") for name in columns], *body] if rows else []


def sweep_lines(path: Path | None) -> list[str]:
    """A sentence on each boundary in a boundary.csv, and one on its outer bound."""
    lines, polygons = [], _by_case(_polygons_beside(path))
    for case, rows in _by_case(_rows(path)).items():
        named = f" ({case})" if case else ""
        if outer_cells.is_outer_table(rows[0]):
            lines.append(f"outer bound{named}: {_polygon_text(rows)}")
            continue
        # Beside a true outer bound, the tangents' polygon must not pass for one.
        polygon = "polygon of its tangents" if case in polygons else "outer polygon"
        gap = f"; the {polygon} is {float(rows[0]['gap']):.2%} larger" if rows[0]["gap"] else ""
        lines.append(f"boundary{named}: {_statuses_text(rows)}{gap}{_audit_text(rows)}")
        if case in polygons:
            corners = polygons[case]
            lines.append(
                f"outer bound{named}: {_polygon_text(corners)}{_share_text(rows, corners)}"
            )
    return lines


def _polygons_beside(path: Path | None) -> list[Row]:
    """Only for a table with outer bounds, so that a file of an earlier config is not read."""
    has_dual = any("dual_status" in row for row in _rows(path))
    return _rows(path.with_name("dual_boundary.csv")) if path and has_dual else []


def _by_case(rows: list[Row]) -> dict[str, list[Row]]:
    cases: dict[str, list[Row]] = {}
    for row in rows:
        cases.setdefault(row["case"], []).append(row)
    return cases


def _statuses_text(rows: list[Row]) -> str:
    statuses = [row["status"] for row in rows]
    counts = ", ".join(f"{statuses.count(s)} {s}" for s in dict.fromkeys(statuses))
    failed = (row for row in rows if row["status"] not in ("optimal", "skipped"))
    return counts + next((f" ({row['reason']})" for row in failed if row["reason"]), "")


def _audit_text(rows: list[Row]) -> str:
    flags = [flag for row in rows for flag in flags_in(row["audit"])]
    audit = ", ".join(f"{flag} at {flags.count(flag)}" for flag in dict.fromkeys(flags))
    return f"; audit: {audit}" if audit else ""


def _polygon_text(rows: list[Row]) -> str:
    corners = [row for row in rows if row["status"] == "optimal"]
    failed = _statuses_text([row for row in rows if row["status"] != "optimal"])
    if not corners:
        return f"no polygon; {failed}"
    left_out = f"; directions left out: {failed}" if failed else ""
    kinds = Counter(corner["rigour"] for corner in corners)
    rigour = " and ".join(
        f"{count} {kind}" if len(kinds) > 1 else kind for kind, count in kinds.items()
    )
    return f"a polygon of {len(corners)} corners, {rigour}{left_out}{_audit_text(rows)}"


def _share_text(points: list[Row], corners: list[Row]) -> str:
    """Areas, since a point's `dual_gap` is small wherever a long polygon's centre is far away."""
    axes = [name.removeprefix("normal_") for name in corners[0] if name.startswith("normal_")]
    inner, outer = _area(points, axes), _area(corners, axes)
    squared = ", with couplings squared" if any(map(is_coupling, axes)) else ""
    return f"; the estimate has {inner / outer:.1%} of its area{squared}" if inner and outer else ""


def _area(rows: list[Row], axes: list[str]) -> float:
    solved = (row for row in rows if row["status"] == "optimal")
    return abs(signed_area([as_solved(axis, float(row[axis])) for axis in axes] for row in solved))


def flag_lines(*paths: Path | None) -> list[str]:
    """What each flag in these tables means, and what helps."""
    rows = [row for path in paths for row in _rows(path)]
    audits = [row["audit"] for row in rows]
    audits += [LOOSE_BOUND for row in rows if outer_cells.LOOSE_REASON in row["reason"]]
    polygons = (path for path in paths if path and path.name == "boundary.csv")
    return explanations(audits + [row["audit"] for p in polygons for row in _polygons_beside(p)])


def verdict_lines(path: Path | None, settings: list[str]) -> list[str]:
    """The advice on each bound of a bounds.csv, whose cases share the columns `settings`."""
    rows = [row for row in _rows(path) if row["verdict"] and row["advice"] != SETTLED_FURTHER_ON]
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


def report_html(
    files: dict[str, list[Path]],
    logs: Path,
    overlays: dict[str, list[str]] | None = None,
    failed: Sequence[list[str]] = (),
) -> str:
    """`files` and `overlays` are by study. A failed job has its rule, output, cause and log."""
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
        loader=jinja2.PackageLoader("dispboot.plots", "."), autoescape=True
    )
    template = environment.get_template("report.html.jinja")
    note = outer_cells.rigour_note(word for study in studies for word in study["rigours"])
    words = {"flagged": (_FLAGGED, _LOOSE), "rigour_note": note}
    failures = [["rule", "output", "cause", "log"], *sorted(failed)] if failed else []
    tables = {"times": times, "failures": failures}
    return template.render(studies=studies, versions=versions, **tables, **words)


def _rows(path: Path | None, delimiter: str = ",") -> list[dict[str, str]]:
    if path is None or not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        reader = csv.DictReader(file, delimiter=delimiter)
        return [{unguarded(name): unguarded(cell) for name, cell in row.items()} for row in reader]
