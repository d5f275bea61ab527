"""The solves of one job of an estimate, with either solver, and their files.

With the embedded solver a job calls `Solves.solve`. With SDPB one job calls `pose`, the next runs
SDPB, and a third calls `collect`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from dispboot.assembly.build import Assembly
from dispboot.assembly.exact import exact_duals, exact_program
from dispboot.assembly.store import read_program
from dispboot.methods import primal_of, stored_problem
from dispboot.physics.goals import Goal
from dispboot.physics.questions import Conditions, Question
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Solution, Status
from dispboot.solvers.sdpb.reader import read_solution
from dispboot.solvers.sdpb.writer import write_problems
from dispboot.solvers.trail import Waypoint
from dispboot.solving.limits import exact_limits
from dispboot.solving.questions import concluded, foregone, prepared, task_of
from dispboot.solving.record import read_record, record_of, write_record
from dispboot.solving.refine import solve_refined
from dispboot.solving.shares import Asked, solution_files
from dispboot.solving.slices import explained
from dispboot.solving.sweep import Sweep
from dispboot.solving.warm_start import read_trail, trail_file, warm_start, write_trail

_SKIPPED = Solution(Status.SKIPPED, "an earlier solve of the sweep was not optimal")


@dataclass(frozen=True)
class _Planned:
    """One solve. It has no question if its method has no answer, or an earlier round failed."""

    path: Path
    label: str
    question: Question | None
    start: Callable[[], Waypoint | None] = lambda: None  # finds its `warm_start`, if it has one
    leaves_trail: bool = False  # whether a later round may start from its iterates


class Solves:
    """The solves that one job is asked for.

    `earlier` are the folders of a sweep's earlier rounds. In each method, `output` is the file of a
    goal or the folder of a share.
    """

    def __init__(
        self, asked: Asked, conditions: Conditions, program: Path, earlier: Sequence[Path]
    ) -> None:
        self._asked, self._conditions, self._earlier = asked, conditions, earlier
        quantities = [asked.quantity] if isinstance(asked, Goal) else asked.axes
        # All solves of the job have the observables and the inequalities of this question.
        self._common = conditions.asking(dict.fromkeys(quantities, 1.0))
        stored = read_program(program)
        self._lack = foregone(stored_problem(stored.source), self._common)
        self._assembly = stored if self._lack else prepared(stored, self._common)

    def solve(self, output: Path, refine: tuple[float, int] | None = None) -> None:
        """Solve with the embedded solver, and store the records.

        `refine` is the tolerance of refinement and its largest number of rounds.
        """
        assembly = self._assembly
        for one in self._planned(output):
            if not one.question:
                _store(assembly, one, "embedded", self._lack or _SKIPPED)
            elif refine and not one.question.is_unbounded:
                record = solve_refined(assembly, one.label, one.question, *refine, print)
                write_record(one.path, record)
            else:
                trail: list[Waypoint] | None = [] if one.leaves_trail else None
                task = task_of(one.question)
                solution = solve(assembly.program, task, log=print, start=one.start(), trail=trail)
                if trail:
                    write_trail(trail_file(one.path), trail)
                _store(assembly, one, "embedded", solution)

    def pose(self, problems: Path, form: str, shards: Sequence[Path]) -> None:
        """Write SDPB's input into the folder `problems`, in the `form` json or xml.

        `shards` are the files of the table of integrals, from which the rows are made again in high
        precision.
        """
        rows = primal_of(stored_problem(self._assembly.source)).rows(shards=shards)
        common = Question({}) if self._lack else self._common
        limits = partial(exact_limits, question=common)
        exact = exact_program(rows.reporting(common.observables), self._assembly, limits)
        solves = self._planned(problems)
        tasks = {one.path.stem: task_of(one.question) for one in solves if one.question}
        write_problems(problems, exact, tasks, form)

    def collect(self, output: Path, problems: Path, answers: Path) -> None:
        """Store SDPB's `answers` to the `problems` as the embedded solver's would be stored."""
        duals = partial(exact_duals, self._assembly.program)
        for one in self._planned(output):
            folders = problems / one.path.stem, answers / one.path.stem
            solution = read_solution(*folders, duals) if one.question else self._lack or _SKIPPED
            _store(self._assembly, one, "sdpb", solution)

    def _planned(self, output: Path) -> list[_Planned]:
        """Return the job's solves. Those of a share are aimed by the earlier rounds."""
        asked, conditions = self._asked, self._conditions
        if isinstance(asked, Goal):
            return [
                _Planned(
                    output, str(asked), None if self._lack else conditions.asking(asked.weights)
                )
            ]
        files = solution_files(self._earlier)
        records = [read_record(path) for path in files]
        sweep, paths = Sweep(asked.axes, conditions, records), asked.files(output)
        if self._lack or not (questions := sweep.questions(asked.indices.stop)):
            return [_Planned(path, "boundary", None) for path in paths.values()]
        trails = {id(record): trail_file(path) for record, path in zip(records, files, strict=True)}
        start = partial(warm_start, sweep, trail_of=lambda record: read_trail(trails[id(record)]))
        return [
            _Planned(path, "boundary", questions[i], partial(start, questions[i]), not asked.last)
            for i, path in paths.items()
        ]


def _store(assembly: Assembly, one: _Planned, solver: str, solution: Solution) -> None:
    question = one.question or Question({})
    solution = concluded(question, explained(assembly, question, solution))
    record = record_of(assembly, one.label, solver, question, solution)
    print(f"{one.path.name}: {record.solution.status} {record.solution.reason}")
    write_record(one.path, record)
