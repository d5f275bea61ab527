"""The solves of one job, and their files. What is solved does not depend on who solves it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from dispboot.analysis.record import read_record, record_of, write_record
from dispboot.analysis.refine import solve_refined
from dispboot.analysis.slices import explained
from dispboot.analysis.sweep import Hold, Sweep
from dispboot.analysis.tasks import for_solver
from dispboot.analysis.warm_start import read_trail, trail_file, warm_start, write_trail
from dispboot.assembly.build import Assembly
from dispboot.physics.goals import Goal
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Solution, Status, Task
from dispboot.solvers.trail import Waypoint

_SKIPPED = Solution(Status.SKIPPED, "an earlier solve of the sweep was not optimal")


@dataclass(frozen=True)
class Share:
    """One job's part of a round of a sweep."""

    axes: tuple[str, str]
    round: int
    indices: range  # within the round
    last: bool  # whether no round follows

    @property
    def number(self) -> int:
        return self.indices.start

    @property
    def name(self) -> str:
        return f"boundary/{self.round}-{self.number}"


@dataclass(frozen=True)
class PlannedSolve:
    """It has no task if an earlier round of its sweep failed."""

    path: Path
    label: str
    task: Task | None
    start: Callable[[], Waypoint | None] = lambda: None
    leaves_trail: bool = False


def planned(
    asked: Goal | Share, hold: Hold, output: str, earlier: Iterable[str] = ()
) -> list[PlannedSolve]:
    """`output` is a bound's file or a share's folder; `earlier` are those of earlier rounds."""
    if isinstance(asked, Goal):
        return [PlannedSolve(Path(output), str(asked), Task(asked.weights, hold))]
    files = solution_files(earlier)
    records = [read_record(path) for path in files]
    sweep, paths = (
        Sweep(asked.axes, hold, records),
        {i: Path(output, f"{i}.h5") for i in asked.indices},
    )
    if not (tasks := sweep.tasks(asked.indices.stop)):
        return [PlannedSolve(path, "boundary", None) for path in paths.values()]
    trails = {id(record): trail_file(path) for record, path in zip(records, files, strict=True)}
    start = partial(warm_start, sweep, trail_of=lambda record: read_trail(trails[id(record)]))
    return [
        PlannedSolve(path, "boundary", tasks[i], partial(start, tasks[i]), not asked.last)
        for i, path in paths.items()
    ]


def solution_files(solved: Iterable[str]) -> list[Path]:
    """The files of bounds, then those in the folders of a sweep, in the order asked for."""
    paths = list(map(Path, solved))
    points = [point for path in paths for point in path.glob("[0-9]*.h5")]
    return [path for path in paths if path.suffix == ".h5"] + in_sweep_order(points)


def in_sweep_order(points: Iterable[Path]) -> list[Path]:
    return sorted(points, key=lambda point: (int(point.parent.name.split("-")[0]), int(point.stem)))


def store(assembly: Assembly, one: PlannedSolve, solver: str, solution: Solution | None) -> None:
    """`solution` is None for a solve without a task."""
    if one.task and solution:
        solution = explained(assembly, one.task, solution)
    record = record_of(assembly, one.label, solver, one.task or Task({}), solution or _SKIPPED)
    print(f"{one.path.name}: {record.solution.status} {record.solution.reason}")
    write_record(one.path, record)


def solve_embedded(
    assembly: Assembly, solves: Sequence[PlannedSolve], refine: tuple[float, int] | None = None
) -> None:
    """`refine` is a tolerance and the most rounds."""
    for one in solves:
        if one.task and refine:
            write_record(one.path, solve_refined(assembly, one.label, one.task, *refine, print))
            continue
        trail: list[Waypoint] | None = [] if one.leaves_trail else None
        task, program = one.task and for_solver(one.task), assembly.program
        solution = solve(program, task, None, print, one.start(), trail) if task else None
        if trail:
            write_trail(trail_file(one.path), trail)
        store(assembly, one, "embedded", solution)
