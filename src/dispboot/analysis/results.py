"""A study's solutions and audits as tables. What is not optimal has a status and no number."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from dispboot.analysis import flags, known
from dispboot.analysis.accuracy import shown_values
from dispboot.analysis.arcs import unit_vector
from dispboot.analysis.audit import AUDIT_COLUMNS
from dispboot.analysis.convergence import VERDICT_COLUMNS, with_verdicts
from dispboot.analysis.outer.findings import Finding, read_findings, read_proved
from dispboot.analysis.outer.rows import (
    BESIDE_COLUMNS,
    HAS_PROOF,
    OUTER_COLUMNS,
    Region,
    beside_bound,
    bound_row,
)
from dispboot.analysis.record import Record, read_record
from dispboot.analysis.sweep import Sweep
from dispboot.config.case import TRUNCATION_COLUMNS, Case, case_labels
from dispboot.config.study import Study
from dispboot.csvfile import write_csv
from dispboot.physics.combinations import is_combination
from dispboot.physics.goals import as_shown
from dispboot.solvers.program import Solution, Status, Task

Files = Sequence[Path | str]
# For each case, the files of its outer bounds, with the number of directions in each.
Evaluations = Sequence[Mapping[Path, int]]

_SOLVER_COLUMNS = ("primal_objective", "dual_objective", "primal_residual", "dual_residual")
_WHOLE_COLUMNS = ("lmax", "kmax", "ns", "nlin", "nmax", "nt", "iterations", "bits")
_UNFINISHED = Solution(Status.FAILED, "its job did not finish; see the logs")


def write_bounds(
    study: Study, files: Files, audits: Files, table: Path, evaluations: Evaluations = ()
) -> None:
    """`files` has each goal of each case in turn, and `audits` one for each case."""
    goals = study.goals * len(study.cases)
    findings = [finding for own in evaluations for finding in _findings(study, own)]
    if study.is_outer:
        pairs = zip(study.cases, _case_columns(study), strict=True)
        cases = [pair for pair in pairs for _ in study.goals]
        rows = [
            columns | _with_spectrum_flags(bound_row(goal, found), case)
            for (case, columns), goal, found in zip(cases, goals, findings, strict=True)
        ]
    else:
        solved = (row for own in _by_case(study, table.parent, files, audits) for _, row in own)
        rows = [
            {"goal": str(goal), "value": row.get(goal.observable), **row}
            for goal, row in zip(goals, solved, strict=True)
        ]
    if study.has_dual:
        rows = [beside_bound(*parts) for parts in zip(rows, goals, findings, strict=True)]
    first, last = ["goal", "value", "status", *TRUNCATION_COLUMNS, "g0", "g2"], _added(study)
    last = _with_certificate(study, last)
    settings = list(study.cases[0].setting)
    judged = with_verdicts(_frame(study, rows, first, last), settings, study.is_outer)
    write_csv(table, _frame(study, judged, [*first, *VERDICT_COLUMNS], last))


def write_boundary(
    study: Study, files: Files, audits: Files, table: Path, evaluations: Evaluations = ()
) -> None:
    """`files` has the points of each case in turn, in the order that they were asked for."""
    assert study.axes
    if study.is_outer:
        write_outer_boundary(study, evaluations, table)
        return
    rows = []
    for index, solves in enumerate(_by_case(study, table.parent, files, audits)):
        sweep = Sweep(study.axes, study.hold, [record for record, _ in solves])
        corners = {
            id(start.record): (unit_vector(start.normal / sweep.units), corner * sweep.units)
            for start, corner, _ in sweep.edges()
        }
        points = []
        for record, row in solves:
            row.update(theta=sweep.theta(record), gap=sweep.gap())
            if id(record) in corners:
                for axis, normal, corner in zip(study.axes, *corners[id(record)], strict=True):
                    row.update({f"normal_{axis}": normal, f"outer_{axis}": as_shown(axis, corner)})
            points.append(row)
        if study.has_dual:
            points = list(
                map(Region(study.axes, _findings(study, evaluations[index])).beside, points)
            )
        rows += sorted(
            points, key=lambda row: math.inf if math.isnan(row["theta"]) else row["theta"]
        )
    write_csv(table, _frame(study, rows, _boundary_columns(study.axes), _added(study)))


def write_outer_boundary(study: Study, evaluations: Evaluations, table: Path) -> None:
    """The corners of each case's outer polygon, even where cases share it."""
    assert study.axes
    rows = [
        columns | _with_spectrum_flags(row, case)
        for case, columns, own in zip(study.cases, _case_columns(study), evaluations, strict=True)
        for row in Region(study.axes, _findings(study, own)).rows()
    ]
    last = _with_certificate(study, OUTER_COLUMNS)
    write_csv(table, _frame(study, rows, _boundary_columns(study.axes), last))


def _with_spectrum_flags(row: dict[str, Any], case: Case) -> dict[str, Any]:
    """Flag the row of an outer bound, which has no audit that would do so."""
    if "audit" not in row:
        return row
    raised = known.spectrum_flags(case.problem) + flags.flags_in(row["audit"])
    return row | {"audit": flags.joined(raised)}


def _findings(study: Study, evaluations: Mapping[Path, int]) -> list[Finding]:
    read = read_proved if study.entry.certify else read_findings
    return [found for file, count in evaluations.items() for found in read(file, count)]


def _boundary_columns(axes: tuple[str, str]) -> list[str]:
    polygon = [f"{part}_{axis}" for part in ("normal", "outer") for axis in axes]
    return ["theta", *axes, "status", "gap", *polygon, *TRUNCATION_COLUMNS]


def _added(study: Study) -> Sequence[str]:
    return OUTER_COLUMNS if study.is_outer else BESIDE_COLUMNS if study.has_dual else ()


def _with_certificate(study: Study, columns: Sequence[str]) -> list[str]:
    return [*columns, "certificate"] if study.entry.certify else list(columns)


def _case_columns(study: Study) -> list[dict[str, Any]]:
    return [
        {"name": case.name, "case": label, **case.truncation, **case.setting} | case.choices
        for case, label in zip(study.cases, case_labels(study.cases), strict=True)
    ]


def _by_case(
    study: Study, folder: Path, files: Files, audits: Files
) -> Iterator[list[tuple[Record, dict[str, Any]]]]:
    count, columns = len(files) // len(audits), _case_columns(study)
    for index, (case, own, audit) in enumerate(zip(study.cases, columns, audits, strict=True)):
        reports = json.loads(Path(audit).read_text()) if Path(audit).is_file() else {}
        solves = []
        for file in map(Path, files[index * count : (index + 1) * count]):
            name = file.relative_to(folder).as_posix()
            record, row = _read(study, case, file, dict(reports.get(f"{study.name}/{name}", {})))
            solves.append((record, row | own | {"solution": name}))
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
    row: dict[str, Any] = {"status": status, "reason": reason}
    row |= audit | {"solver": record.solver, "bits": record.bits or None}
    if record.optimal:
        notes = [reason, *(objection.reason for objection in known.objections(record))]
        row["reason"] = "; ".join(filter(None, notes))
        row[HAS_PROOF] = bool(known.proved_bound_on_goal(record))
        asked = [*record.task.maximise, *(study.axes or ())]
        row |= shown_values(record.values, record.task, solution, asked)
        row |= {name: getattr(solution, name) for name in _SOLVER_COLUMNS}
        # The objectives are those of a task with weights of length 1.
        if any(map(is_combination, record.task.maximise)):
            length = math.hypot(*record.task.maximise.values())
            row |= {name: row[name] / length for name in ("primal_objective", "dual_objective")}
    return record, row | {"iterations": solution.iterations, "seconds": round(solution.seconds, 2)}


def _frame(study: Study, rows: Any, first: list[str], last: Sequence[str]) -> pd.DataFrame:
    """Every column is there whatever the outcome of the solves."""
    case = study.cases[0]
    columns = [*first, *case.problem.observables, *case.truncation, *case.setting, "name", "case"]
    columns += [*AUDIT_COLUMNS, "solver", "bits", *_SOLVER_COLUMNS, "iterations", "seconds"]
    columns += case.choices
    frame = pd.DataFrame(rows).reindex(
        columns=list(dict.fromkeys([*columns, "reason", "solution", *last]))
    )
    return frame.astype({column: "Int64" for column in _WHOLE_COLUMNS if column in frame})
