"""Turn a study's tables into the cells and the sentences of the summary and the report.

Every run ends with the summary, so the tables are read without pandas, which is slow to load. A row
is a mapping from columns to text. A path may be None or name a missing file, and that table then
has no rows.
"""

import csv
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from dispboot.audit.flags import LOOSE_BOUND, SETTLED_FURTHER_ON, explanations, flags_in
from dispboot.physics.observables import Quantity, quantity_named
from dispboot.solving.area import signed_area
from dispboot.tables import cells
from dispboot.tables.csvguard import unguarded
from dispboot.tables.polygon import convex_hull
from dispboot.tables.rows import is_inner

Row = dict[str, str]
AUDIT_FIGURES = ("between_violation", "above_violation", "crossing_scaled", "optimality_gap")
_FORMATS = {"spread": ".2g"} | dict.fromkeys([*AUDIT_FIGURES, "excess"], ".1e")
# A cell ends with one of these if its number is in doubt, and the report then colours it.
DOUBT_MARKS = (" (flagged)", " (loose)")


def bounds_rows(path: Path | None, wanted: list[str]) -> list[list[str]]:
    """Return a header and the rows of a bounds.csv, in the `wanted` columns that are not empty."""
    rows = read_rows(path)
    # Where the values are inner bounds, one column is enough, and its name says what they are.
    twice = ("value", "inner_status") if any(map(is_inner, rows)) else ()
    columns = [name for name in wanted if name not in twice and any(r.get(name) for r in rows)]
    body = [[_cell(name, row) if row[name] else "" for name in columns] for row in rows]
    return [[name.replace("_", " ") for name in columns], *body] if rows else []


def _cell(column: str, row: Row) -> str:
    """Return the text of a cell that is not empty, rounded, and marked if it is in doubt."""
    if text := cells.number_text(column, row):
        doubt = cells.doubt_of(column, row)
        return f"{text} ({doubt})" if doubt else text
    return format(float(row[column]), _FORMATS[column]) if column in _FORMATS else row[column]


def sweep_lines(path: Path | None) -> list[str]:
    """Return a sentence on each case in a boundary.csv, and others on its inner and outer bound."""
    lines, polygons = [], _by_case(polygons_beside(path))
    reached = _by_case(_reached_beside(path))
    for case, rows in _by_case(read_rows(path)).items():
        named = f" ({case})" if case else ""
        if cells.is_outer_table(rows[0]):
            lines.append(f"outer bound{named}: {_polygon_text(rows)}")
            continue
        # The tangents at an estimate's points make a polygon too, which is no outer bound.
        gap = (
            rows[0]["gap"]
            and f"; the polygon of its tangents is {float(rows[0]['gap']):.2%} larger"
        )
        name = "inner bound" if is_inner(rows[0]) else "boundary"
        lines.append(f"{name}{named}: {_statuses_text(rows)}{gap}{_audit_text(rows)}")
        lines += _ladder_lines(f"boundary{named}", rows)
        if points := reached.get(case):
            lines.append(f"inner bound{named}: {_statuses_text(points)}{_audit_text(points)}")
        if corners := polygons.get(case):
            inside = {"inner bound": rows} if is_inner(rows[0]) else {"estimate": rows}
            share = _share_text(inside | ({"inner bound": points} if points else {}), corners)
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


def _reached_beside(path: Path | None) -> list[Row]:
    """Return the rows of the inner_boundary.csv that belongs to this boundary.csv, if any."""
    has_inner = any("inner_solution" in row for row in read_rows(path))
    return read_rows(path.with_name("inner_boundary.csv")) if path and has_inner else []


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


def _share_text(inside: dict[str, list[Row]], corners: list[Row]) -> str:
    """Return a clause that says what share of the outer polygon's area each named region has.

    Areas are compared since the points' `dual_gap` can mislead. That gap is relative to the
    distance from the polygon's centre, so it is small wherever the centre of a long polygon is far
    away.
    """
    names = (name for name in corners[0] if name.startswith("normal_"))
    axes = [quantity_named(name.removeprefix("normal_")) for name in names]
    outer, areas = (
        area_of(corners, axes),
        {name: area_of(own, axes) for name, own in inside.items()},
    )
    shares = [f"the {name} has {own / outer:.1%}" for name, own in areas.items() if own and outer]
    squared = ", with couplings squared" if any(axis.is_squared for axis in axes) else ""
    return f"; {' and '.join(shares)} of its area{squared}" if shares else ""


def area_of(rows: Iterable[Mapping[str, Any]], axes: Sequence[Quantity]) -> float:
    """Return the area within the solved points of these rows, with couplings squared."""
    solved = (row for row in rows if row["status"] == "optimal")
    points = ([axis.as_solved(float(row[axis.name])) for axis in axes] for row in solved)
    return abs(signed_area(convex_hull((x, y) for x, y in points)))


def flag_lines(*paths: Path | None) -> list[str]:
    """Return a line for each flag in these tables, which says what it means and what helps."""
    rows = [row for path in paths for row in read_rows(path)]
    audits = [row["audit"] for row in rows]
    audits += [LOOSE_BOUND for row in rows if cells.LOOSE_REASON in row["reason"]]
    for path in (path for path in paths if path and path.name == "boundary.csv"):
        audits += [row["audit"] for row in (*polygons_beside(path), *_reached_beside(path))]
    return explanations(audits, on_a_ladder=any(map(cells.is_of_a_ladder, rows)))


def verdict_lines(path: Path | None, settings: list[str]) -> list[str]:
    """Return the verdict on the convergence of each bound in a bounds.csv, with its advice.

    A bound has one verdict for all its truncations. `settings` are the other columns that may tell
    its cases apart, and a line names those that vary. A ladder's bound that has settled needs none.
    """
    rows = [r for r in read_rows(path) if r["verdict"] and r["advice"] != SETTLED_FURTHER_ON]
    varied = [name for name in settings if len({row.get(name) for row in rows}) > 1]
    rows = [row for row in rows if row["advice"] or not cells.is_of_a_ladder(row)]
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
