"""Write a study's tables.

The first side (`rows`) gives the rows, and any other adds columns beside them.
"""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from dispboot import storage
from dispboot.audit.solutions import AUDIT_COLUMNS
from dispboot.config.case import TRUNCATION_COLUMNS, case_labels
from dispboot.config.study import Study
from dispboot.methods.problem import Side
from dispboot.tables import typeset
from dispboot.tables.csvfile import write_csv
from dispboot.tables.estimates import CORNER_COLUMNS, SOLVER_COLUMNS, EstimateRows
from dispboot.tables.inner import InnerRows
from dispboot.tables.outer import OuterRows
from dispboot.tables.rows import Answers, CaseRows, Row
from dispboot.tables.verdicts import VERDICT_COLUMNS, with_verdicts

ROWS: dict[Side, type[CaseRows]] = {
    Side.ESTIMATE: EstimateRows,
    Side.OUTER: OuterRows,
    Side.INNER: InnerRows,
}
# These are written as integers, even in a table in which some rows lack them.
_WHOLE_COLUMNS = [
    "lmax",
    "kmax",
    "ns",
    "nlin",
    "nmax",
    "nt",
    "inner_nmax",
    "iterations",
    "bits",
    "step",
]
# On a ladder, these give the sizes of the steps whose bounds are shown.
_SIZES_OF_BOUNDS = {Side.OUTER: ("nt", "nmax"), Side.INNER: ("inner_nmax",)}


def write_bounds(study: Study, answers: Answers, table: Path) -> None:
    """Write bounds.csv, with a row for each goal and case, and the verdict on each bound."""
    frame = bounds_frame(study, _rows(study, answers, table.parent, "bounds"), list(answers))
    write_csv(table, with_verdicts(frame, list(study.cases[0].setting), study.side))


def write_boundary(study: Study, answers: Answers, table: Path) -> None:
    """Write boundary.csv, or with the answers of one bound the table of its polygon."""
    rows = _rows(study, answers, table.parent, "boundary")
    write_csv(table, boundary_frame(study, rows, list(answers)))


def bounds_frame(study: Study, rows: Iterable[Row], sides: Sequence[Side]) -> pd.DataFrame:
    """Return the rows in the columns of a bounds.csv with these sides."""
    error = ["error"] if study.ladder else []
    first = ["goal", "value", *error, "status", *TRUNCATION_COLUMNS, "g0", "g2", *VERDICT_COLUMNS]
    return _frame(study, rows, first, sides, study.entry.certify)


def boundary_frame(study: Study, rows: Iterable[Row], sides: Sequence[Side]) -> pd.DataFrame:
    """Return the rows in the columns of a boundary's table with these sides."""
    axes = list(map(str, study.axes or ()))
    corners = CORNER_COLUMNS if sides[0] is Side.ESTIMATE else CORNER_COLUMNS[1:]
    polygon = [f"{part}_{axis}" for part in ("normal", *corners) for axis in axes]
    # An estimate's point rests on the whole polygon, and so has no one certificate.
    has_certificates = study.entry.certify and sides[0] is Side.OUTER
    judged = ["error", "verdict", "advice"] if study.ladder and sides[0] is study.side else []
    first = ["theta", *axes, "status", *judged, "gap", *polygon, *TRUNCATION_COLUMNS]
    return _frame(study, rows, first, sides, has_certificates)


def with_whole_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.astype({column: "Int64" for column in _WHOLE_COLUMNS if column in frame})


def write_convergence(study: Study, bounds: pd.DataFrame, stem: Path) -> None:
    """Write each bound of bounds.csv against its truncations, as CSV, Markdown and LaTeX."""
    settings, named = study.varied, ["name"] if bounds["name"].any() else []
    columns = ["goal", *settings, *named, *study.cases[0].truncation, "value", "status", "audit"]
    # Beside an estimate, `reason` is what tells of a loose outer bound.
    added = [name for name in _side_columns(list(study.sides)) if name != "excess"]
    added += ["reason"] if len(study.sides) > 1 else []
    table = bounds.sort_values(["goal", *settings], kind="stable")
    write_csv(stem.with_suffix(".csv"), table[[*columns, *VERDICT_COLUMNS, *added]])
    parts = [table[columns + added], table[["goal", *settings, *VERDICT_COLUMNS]].drop_duplicates()]
    storage.write_text(stem.with_suffix(".md"), "\n".join(map(typeset.markdown, parts)))
    storage.write_text(stem.with_suffix(".tex"), "\n".join(map(typeset.latex, parts)))


def _rows(study: Study, answers: Answers, folder: Path, part: str) -> Iterator[Row]:
    """Yield the rows of the `bounds` or of the `boundary`, case by case."""
    for i, (case, label) in enumerate(zip(study.cases, case_labels(study.cases), strict=True)):
        first, *others = (ROWS[s](study, study.sides[s][i], answers[s][i], folder) for s in answers)
        own = {"name": case.name, "case": label, **case.truncation, **case.setting, **case.choices}
        rows = [row | own for row in (first.bounds() if part == "bounds" else first.boundary())]
        for other in others:
            rows = other.beside_bounds(rows) if part == "bounds" else other.beside_boundary(rows)
        yield from rows


def _side_columns(sides: Sequence[Side]) -> list[str]:
    """Return the columns that these sides add at the end of a table."""
    first, *others = (ROWS[side] for side in sides)
    return [*first.own_columns, *(name for other in others for name in other.beside_columns)]


def _frame(
    study: Study, rows: Iterable[Row], first: list[str], sides: Sequence[Side], is_proved: bool
) -> pd.DataFrame:
    """Return the rows as a table that has every column, whatever the outcome of the solves.

    The columns `first` go before those that all tables share, and those of the `sides` after them.
    """
    last = [*_side_columns(sides), *["certificate"] * is_proved]
    last += (size for side in sides if study.ladder for size in _SIZES_OF_BOUNDS.get(side, ()))
    case = study.cases[0]
    columns = [*first, *map(str, (*case.problem.theory.observables, *study.named))]
    columns += [*case.truncation, *case.setting]
    columns += ["name", "case", *AUDIT_COLUMNS, "solver", "bits", *SOLVER_COLUMNS]
    columns += ["iterations", "seconds", *case.choices, "reason", "solution", *last]
    return with_whole_numbers(pd.DataFrame(rows).reindex(columns=list(dict.fromkeys(columns))))
