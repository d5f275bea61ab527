"""Estimates as rows of the tables. A solve that is not optimal has a status and no number."""

import json
import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from dispboot.audit import flags, known
from dispboot.audit.findings import UNFINISHED
from dispboot.physics.goals import by_name
from dispboot.physics.observables import Combination
from dispboot.physics.questions import Conditions, Question
from dispboot.solvers.program import Solution, Status
from dispboot.solving.accuracy import shown_values
from dispboot.solving.arcs import unit_vector
from dispboot.solving.record import Record, read_record
from dispboot.solving.shares import Share, in_sweep_order
from dispboot.solving.sweep import Sweep
from dispboot.tables.rows import HAS_PROOF, CaseRows, Row

SOLVER_COLUMNS = ("primal_objective", "dual_objective", "primal_residual", "dual_residual")
# The columns with these prefixes have the corner where a point's tangent meets the next one. That
# is no outer bound. The second prefix is the older name of the first, and is kept for its readers.
CORNER_COLUMNS = ("tangent_corner", "outer")


class EstimateRows(CaseRows):
    """The rows of one case's estimates, from its solution files and their audit."""

    def bounds(self) -> list[Row]:
        rows = (self._read(answer.solved)[1] for answer in self._answers)
        return [
            {"goal": str(goal), "value": row.get(goal.quantity.name), **row}
            for goal, row in zip(self._study.goals, rows, strict=True)
        ]

    def boundary(self) -> list[Row]:
        axes = self._study.axes
        assert axes
        shares = (a.asked.files(a.solved) for a in self._answers if isinstance(a.asked, Share))
        solves = list(map(self._read, in_sweep_order(f for own in shares for f in own.values())))
        sweep = Sweep(axes, Conditions(), [record for record, _ in solves])
        corners = {
            id(start.record): (unit_vector(start.normal / sweep.units), corner * sweep.units)
            for start, corner, _ in sweep.edges()
        }
        for record, row in solves:
            row.update(theta=sweep.theta(record), gap=sweep.gap())
            if id(record) in corners:
                for axis, normal, corner in zip(axes, *corners[id(record)], strict=True):
                    row[f"normal_{axis}"] = normal
                    row |= {f"{name}_{axis}": axis.as_shown(corner) for name in CORNER_COLUMNS}
        rows = (row for _, row in solves)
        return sorted(rows, key=lambda row: math.inf if math.isnan(row["theta"]) else row["theta"])

    @cached_property
    def _audits(self) -> dict[str, Any]:
        """Return the audit's report on each solution, by its path from the results folder."""
        (file,) = self._answers[0].checks
        return json.loads(file.read_text()) if file.is_file() else {}

    def _read(self, file: Path) -> tuple[Record, Row]:
        """Return the record in a solution file, and its row.

        A missing file counts as a failed solve. So does the record of a solution that the audit
        refutes, whose row has the status `inaccurate`.
        """
        study, name = self._study, file.relative_to(self._folder).as_posix()
        unfinished = Solution(Status.FAILED, UNFINISHED)
        missing = Record(self._problem, 0, "", study.entry.solver, Question({}), unfinished)
        record = read_record(file) if file.is_file() else missing
        solution, audit = record.solution, dict(self._audits.get(f"{study.name}/{name}", {}))
        status, reason = str(solution.status), solution.reason
        # A report with another objective is about an earlier solve that had the same file name.
        if audit.pop("objective", None) != solution.primal_objective:
            audit = {"audit": flags.NOT_AUDITED} if record.optimal else {}
        if flags.refutes(audit.get("audit", "")):
            status, reason = flags.INACCURATE, "the audit does not confirm this solution"
            record = replace(record, solution=replace(solution, status=Status.FAILED))
        row: Row = {"status": status, "reason": reason, "solution": name}
        row |= audit | {"solver": record.solver, "bits": record.bits or None}
        row |= {"iterations": solution.iterations, "seconds": round(solution.seconds, 2)}
        if record.optimal:
            notes = [reason, *(objection.reason for objection in known.objections(record))]
            row["reason"] = "; ".join(filter(None, notes))
            row[HAS_PROOF] = bool(known.proved_bound_on_goal(record))
            weights = record.question.maximise
            row |= by_name(shown_values(record, [*weights, *(study.axes or ()), *study.named]))
            row |= {name: getattr(solution, name) for name in SOLVER_COLUMNS}
            # The solver saw each quantity in its `unit`. The table gives the objectives for weights
            # of length 1, which undoes that.
            if any(isinstance(own, Combination) or own.unit != 1 for own in weights):
                length = math.hypot(*weights.values())
                row |= {name: row[name] / length for name in ("primal_objective", "dual_objective")}
        return record, row
