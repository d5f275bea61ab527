"""A study's solutions and audits as tables. What is not optimal has a status and no number."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from dispboot.analysis import flags
from dispboot.analysis.audit import AUDIT_COLUMNS
from dispboot.analysis.convergence import VERDICT_COLUMNS, with_verdicts
from dispboot.analysis.record import Record, read_record
from dispboot.analysis.sweep import Sweep
from dispboot.config.case import TRUNCATION_COLUMNS, Case, case_labels
from dispboot.config.study import Study
from dispboot.csvfile import write_csv
from dispboot.physics.goals import as_shown
from dispboot.solvers.program import Solution, Status, Task

Files = Sequence[Path | str]

_SOLVER_COLUMNS = ("primal_objective", "dual_objective", "primal_residual", "dual_residual")
_WHOLE_COLUMNS = ("lmax", "kmax", "ns", "nlin", "nmax", "iterations", "bits")
_UNFINISHED = Solution(Status.FAILED, "its job did not finish; see the logs")


def write_bounds(study: Study, files: Files, audits: Files, table: Path) -> None:
    """`files` has each goal of each case in turn, and `audits` one for each case."""
    rows = [
        {"goal": str(goal), "value": row.get(goal.observable), **row}
        for solves in _by_case(study, table.parent, files, audits)
        for goal, (_, row) in zip(study.goals, solves, strict=True)
    ]
    first = ["goal", "value", "status", *TRUNCATION_COLUMNS, "g0", "g2"]
    frame = _frame(study, rows, first)
    settings = list(study.cases[0].setting)
    write_csv(table, _frame(study, with_verdicts(frame, settings), [*first, *VERDICT_COLUMNS]))


def write_boundary(study: Study, files: Files, audits: Files, table: Path) -> None:
    """`files` has the points of each case in turn, in the order that they were asked for."""
    assert study.axes
    rows = []
    for solves in _by_case(study, table.parent, files, audits):
        sweep = Sweep(study.axes, study.hold, [record for record, _ in solves])
        corners = {id(start.record): (start.normal, corner) for start, corner, _ in sweep.edges()}
        points = []
        for record, row in solves:
            row.update(theta=sweep.theta(record), gap=sweep.gap())
            if id(record) in corners:
                for axis, normal, corner in zip(study.axes, *corners[id(record)], strict=True):
                    row.update({f"normal_{axis}": normal, f"outer_{axis}": as_shown(axis, corner)})
            points.append(row)
        rows += sorted(
            points, key=lambda row: math.inf if math.isnan(row["theta"]) else row["theta"]
        )
    polygon = [f"{part}_{axis}" for part in ("normal", "outer") for axis in study.axes]
    first = ["theta", *study.axes, "status", "gap", *polygon, *TRUNCATION_COLUMNS]
    write_csv(table, _frame(study, rows, first))


def _by_case(
    study: Study, folder: Path, files: Files, audits: Files
) -> Iterator[list[tuple[Record, dict[str, Any]]]]:
    count, labels = len(files) // len(audits), case_labels(study.cases)
    for index, (case, label, audit) in enumerate(zip(study.cases, labels, audits, strict=True)):
        reports = json.loads(Path(audit).read_text()) if Path(audit).is_file() else {}
        solves = []
        for file in map(Path, files[index * count : (index + 1) * count]):
            name = file.relative_to(folder).as_posix()
            record, row = _read(study, case, file, dict(reports.get(f"{study.name}/{name}", {})))
            solves.append((record, row | {"case": label, "solution": name}))
        yield solves


def _read(
    study: Study, case: Case, file: Path, audit: dict[str, Any]
) -> tuple[Record, dict[str, Any]]:
    missing = Record(case.problem, 0, "", study.entry.solver, Task({}), _UNFINISHED)
    record = read_record(file) if file.is_file() else missing
    solution = record.solution
    status, reason = str(solution.status), solution.reason
    if audit.pop("objective", None) != solution.primal_objective:
        audit = {"audit": flags.NOT_AUDITED} if record.optimal else {}
    if flags.refutes(audit.get("audit", "")):
        status, reason = flags.INACCURATE, "the audit does not confirm this solution"
        record = replace(record, solution=replace(solution, status=Status.FAILED))
    row = {"status": status, "reason": reason, "name": case.name, **case.truncation}
    row |= case.setting | audit | {"solver": record.solver, "bits": record.bits or None}
    if record.optimal:
        row |= {name: as_shown(name, value) for name, value in record.values.items()}
        row |= {name: getattr(solution, name) for name in _SOLVER_COLUMNS}
    return record, row | {"iterations": solution.iterations, "seconds": round(solution.seconds, 2)}


def _frame(study: Study, rows: Any, first: list[str]) -> pd.DataFrame:
    """Every column is there whatever the outcome of the solves."""
    case = study.cases[0]
    columns = [*first, *case.problem.observables, *case.truncation, *case.setting, "name", "case"]
    columns += [*AUDIT_COLUMNS, "solver", "bits", *_SOLVER_COLUMNS, "iterations", "seconds"]
    frame = pd.DataFrame(rows).reindex(
        columns=list(dict.fromkeys([*columns, "reason", "solution"]))
    )
    return frame.astype({column: "Int64" for column in _WHOLE_COLUMNS if column in frame})
