"""The searches of one job of an outer bound, with either solver, and their files.

A *search* looks for the functional that gives the tightest bound in one direction (docs/dual.md).
With the embedded solver a job calls `Searches.solve`. With SDPB one job calls `pose`, the next runs
SDPB, and a third calls `collect`.
"""

import shutil
from collections.abc import Sequence
from pathlib import Path

from dispboot.methods import outer_of
from dispboot.methods.dual.functional import read_functional, write_functional
from dispboot.methods.problem import Problem
from dispboot.physics.goals import Axes, Goal
from dispboot.physics.questions import Conditions, Question
from dispboot.solvers.program import Status
from dispboot.solvers.sdpb.reader import read_solution
from dispboot.solvers.sdpb.writer import SCRIPT, write_problems
from dispboot.solving.directions import share_questions
from dispboot.solving.shares import Asked, solution_files


class Searches:
    """The searches that one job is asked for.

    `earlier` are the files and folders of a polygon's earlier rounds. In each method, `output` is
    the file of a goal or the folder of a share.
    """

    def __init__(
        self,
        asked: Asked,
        conditions: Conditions,
        problem: Problem,
        axes: Axes | None,
        earlier: Sequence[Path],
    ) -> None:
        self._asked, self._conditions, self._axes, self._earlier = asked, conditions, axes, earlier
        self._method = outer_of(problem)

    def solve(self, output: Path) -> None:
        """Search with the embedded solver, and store the functionals."""
        self._search_into(self._folder(output))

    def pose(self, problems: Path, form: str) -> None:
        """Write SDPB's input into the folder `problems`, in the `form` json or xml.

        The embedded solver searches first, and SDPB gets the sample of energies and spins that this
        search ended with. A search that fails with the embedded solver is not posed.
        """
        for path in self._search_into(problems):
            if (sampled := read_functional(path)).status == Status.OPTIMAL:
                program, task = self._method.posed(sampled)
                write_problems(problems, program, {path.stem: task}, form)
        shutil.copy(SCRIPT, problems)  # The next job runs it even if nothing is posed.

    def collect(self, output: Path, problems: Path, answers: Path) -> None:
        """Store the functionals from SDPB's `answers` as the embedded solver's would be stored."""
        (folder := self._folder(output)).mkdir(parents=True, exist_ok=True)
        for path in sorted(problems.glob("[!.]*.h5")):
            if (functional := read_functional(path)).status == Status.OPTIMAL:
                solution = read_solution(problems / path.stem, answers / path.stem)
                functional = self._method.answered(functional, solution)
            print(f"{path.stem}: {functional.status} {functional.reason}")
            write_functional(folder / path.name, functional)

    def _folder(self, output: Path) -> Path:
        return output.parent if isinstance(self._asked, Goal) else output

    def _search_into(self, folder: Path) -> list[Path]:
        """Search with the embedded solver, and return the files that it wrote into the folder."""
        folder.mkdir(parents=True, exist_ok=True)
        for path, question in (questions := self._questions(folder)).items():
            functional = self._method.search(question, print)
            print(f"{path.stem}: {functional.status} {functional.reason}")
            write_functional(path, functional)
        return list(questions)

    def _questions(self, folder: Path) -> dict[Path, Question]:
        """Return the question for each file. A share has none if no region was found so far."""
        asked, asking = self._asked, self._conditions.asking
        if isinstance(asked, Goal):
            return {folder / f"{asked.file_stem}.h5": asking(asked.weights_on(self._axes))}
        found = [read_functional(path) for path in solution_files(self._earlier)]
        reached = [(own.status, own.question, own.point) for own in found]
        return share_questions(asked, self._conditions, reached, folder)
