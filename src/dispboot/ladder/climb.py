"""The steps that a ladder may take, what they cost, and the stored decisions to take them."""

import contextlib
import csv
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from dispboot.config.ladder import Ladder, Track
from dispboot.config.study import Study
from dispboot.errors import StorageError
from dispboot.methods.problem import Side
from dispboot.solving.shares import Answer
from dispboot.storage import write_text

FORMAT_VERSION = 1
# Two steps can agree by chance, so an error is judged from this many.
JUDGED_STEPS = 3
# An inner bound holds at any step, and needs only this many to have a move.
_INNER_STEPS = 2
# The default budget has these seconds for each goal of each case, and a boundary counts as this
# many goals. The values are empirical: they let a typical question reach 1%.
_SECONDS_A_GOAL, _GOALS_A_BOUNDARY = 600, 3
# An inner bound beside an estimate adds these seconds to each goal.
_SECONDS_AN_INNER_BOUND = 300

# The seconds that the cost model expects of each job, by the file of the job's benchmark.
Work = dict[Path, float]
# The number of steps that each track has taken, in the order of the ladder's tracks.
Heights = Sequence[int]


@dataclass(frozen=True)
class Step:
    """The files and the jobs of one rung of one track.

    With `certify`, only the step whose outer bound is shown is proved. `proofs` are those jobs.
    """

    answers: list[Answer]
    work: Work
    proofs: Work


@dataclass(frozen=True)
class Decision:
    """The heights to which the tracks are to climb. If it `is_final`, no track climbs further.

    For the track of a bound, `shown` has the index of the tightest step so far. Of an outer bound,
    that is the one to prove. `pace` is the time that the jobs have taken, over what the cost model
    expected.
    """

    heights: list[int]
    shown: list[int]
    is_final: bool = False
    pace: float = 1.0

    def write(self, path: Path) -> None:
        write_text(path, json.dumps({"format_version": FORMAT_VERSION} | asdict(self)) + "\n")

    @staticmethod
    def read(path: Path) -> "Decision":
        try:
            data = json.loads(path.read_bytes())
            if data.pop("format_version") > FORMAT_VERSION:
                raise StorageError(f"a later dispboot wrote {path}: upgrade dispboot")
            return Decision(**data)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise StorageError(f"{path} is damaged: delete it and run again ({error})") from error


def last_decision(outcome: Sequence[Path]) -> Decision | None:
    """Return the decision in a job's input `outcome`, which is empty for a study with no ladder."""
    return Decision.read(outcome[0]) if outcome else None


@dataclass(frozen=True)
class Climb:
    """A study with a ladder. `steps` is by track and then by rung, and `folder` is the study's."""

    study: Study
    ladder: Ladder
    steps: list[list[Step]]
    folder: Path

    @property
    def tracks(self) -> tuple[Track, ...]:
        return self.ladder.tracks

    @property
    def lowest(self) -> list[int]:
        return [1] * len(self.tracks)

    @property
    def top(self) -> list[int]:
        return [len(track.rungs) for track in self.tracks]

    @property
    def fewest(self) -> list[int]:
        """Return the least heights at which the ladder can settle."""
        least = (_INNER_STEPS if t.side is Side.INNER else JUDGED_STEPS for t in self.tracks)
        return self.top if self.ladder.is_recorded else list(map(min, least, self.top))

    @property
    def budget(self) -> float:
        """Return the user's budget in seconds, or else the default, which pays for `fewest`."""
        study = self.study
        goals = (len(study.goals) + _GOALS_A_BOUNDARY * bool(study.axes)) * len(study.cases)
        each = _SECONDS_A_GOAL + _SECONDS_AN_INNER_BOUND * study.has_inner_beside
        return self.ladder.budget or max(each * goals, self.seconds(self.fewest))

    def seconds(self, heights: Heights) -> float:
        """Return the expected time of all steps up to these heights, with the last ones' proofs."""
        work = self._work(heights)
        for steps, height in zip(self.steps, heights, strict=True):
            work |= steps[height - 1].proofs
        return sum(work.values())

    def pace(self, heights: Heights) -> float:
        """Return how many times longer than expected the steps up to these heights have taken.

        It is at least 1, so that `dispboot plan` can tell the most that a ladder may do. Under the
        default budget it is always 1, so that the answer is the same on every machine.
        """
        work = self._work(heights) if self.ladder.budget else {}
        timed = dict(_measured(work))
        return max(1.0, sum(timed.values()) / sum(map(work.__getitem__, timed))) if timed else 1.0

    def affordable(self, heights: Heights, wanted: Heights, seconds: float) -> list[int]:
        """Return the heights raised towards the `wanted` ones, as far as so many seconds allow.

        The tracks take a step each in turn, and those with the cheapest step go first.
        """
        reached = list(heights)
        while lacking := [i for i, height in enumerate(reached) if height < wanted[i]]:
            before = list(reached)
            for index in sorted(lacking, key=lambda i: sum(self.steps[i][before[i]].work.values())):
                reached[index] += 1
                if self.seconds(reached) > seconds:
                    reached[index] -= 1
            if reached == before:
                break
        return reached

    def proofs(self, last: Decision) -> list[Path]:
        """Return the files of the proofs of the outer bounds that a decision shows."""
        shown = (steps[index] for steps, index in zip(self.steps, last.shown, strict=True))
        return [own.checks[-1] for step in shown if step.proofs for own in step.answers]

    def _work(self, heights: Heights) -> Work:
        """Return the jobs up to these heights. One that several tracks need counts once."""
        taken = (own for steps, n in zip(self.steps, heights, strict=True) for own in steps[:n])
        return {job: seconds for step in taken for job, seconds in step.work.items()}


def _measured(work: Work) -> Iterator[tuple[Path, float]]:
    """Yield the processor time of each job that has a readable benchmark.

    Snakemake only samples that time, and misses the end of a job. So the wall time is taken if it
    is longer.
    """
    for file in work:
        with contextlib.suppress(OSError, ValueError, LookupError, AttributeError, csv.Error):
            *_, row = csv.DictReader(file.read_text("utf-8").splitlines(), delimiter="\t")
            yield file, max(float(row[name].replace("NA", "0")) for name in ("s", "cpu_time"))
