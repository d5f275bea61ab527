"""The jobs that solve and audit. What a job solves does not depend on who solves it."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from dispboot import storage
from dispboot.analysis.record import Record, keep_audit, read_record, record_of, write_record
from dispboot.analysis.sweep import Sweep
from dispboot.analysis.warm_start import read_trail, warm_start, write_trail
from dispboot.assembly.build import Assembly
from dispboot.assembly.store import read_program
from dispboot.model.study import Goal, hold_of
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Solution, Status, Task
from dispboot.solvers.trail import Waypoint


@dataclass(frozen=True)
class Order:
    """One solve and its file. It has no task if an earlier round of its sweep failed."""

    path: Path
    label: str
    task: Task | None
    start: Callable[[], Waypoint | None] = lambda: None


def orders_of(out: Path, key: str, request: dict[str, Any]) -> list[Order]:
    hold = hold_of(request["held"])
    if "goal" in request:
        goal = Goal(*request["goal"])
        task = Task({goal.observable: float(goal.sign)}, hold)
        return [Order(out / f"{key}.h5", str(goal), task)]
    files, share = solution_files(out, request["earlier"]), range(*request["share"])
    earlier = [read_record(path) for path in files]
    sweep = Sweep(tuple(request["axes"]), hold, earlier)
    if not (tasks := sweep.tasks(share.stop)):
        return [Order(out / key / f"{i}.h5", "boundary", None) for i in share]
    trails = {id(record): _trail_file(path) for record, path in zip(earlier, files, strict=True)}
    start = partial(warm_start, sweep, trail_of=lambda record: read_trail(trails[id(record)]))
    return [
        Order(out / key / f"{i}.h5", "boundary", tasks[i], partial(start, tasks[i])) for i in share
    ]


def solution_files(out: Path, solved: list[str]) -> list[Path]:
    """The files of bounds, then those in the folders of a sweep, in the order asked for."""
    files = [out / name for name in solved if name.endswith(".h5")]
    points = [path for name in solved for path in (out / name).glob("[0-9]*.h5")]
    return files + sorted(points, key=lambda p: (int(p.parent.name.split("-")[0]), int(p.stem)))


def store(assembly: Assembly, order: Order, solver: str, solution: Solution | None) -> None:
    """`solution` is None for an order without a task."""
    skipped = Solution(Status.SKIPPED, "an earlier solve of the sweep was not optimal")
    task = order.task or Task({})
    _write(order, record_of(assembly, order.label, solver, task, solution or skipped))


def solve_embedded(
    out: Path, key: str, program: str, followed: bool = False, **request: Any
) -> None:
    """A round of a sweep that is `followed` by another leaves trails for it."""
    assembly = read_program(out / program)
    for order in orders_of(out, key, request):
        if not order.task:
            store(assembly, order, "embedded", None)
        elif "refine" in request:
            from dispboot.analysis.refine import solve_refined

            tolerance, rounds = request["refine"]
            _write(
                order, solve_refined(assembly, order.label, order.task, tolerance, rounds, print)
            )
        else:
            trail: list[Waypoint] | None = [] if followed else None
            solution = solve(assembly.program, order.task, None, print, order.start(), trail)
            if trail:
                write_trail(_trail_file(order.path), trail)
            store(assembly, order, "embedded", solution)


def audit(out: Path, key: str, solved: list[str], revision: int) -> None:
    """`revision` is there to redo the audits that had fewer checks."""
    from dispboot.analysis.audit import audit as audited

    files = solution_files(out, solved)
    records = [read_record(path) for path in files]
    reports = {}
    for path, record, report in zip(files, records, audited(records), strict=True):
        if report:
            keep_audit(path, report)
            # The objective ties a report to the solve that it is about.
            objective = record.solution.primal_objective
            reports[path.relative_to(out).as_posix()] = {"objective": objective, **report}
    storage.write_text(out / f"{key}.json", json.dumps({"format_version": 1} | reports, indent=1))
    # A sweep is over when it is audited, and its trails are far larger than its solutions.
    for path in files:
        _trail_file(path).unlink(missing_ok=True)


def _trail_file(solution: Path) -> Path:
    return solution.with_suffix(".trail")


def _write(order: Order, record: Record) -> None:
    print(f"{order.path.name}: {record.solution.status} {record.solution.reason}")
    write_record(order.path, record)
