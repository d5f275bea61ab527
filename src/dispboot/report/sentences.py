"""Turn a study's tables into the cells and the sentences of the summary and the report.

Every run ends with the summary, so the tables are read without pandas, which is slow to load. A row
is a mapping from columns to text. A path may be None or name a missing file, and that table then
has no rows.
"""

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
# A cell ends with one of these if its number is in doubt, and the report then colours it.
DOUBT_MARKS = (" (flagged)", " (loose)")


def bounds_rows(path: Path | None, wanted: list[str]) -> list[list[str]]:
    """Return a header and the rows of a bounds.csv, in the `wanted` columns that are not empty."""
    # Without a verdict, the advice only repeats what the lines on the flags say.
    rows = [row if row.get("verdict") else row | {"advice": ""} for row in read_rows(path)]
    columns = [name for name in wanted if any(row.get(name) for row in rows)]
    body = [[_cell(name, row) if row[name] else "" for name in columns] for row in rows]
    return [[name.replace("_", " ") for name in columns], *body] if rows else []


def _cell(column: str, row: Row) -> str:
    """Return the text of a cell that is not empty, rounded, and marked if it is in doubt."""
    if column == "dual_gap":
        return cells.gap_text(row[column])
    if column == "dual":
        doubt = cells.doubt_of_dual(row)
    else:
        doubt = "flagged" if column == "value" and flags_in(row["audit"]) else ""
    mark = f" ({doubt})" if doubt else ""
    if cells.is_bound(column, row):
        return cells.outer_text(row, column) + mark
    if column == "value":
        return cells.estimate_text(row) + mark
    return format(float(row[column]), _FORMATS[column]) if column in _FORMATS else row[column]


def sweep_lines(path: Path | None) -> list[str]:
    """Return a sentence on each case in a boundary.csv, and another on any outer bound of it."""
    lines, polygons = [], _by_case(polygons_beside(path))
    for case, rows in _by_case(read_rows(path)).items():
        named = f" ({case})" if case else ""
        if cells.is_outer_table(rows[0]):
            lines.append(f"outer bound{named}: {_polygon_text(rows)}")
            continue
        # The tangents at an estimate's points make a polygon too. Beside a true outer bound, that
        # must not pass for one.
        polygon = "polygon of its tangents" if case in polygons else "outer polygon"
        gap = f"; the {polygon} is {float(rows[0]['gap']):.2%} larger" if rows[0]["gap"] else ""
        lines.append(f"boundary{named}: {_statuses_text(rows)}{gap}{_audit_text(rows)}")
        lines += _ladder_lines(f"boundary{named}", rows)
        if corners := polygons.get(case):
            share = _share_text(rows, corners)
            lines.append(f"outer bound{named}: {_polygon_text(corners)}{share}")
    return lines


def _ladder_lines(name: str, points: list[Row]) -> list[str]:
    """Return a sentence on the verdict and the error of a boundary, if it has climbed a ladder."""
    if not points[0].get("verdict"):
        return []
    errors = [float(point["error"]) for point in points if point["error"]]
    error = (
        f", with an error of {cells.gap_text(max(errors))} of its axes' ranges" if errors else ""
    )
    return [
        ": ".join(filter(None, [f"{name} is {points[0]['verdict']}{error}", points[0]["advice"]]))
    ]


def polygons_beside(path: Path | None) -> list[Row]:
    """Return the rows of the dual_boundary.csv that belongs to this boundary.csv.

    It is read only if the boundary.csv has outer bounds, since it may be left from an earlier
    config.
    """
    has_dual = any("dual_status" in row for row in read_rows(path))
    return read_rows(path.with_name("dual_boundary.csv")) if path and has_dual else []


def _by_case(rows: list[Row]) -> dict[str, list[Row]]:
    cases: dict[str, list[Row]] = {}
    for row in rows:
        cases.setdefault(row["case"], []).append(row)
    return cases


def _statuses_text(rows: list[Row]) -> str:
    """Return how many rows have each status, with the first reason that is given for a failure."""
    counts = ", ".join(f"{n} {s}" for s, n in Counter(row["status"] for row in rows).items())
    failed = (row for row in rows if row["status"] not in ("optimal", "skipped"))
    return counts + next((f" ({row['reason']})" for row in failed if row["reason"]), "")


def _audit_text(rows: list[Row]) -> str:
    """Return a clause that says how many rows have each flag, or "" if none has any."""
    flags = Counter(flag for row in rows for flag in flags_in(row["audit"]))
    audit = ", ".join(f"{flag} at {count}" for flag, count in flags.items())
    return f"; audit: {audit}" if audit else ""


def _polygon_text(rows: list[Row]) -> str:
    """Describe an outer polygon: its corners, their rigour, and the directions that failed."""
    corners = [row for row in rows if row["status"] == "optimal"]
    failed = _statuses_text([row for row in rows if row["status"] != "optimal"])
    if not corners:
        return f"no polygon; {failed}"
    left_out = f"; directions left out: {failed}" if failed else ""
    kinds = Counter(corner["rigour"] for corner in corners)
    rigour = " and ".join(f"{n} {kind}" if len(kinds) > 1 else kind for kind, n in kinds.items())
    return f"a polygon of {len(corners)} corners, {rigour}{left_out}{_audit_text(rows)}"


def _share_text(points: list[Row], corners: list[Row]) -> str:
    """Return a clause that says what share of the outer polygon's area the estimate has.

    Areas are compared since the points' `dual_gap` can mislead. That gap is relative to the
    distance from the polygon's centre, so it is small wherever the centre of a long polygon is far
    away.
    """
    names = (name for name in corners[0] if name.startswith("normal_"))
    axes = [quantity_named(name.removeprefix("normal_")) for name in names]
    inner, outer = _area(points, axes), _area(corners, axes)
    squared = ", with couplings squared" if any(axis.is_squared for axis in axes) else ""
    return f"; the estimate has {inner / outer:.1%} of its area{squared}" if inner and outer else ""


def _area(rows: list[Row], axes: list[Quantity]) -> float:
    """Return the area within the solved points of these rows, with couplings squared."""
    solved = (row for row in rows if row["status"] == "optimal")
    ring = ([axis.as_solved(float(row[axis.name])) for axis in axes] for row in solved)
    return abs(signed_area(ring))


def flag_lines(*paths: Path | None) -> list[str]:
    """Return a line for each flag in these tables, which says what it means and what helps."""
    rows = [row for path in paths for row in read_rows(path)]
    audits = [row["audit"] for row in rows]
    audits += [LOOSE_BOUND for row in rows if cells.LOOSE_REASON in row["reason"]]
    polygons = (path for path in paths if path and path.name == "boundary.csv")
    audits += [row["audit"] for path in polygons for row in polygons_beside(path)]
    return explanations(audits, on_a_ladder=any("error" in row for row in rows))


def verdict_lines(path: Path | None, settings: list[str]) -> list[str]:
    """Return the verdict on the convergence of each bound in a bounds.csv, with its advice.

    A bound has one verdict for all its truncations. `settings` are the other columns that may tell
    its cases apart, and a line names those that vary. A ladder's bound that has settled needs none.
    """
    rows = [r for r in read_rows(path) if r["verdict"] and r["advice"] != SETTLED_FURTHER_ON]
    varied = [name for name in settings if len({row.get(name) for row in rows}) > 1]
    rows = [row for row in rows if row["advice"] or "error" not in row]
    bounds: dict[str, list[str]] = {}
    for row in rows:
        bound = ", ".join([row["goal"], *(f"{name} {row[name]}" for name in varied)])
        bounds[bound] = [row["verdict"], row["advice"]]
    return [f"{bound} is {': '.join(filter(None, found))}" for bound, found in bounds.items()]


def read_rows(path: Path | None, delimiter: str = ",") -> list[Row]:
    """Return the rows of a CSV file, without the apostrophes of `tables.csvguard`."""
    if path is None or not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        reader = csv.DictReader(file, delimiter=delimiter)
        return [{unguarded(name): unguarded(cell) for name, cell in row.items()} for row in reader]
