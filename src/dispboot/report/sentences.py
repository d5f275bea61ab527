"""A study's tables as the cells and the sentences that a reader is shown."""

import csv
from collections import Counter
from pathlib import Path

from dispboot.audit.flags import LOOSE_BOUND, SETTLED_FURTHER_ON, explanations, flags_in
from dispboot.physics.observables import Quantity, quantity_named
from dispboot.solving.area import signed_area
from dispboot.tables import cells
from dispboot.tables.csvguard import unguarded

Row = dict[str, str]
AUDIT_FIGURES = ("between_violation", "above_violation", "crossing_scaled", "optimality_gap")
_FORMATS = {"spread": ".2g"} | dict.fromkeys([*AUDIT_FIGURES, "excess"], ".1e")
FLAGGED_NOTE = " (flagged)"
LOOSE_NOTE = " (loose)"


def bounds_rows(path: Path | None, wanted: list[str]) -> list[list[str]]:
    """A header and the rows of a bounds.csv, without the columns that are empty."""
    # Without a verdict, the advice only repeats what the lines on the flags say.
    rows = [row if row.get("verdict") else row | {"advice": ""} for row in read_rows(path)]
    columns = [name for name in wanted if any(row.get(name) for row in rows)]

    def shown(name: str, row: dict[str, str]) -> str:
        if not row[name]:
            return ""
        if name == "dual_gap":
            return cells.gap_text(row[name])
        mark = FLAGGED_NOTE if name == "value" and flags_in(row["audit"]) else ""
        if name == "dual" and (doubt := cells.doubt_of_dual(row)):
            mark = f" ({doubt})"
        if cells.is_bound(name, row):
            return cells.bound_text(row["goal"], row[name]) + mark
        if name == "value":
            return cells.estimate_text(row) + mark
        return format(float(row[name]), _FORMATS[name]) + mark if name in _FORMATS else row[name]

    body = [[shown(name, row) for name in columns] for row in rows]
    return [[name.replace("_", " ") for name in columns], *body] if rows else []


def sweep_lines(path: Path | None) -> list[str]:
    """A sentence on each boundary in a boundary.csv, and one on its outer bound."""
    lines, polygons = [], _by_case(polygons_beside(path))
    for case, rows in _by_case(read_rows(path)).items():
        named = f" ({case})" if case else ""
        if cells.is_outer_table(rows[0]):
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


def polygons_beside(path: Path | None) -> list[Row]:
    """Only for a table with outer bounds, so that a file of an earlier config is not read."""
    has_dual = any("dual_status" in row for row in read_rows(path))
    return read_rows(path.with_name("dual_boundary.csv")) if path and has_dual else []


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
    names = (name for name in corners[0] if name.startswith("normal_"))
    axes = [quantity_named(name.removeprefix("normal_")) for name in names]
    inner, outer = _area(points, axes), _area(corners, axes)
    squared = ", with couplings squared" if any(axis.is_squared for axis in axes) else ""
    return f"; the estimate has {inner / outer:.1%} of its area{squared}" if inner and outer else ""


def _area(rows: list[Row], axes: list[Quantity]) -> float:
    solved = (row for row in rows if row["status"] == "optimal")
    return abs(
        signed_area([axis.as_solved(float(row[axis.name])) for axis in axes] for row in solved)
    )


def flag_lines(*paths: Path | None) -> list[str]:
    """What each flag in these tables means, and what helps."""
    rows = [row for path in paths for row in read_rows(path)]
    audits = [row["audit"] for row in rows]
    audits += [LOOSE_BOUND for row in rows if cells.LOOSE_REASON in row["reason"]]
    polygons = (path for path in paths if path and path.name == "boundary.csv")
    return explanations(audits + [row["audit"] for p in polygons for row in polygons_beside(p)])


def verdict_lines(path: Path | None, settings: list[str]) -> list[str]:
    """The advice on each bound of a bounds.csv, whose cases share the columns `settings`."""
    rows = [
        row for row in read_rows(path) if row["verdict"] and row["advice"] != SETTLED_FURTHER_ON
    ]
    varied = [name for name in settings if len({row.get(name) for row in rows}) > 1]
    bounds: dict[str, list[str]] = {}
    for row in rows:
        bound = ", ".join([row["goal"], *(f"{name} {row[name]}" for name in varied)])
        bounds[bound] = [row["verdict"], row["advice"]]
    return [f"{bound} is {': '.join(filter(None, found))}" for bound, found in bounds.items()]


def read_rows(path: Path | None, delimiter: str = ",") -> list[dict[str, str]]:
    if path is None or not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        reader = csv.DictReader(file, delimiter=delimiter)
        return [{unguarded(name): unguarded(cell) for name, cell in row.items()} for row in reader]
