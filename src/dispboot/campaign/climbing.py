"""The jobs of a study with a ladder, which are not all known to be needed until it has run.

The campaign lists the jobs of every rung. After each turn a *decision* job judges the steps so far,
and stores which are to follow. It is a checkpoint of Snakemake, which then asks again what the
study needs. The *outcome* is a copy of the final decision, and the study's tables need that.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from dispboot.campaign import costs, stages
from dispboot.campaign.job import Job
from dispboot.campaign.plan import Plan
from dispboot.config.ladder import Track
from dispboot.config.resolved import resolved_entries
from dispboot.config.study import Study
from dispboot.errors import DispbootError
from dispboot.identity import identity
from dispboot.ladder.climb import Climb, Decision, Heights, Step, Work
from dispboot.ladder.deciding import MOST_TURNS, first_decision
from dispboot.methods.problem import Problem
from dispboot.physics.questions import Conditions
from dispboot.units import duration_text


class Climbing:
    """The jobs of one study's ladder. `plans` are by their problem and conditions."""

    def __init__(
        self, study: Study, plans: Mapping[tuple[Problem, Conditions], Plan], out: Path
    ) -> None:
        assert study.ladder
        # Both are by track and then by rung. A step's *makers* are the jobs that solve and audit
        # it, or search and evaluate it. Its proofs are apart, since most steps never get them.
        self._makers: list[list[list[Job]]] = []
        self._proofs: list[list[list[Job]]] = []
        steps = [
            self._steps(track, [plans[p, study.cases[track.case].conditions] for p in track.rungs])
            for track in study.ladder.tracks
        ]
        self.climb = Climb(study, study.ladder, steps, out / study.name)
        self._refuse_a_small_budget()
        self.first = first_decision(self.climb)
        every = self._taken(self.climb.top)
        asked = identity("ladder", resolved_entries([study]), [job.identity for job in every])

        def job(stage: stages.Stage, turn: int, before: list[Job], may_need: list[Job]) -> Job:
            place = {"study": study.name, "turn": str(turn)}
            needs = {"before": before, "steps": may_need}
            arguments = {"climb": self.climb, "turn": turn}
            return _Dependent(
                stage, out, place, asked, costs.SUMMARY_COST, needs, arguments, every, climbing=self
            )

        self.decisions: list[Job] = []
        for turn in range(1, MOST_TURNS + 1):
            self.decisions.append(job(stages.DECISION, turn, self.decisions[-1:], every))
        proofs = [proof for track in self._proofs for step in track for proof in step]
        self.outcome = job(stages.OUTCOME, MOST_TURNS + 1, self.decisions[-1:], proofs)

    def turns(self, before: int = MOST_TURNS + 1) -> Iterator[Job]:
        """Yield the decisions that come before a turn, up to the final one.

        Each is read only when the next is asked for, so the caller can first see that it is made.
        """
        for job in self.decisions[: before - 1]:
            yield job
            if Decision.read(job.files[0]).is_final:
                return

    def needs_of(self, turn: int) -> dict[str, list[Job]]:
        """Return what the decision of a turn needs, or the outcome, once its `turns` are made."""
        before = list(self.turns(turn))[-1:]
        last = Decision.read(before[0].files[0]) if before else self.first
        return {"before": before, "steps": self._wanted(last)}

    def so_far(self) -> tuple[Decision, list[Job]]:
        """Return the last decision that is stored, and the jobs that are known to be needed."""
        last, needed = self.first, []
        for job in self.turns():
            needed.append(job)
            if not job.is_done:
                break
            last = Decision.read(job.files[0])
        return last, [*with_all_needs(self._wanted(last)), *needed]

    @property
    def first_jobs(self) -> list[Job]:
        """Return the jobs of the first turn, which are needed whatever is decided."""
        return [*with_all_needs(self._taken(self.first.heights)), self.decisions[0]]

    def _wanted(self, decision: Decision) -> list[Job]:
        """Return the makers of a decision's steps. A final one also wants its bounds proved."""
        shown = zip(self._proofs, decision.shown, strict=True) if decision.is_final else ()
        proofs = (job for track, step in shown for job in track[step])
        return list(dict.fromkeys([*self._taken(decision.heights), *proofs]))

    def _taken(self, heights: Heights) -> list[Job]:
        steps = (step for track, n in zip(self._makers, heights, strict=True) for step in track[:n])
        return list(dict.fromkeys(job for step in steps for job in step))

    def _steps(self, track: Track, plans: Sequence[Plan]) -> list[Step]:
        """Note the jobs of each rung of a track, and return their files and costs."""
        steps = []
        self._makers.append([])
        self._proofs.append([])
        for plan in plans:
            own = [a for a in plan.answers(track.part) if track.goal in (None, a.asked)]
            jobs = list(dict.fromkeys(job for a in own for job in plan.makers(a.asked)))
            self._makers[-1].append(makers := [j for j in jobs if j.stage is not stages.PROOF])
            self._proofs[-1].append(proofs := [j for j in jobs if j.stage is stages.PROOF])
            steps.append(Step(own, _work(with_all_needs(makers)), _work(proofs)))
        return steps

    def _refuse_a_small_budget(self) -> None:
        climb = self.climb
        least = climb.seconds(climb.lowest)
        if least > climb.budget and not climb.ladder.is_recorded:
            raise DispbootError(
                f"studies.{climb.study.name}.budget: the ladder's first step alone takes about "
                f"{duration_text(least)}, and the three that give an error take "
                f"{duration_text(climb.seconds(climb.fewest))}: raise the budget, or leave it out"
            )


@dataclass(frozen=True, eq=False)
class _Dependent(Job):
    """A decision or the outcome. Its `needs` are all that it may come to need."""

    climbing: Climbing = field(default=None, repr=False)  # type: ignore[assignment]

    def awaited(self) -> Iterator[Job]:
        return self.climbing.turns(self.arguments["turn"])

    def decided_needs(self) -> Mapping[str, Sequence[Job]]:
        return self.climbing.needs_of(self.arguments["turn"])

    @cached_property
    def was_current(self) -> bool:
        if not self.is_done or not all(job.was_current for job in self.awaited()):
            return False
        return all(job.was_current for job in self.decided_needs()["steps"])


def _work(jobs: Sequence[Job]) -> Work:
    return {job.benchmark: job.cost.seconds for job in jobs}


def with_all_needs(jobs: Sequence[Job]) -> list[Job]:
    """Return these jobs with all that they need, however indirectly."""
    found = dict.fromkeys(jobs)
    waiting = list(found)
    # The list grows while it is walked.
    for job in waiting:
        new = [needed for needed in dict.fromkeys(job.needed) if needed not in found]
        found |= dict.fromkeys(new)
        waiting += new
    return waiting
