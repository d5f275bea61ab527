"""A study's solutions and audits as tables. What is not optimal has a status and no number."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from dispboot.analysis import flags
from dispboot.analysis.audit import AUDIT_COLUMNS
from dispboot.analysis.convergence import VERDICT_COLUMNS, with_verdicts
from dispboot.analysis.record import Record, read_record
from dispboot.analysis.sweep import Sweep
from dispboot.campaign import layout
from dispboot.config.study import Study
from dispboot.model.study import TRUNCATION_COLUMNS, Case, as_shown, case_labels
from dispboot.solvers.program import Solution, Status, Task

_SOLVER_COLUMNS = ("primal_objective", "dual_objective", "primal_residual", "dual_residual")
_WHOLE_COLUMNS = ("lmax", "kmax", "ns", "nlin", "nmax", "iterations", "bits")


def bounds_table(study: Study, out: Path) -> pd.DataFrame:
    rows = []
    for case, label in zip(study.cases, case_labels(study.cases), strict=True):
        files = [layout.bound_file(study, case, goal) for goal in study.goals]
        for goal, (_, row) in zip(
            study.goals, _read(study, case, out, "bounds", files), strict=True
        ):
            rows.append(
                {"goal": str(goal), "value": row.get(goal.observable), "case": label, **row}
            )
    first = ["goal", "value", "status", *TRUNCATION_COLUMNS, "g0", "g2"]
    frame = _frame(study, rows, first)
    settings = list(study.cases[0].setting)
    return _frame(study, with_verdicts(frame, settings), [*first, *VERDICT_COLUMNS])


def boundary_table(study: Study, out: Path) -> pd.DataFrame:
    assert study.axes
    rows = []
    for case, label in zip(study.cases, case_labels(study.cases), strict=True):
        files = layout.sweep_files(layout.sweep_rounds(study, case))
        solves = _read(study, case, out, "boundary", files)
        sweep = Sweep(study.axes, study.hold, [record for record, _ in solves])
        corners = {id(start.record): (start.normal, corner) for start, corner, _ in sweep.edges()}
        points = []
        for record, row in solves:
            row.update(theta=sweep.theta(record), case=label, gap=sweep.gap())
            if id(record) in corners:
                for axis, normal, corner in zip(study.axes, *corners[id(record)], strict=True):
                    row.update({f"normal_{axis}": normal, f"outer_{axis}": as_shown(axis, corner)})
            points.append(row)
        rows += sorted(
            points, key=lambda row: math.inf if math.isnan(row["theta"]) else row["theta"]
        )
    polygon = [f"{part}_{axis}" for part in ("normal", "outer") for axis in study.axes]
    return _frame(
        study, rows, ["theta", *study.axes, "status", "gap", *polygon, *TRUNCATION_COLUMNS]
    )


def read_table(path: Path) -> pd.DataFrame:
    text = ("goal", "case", "name", "audit", "verdict", "advice", "reason", "solution")
    frame = pd.read_csv(path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""])
    return frame.fillna({column: "" for column in text if column in frame})


def _read(
    study: Study, case: Case, out: Path, group: str, files: list[Path]
) -> list[tuple[Record, dict[str, Any]]]:
    audit_file = out / layout.audit_file(study, case, group)
    audits = json.loads(audit_file.read_text()) if audit_file.is_file() else {}
    solves = []
    for file in files:
        record = _current(study, case, out / file)
        solution, audit = record.solution, dict(audits.get(file.as_posix(), {}))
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
        row |= {"iterations": solution.iterations, "seconds": round(solution.seconds, 2)}
        row["solution"] = file.relative_to(study.name).as_posix()
        solves.append((record, row))
    return solves


def _current(study: Study, case: Case, path: Path) -> Record:
    """The stored solve, unless its job failed or it answers an earlier config."""
    reason = "its job did not finish; see the logs"
    if path.is_file():
        record = read_record(path)
        # A boundary point holds one more combination, its ray.
        held = (
            record.task.hold[: len(study.hold)] if record.label == "boundary" else record.task.hold
        )
        same = record.problem == case.problem and record.solver == study.entry.solver
        if same and (held == study.hold or not record.task.maximise):
            return record
        reason = "the stored solution answers an earlier config; delete it and run again"
    return Record(
        case.problem, 0, "", study.entry.solver, Task({}), Solution(Status.FAILED, reason)
    )


def _frame(study: Study, rows: Any, first: list[str]) -> pd.DataFrame:
    """Every column is there whatever the outcome of the solves."""
    case = study.cases[0]
    columns = [*first, *case.problem.observables, *case.truncation, *case.setting, "name", "case"]
    columns += [*AUDIT_COLUMNS, "solver", "bits", *_SOLVER_COLUMNS, "iterations", "seconds"]
    frame = pd.DataFrame(rows).reindex(
        columns=list(dict.fromkeys([*columns, "reason", "solution"]))
    )
    return frame.astype({column: "Int64" for column in _WHOLE_COLUMNS if column in frame})
