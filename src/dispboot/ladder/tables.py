"""Write the tables of a study with a ladder: its answers, and the steps that led to them.

The answers have the columns of any study's tables (`tables.study`), with the sizes of the step that
gave them, and an `error`. `last` is the ladder's last decision.
"""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from dispboot import storage
from dispboot.config.case import case_labels
from dispboot.ladder.climb import Climb, Decision
from dispboot.ladder.deciding import advice
from dispboot.ladder.kinds import standings
from dispboot.ladder.question import Standing
from dispboot.methods.problem import Side
from dispboot.solvers.program import Status
from dispboot.tables import typeset
from dispboot.tables.csvfile import write_csv
from dispboot.tables.rows import Row
from dispboot.tables.study import boundary_frame, bounds_frame, with_whole_numbers

# These are the columns that the steps of each side fill. An estimate has its sizes before them.
_OF_STEPS: dict[Side, tuple[str, ...]] = {
    Side.ESTIMATE: ("value", "move", "status", "audit"),
    Side.OUTER: ("nt", "nmax", "dual", "dual_move", "dual_status", "rigour", "reason"),
    Side.INNER: ("inner_nmax", "inner", "inner_move", "inner_status", "audit"),
}
_NUMBERS = ("value", "move", "dual", "dual_move", "inner", "inner_move")


def write_bounds(climb: Climb, last: Decision, table: Path) -> None:
    """Write bounds.csv, with one row for each goal and case."""
    rows = list(_answers(climb, last, "bounds"))
    write_csv(table, bounds_frame(climb.study, rows, list(climb.study.sides)))


def write_boundary(climb: Climb, last: Decision, table: Path) -> None:
    rows = list(_answers(climb, last, "boundary"))
    write_csv(table, boundary_frame(climb.study, rows, list(climb.study.sides)))


def write_polygon(side: Side, climb: Climb, last: Decision, table: Path) -> None:
    """Write the table of the outer or the inner polygon that stands beside a boundary."""
    boundaries = (pair for pair in _standings(climb, last) if pair[0].part == "boundary")
    rows = [row | case for found, case in boundaries for row in found.polygons[side]]
    write_csv(table, boundary_frame(climb.study, rows, climb.study.sides_of_polygon(side)))


def write_steps(climb: Climb, last: Decision, stem: Path) -> pd.DataFrame:
    """Write each step of each question as CSV, Markdown and LaTeX, and return the table."""
    study = climb.study
    rows = [row | case for found, case in _standings(climb, last) for row in found.history]
    of_sides = _OF_STEPS | {Side.ESTIMATE: (*study.cases[0].truncation, *_OF_STEPS[Side.ESTIMATE])}
    columns = [
        "goal",
        *study.varied,
        "step",
        *dict.fromkeys(n for side in study.sides for n in of_sides[side]),
    ]
    table = pd.DataFrame(rows).reindex(columns=[*columns, "case", "solution"])
    texts = (name for name in ("status", "audit", "reason", "solution") if name in table)
    numbers = (name for name in _NUMBERS if name in table)
    types = dict.fromkeys(texts, object) | dict.fromkeys(numbers, float)
    table = with_whole_numbers(table.astype(types))
    table = table.fillna(dict.fromkeys(("status", "audit", "reason"), ""))
    write_csv(stem.with_suffix(".csv"), table)
    storage.write_text(stem.with_suffix(".md"), typeset.markdown(table[columns]))
    storage.write_text(stem.with_suffix(".tex"), typeset.latex(table[columns]))
    return table


def _answers(climb: Climb, last: Decision, part: str) -> Iterator[Row]:
    """Yield the rows of the `bounds` or of the `boundary`, each with its question's verdict."""
    for found, case in _standings(climb, last):
        if found.part == part:
            has_number = any(row["status"] == Status.OPTIMAL for row in found.rows)
            verdict = "drifting" if found.lacks else "settled" * has_number
            judged = {"verdict": verdict, "advice": advice(climb, last, found.lacks)}
            yield from (row | case | judged for row in found.rows)


def _standings(climb: Climb, last: Decision) -> Iterator[tuple[Standing, Row]]:
    """Yield each question's standing, with the columns that tell its case from the others."""
    cases, labels = climb.study.cases, case_labels(climb.study.cases)
    for found in standings(climb, last.heights, is_proved=last.is_final):
        yield found, {"name": "", "case": labels[found.case], **cases[found.case].setting}
