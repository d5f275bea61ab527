"""The best number that a study has on each side, for one goal at one setting.

It is chosen among the rows of bounds.csv that differ only in their truncation. The best estimate is
that of the largest solved truncation, as in `verdicts`, and the best bound is the tightest.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dispboot.audit import flags
from dispboot.config.case import Case
from dispboot.config.study import Study
from dispboot.methods.problem import Side
from dispboot.physics.goals import Goal
from dispboot.solvers.program import Status
from dispboot.tables.cells import bound_text, estimate_text
from dispboot.tables.outer import LOOSE_REASON
from dispboot.tables.ranges import BESIDE, HAS_SLACK
from dispboot.tables.rows import Row
from dispboot.tables.verdicts import SIZE_COLUMNS

# A row's flags are those of its own side. Only these also cast doubt on a bound beside it.
_SHARED_FLAGS = {Side.OUTER: {flags.LIGHT_STATE, flags.CROSSED}, Side.INNER: {flags.CROSSED}}


@dataclass(frozen=True)
class Best:
    """A number as text, with what a reader must know of it. Without one, `text` is a status."""

    text: str
    is_number: bool = False
    sizes: dict[str, Any] = field(default_factory=dict)
    flags: tuple[str, ...] = ()
    rigour: str = ""  # of an outer bound
    is_loose: bool = False  # It is an outer bound that holds, but is needlessly far out.
    is_unsettled: bool = False  # It is an estimate whose verdict is drifting or collapsing.
    has_slack: bool = False  # It is an end of an axis that the points of a sweep may have missed.
    row: Row = field(default_factory=dict, compare=False)  # where the number or the status is from


def grouped(study: Study, rows: Iterable[Row]) -> list[list[Row]]:
    """Return the rows in groups that differ only in their truncation, goal by goal."""
    by_goal: dict[str, dict[tuple[str, ...], list[Row]]] = {}
    varied = study.varied
    for row in rows:
        setting = tuple(str(row[column]) for column in varied)
        by_goal.setdefault(row["goal"], {}).setdefault(setting, []).append(row)
    return [group for own in by_goal.values() for group in own.values()]


def best_of(study: Study, side: Side, rows: Sequence[Row]) -> Best:
    """Return the best number of one of the study's sides among these rows."""
    is_own = side is study.side
    column = "value" if is_own else BESIDE[side][0]
    sizes = [size for size in SIZE_COLUMNS if size in study.cases[0].truncation]
    rows = sorted(rows, key=lambda row: [row[size] for size in sizes], reverse=True)
    solved = [row for row in rows if pd.notna(row.get(column))]
    if not solved:
        status = rows[0].get("status" if is_own else f"{column}_status")
        # A polygon's table can be missing after a failed run, and its status stands for no number.
        status = Status.FAILED if pd.isna(status) or status == Status.OPTIMAL else status
        return Best(str(status), row=rows[0])
    if side is Side.ESTIMATE:
        row = solved[0]
        return Best(
            estimate_text(row),
            True,
            _sizes(study, side, row),
            tuple(flags.flags_in(row["audit"])),
            is_unsettled=row.get("verdict", "") not in ("", "settled"),
            has_slack=row.get(HAS_SLACK, False),
            row=row,
        )
    outwards = Goal.named(rows[0]["goal"]).sign * (1 if side is Side.INNER else -1)
    row = max(solved, key=lambda row: outwards * row[column])
    raised = [f for f in flags.flags_in(row["audit"]) if is_own or f in _SHARED_FLAGS[side]]
    is_outer, name = side is Side.OUTER, BESIDE[side][0]
    return Best(
        # A bound holds to all its digits, so they are not cut to those of an estimate's error.
        bound_text({"goal": row["goal"], name: row[column]}, name),
        True,
        _sizes(study, side, row),
        tuple(flag for flag in raised if flag != flags.LOOSE_BOUND),
        rigour=row["rigour"] if is_outer else "",
        is_loose=is_outer and (flags.LOOSE_BOUND in raised or LOOSE_REASON in row["reason"]),
        row=row,
    )


def _sizes(study: Study, side: Side, row: Row) -> dict[str, Any]:
    """Return the sizes that gave a row's number on this side, less any that the study scans."""
    if side is study.side:
        sizes = {size: row[size] for size in study.cases[0].truncation}
    elif not study.ladder:
        sizes = Case(study.sides[side][0]).truncation
    else:
        # Where the study's own method has an nmax, that column is not the outer bound's.
        columns = (size for size in BESIDE[side][1] if size not in study.cases[0].truncation)
        sizes = {size.removeprefix("inner_"): row.get(size) for size in columns}
    return {size: n for size, n in sizes.items() if pd.notna(n) and size not in study.varied}
