"""The jobs that answer a study's questions for one problem and one set of conditions.

They are its solves and then their checks, laid out in the same way for every method. A subclass in
`sides` says what differs: which solves a boundary takes, what identifies and what checks an answer,
and what each job costs.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from dispboot.campaign import costs, stages
from dispboot.campaign.job import Job
from dispboot.config.schema import Sdpb
from dispboot.config.study import Study
from dispboot.methods import method_of
from dispboot.methods.problem import Problem
from dispboot.physics.goals import Axes, Goal, names_of
from dispboot.physics.questions import Conditions
from dispboot.solving.shares import Answer, Asked, Share, round_of
from dispboot.storage import digest


class Plan(ABC):
    """`parts` has what the study's `bounds` and its `boundary` ask.

    For each goal and share, `steps` has the jobs that solve it, of which the last stores the
    answer, and `checks` has those that check it. `program` is the job of the problem's program.
    """

    solving: ClassVar[stages.Solving | stages.Reaching]

    def __init__(
        self,
        study: Study,
        problem: Problem,
        conditions: Conditions,
        program: list[Job],
        out: Path,
        sdpb: Sdpb,
    ):
        self._study, self._problem, self._program, self._out = study, problem, program, out
        self._conditions, posed = conditions, study.posed(problem.side)
        self._precision = sdpb.precision or costs.default_precision(problem)
        has_sdpb = study.entry.solver == "sdpb" and isinstance(self.solving, stages.Solving)
        self._sdpb = [self._precision, sdpb.max_iterations] if has_sdpb else []
        # A folder's name depends on the conditions only if the study scans them.
        is_scan = any(other != conditions for _, other in posed)
        named = [problem.to_json(), conditions.to_json()] if is_scan else problem.to_json()
        folder = f"{method_of(problem).size_label}-{digest(named)[:8]}/"
        # A ladder's files have their folders from the first step on, so that later ones reuse them.
        is_alone = not study.ladder and len(posed) == 1
        self._place = {"study": study.name, "case": "" if is_alone else folder}
        self.parts: dict[str, Sequence[Asked]] = {"bounds": study.goals, "boundary": []}
        if study.axes and study.entry.boundary:
            self.parts["boundary"] = self._boundary(study.axes, study.entry.boundary.angles)
        self.steps: dict[Asked, list[Job]] = {}
        for asked in dict.fromkeys([*study.goals, *self.parts["boundary"]]):
            solve = self._solve(asked)
            self.steps[asked] = self._through_sdpb(asked, solve) if self._sdpb else [solve]
        self.checks = self._checks()

    def makers(self, asked: Asked) -> list[Job]:
        """Return the job that stores an answer, then those that check it."""
        return [self.steps[asked][-1], *self.checks[asked]]

    def answers(self, part: str) -> list[Answer]:
        files = {asked: [job.files[0] for job in self.makers(asked)] for asked in self.parts[part]}
        return [Answer(asked, solved, checks) for asked, (solved, *checks) in files.items()]

    def _solve(self, asked: Asked) -> Job:
        """Return the job that solves a goal or a share with the embedded solver."""
        study, refine = self._study, self._study.entry.refine
        before = [own for own in self.parts["boundary"] if round_of(own) < round_of(asked)]
        arguments: dict[str, Any] = {"problem": self._problem, "asked": asked, "axes": study.axes}
        arguments |= {"conditions": self._conditions, "precision": self._precision, "refine": None}
        if isinstance(asked, Goal):
            stage, what = self.solving.goal, self._goal(asked)
            arguments["refine"] = refine and (float(refine.tolerance), refine.rounds)
        else:
            # The sizes of the rounds so far decide where a share's solves are aimed.
            rounds = {s.round: s.indices.stop for s in (*before, asked) if isinstance(s, Share)}
            stage, what = self.solving.share, [names_of(asked.axes), rounds, list(asked.indices)]
            what += self._aiming(asked)
        place = self._place | dict.fromkeys(("goal", "share", "solve"), asked.file_stem)
        answered = self._identity([self._conditions.to_json(), study.entry.solver], what)
        needs = {"program": self._program, "earlier": [self.steps[own][-1] for own in before]}
        return Job(stage, self._out, place, answered, self._cost(asked), needs, arguments)

    def _through_sdpb(self, asked: Asked, solve: Job) -> list[Job]:
        """Return the jobs that ask, pose, run and collect, in the place of an embedded `solve`."""
        own, step, cost = self.solving, replace(solve, towards=solve), self._sdpb_costs(asked)
        assert isinstance(own, stages.Solving)
        shards = [shard for program in self._program for shard in program.needs["shards"]]
        ask = replace(step, stage=own.ask, cost=costs.ASKING_COST, needs={})
        needs = {**solve.needs, "shards": shards, "format": [ask]}
        pose = replace(step, stage=own.pose, cost=cost[0], needs=needs)
        run = replace(step, stage=own.run, cost=cost[1], needs={"problems": [pose]})
        collect = own.collect_goal if isinstance(asked, Goal) else own.collect_share
        needs = {**solve.needs, "problems": [pose], "answers": [run]}
        return [ask, pose, run, replace(solve, stage=collect, cost=cost[2], needs=needs)]

    def _aiming(self, share: Share) -> list[Any]:
        """Return what else decides where the solves of a share are aimed."""
        return []

    @abstractmethod
    def _boundary(self, axes: Axes, angles: int) -> Sequence[Asked]:
        """Return what a boundary with so many angles asks, round by round."""

    @abstractmethod
    def _goal(self, goal: Goal) -> list[Any]:
        """Return what tells the answer to this goal from those to others."""

    @abstractmethod
    def _identity(self, settings: list[Any], what: list[Any]) -> str:
        """Return the identity of an answer, from the study's settings and what was asked."""

    @abstractmethod
    def _cost(self, asked: Asked) -> costs.Cost:
        """Return the cost with the embedded solver."""

    def _sdpb_costs(self, asked: Asked) -> Sequence[costs.Cost]:
        """Return the costs of posing, of running SDPB, and of collecting, if SDPB serves it."""
        raise NotImplementedError

    @abstractmethod
    def _checks(self) -> dict[Asked, list[Job]]: ...


def round_by_round(chains: Iterable[dict[Asked, list[Job]]]) -> list[Job]:
    """Return the `steps` or the `checks` of some plans, in an order in which they can run."""
    pairs = (pair for own in chains for pair in own.items())
    ranked = [((round_of(asked), i), job) for asked, jobs in pairs for i, job in enumerate(jobs)]
    return list(dict.fromkeys(job for _, job in sorted(ranked, key=lambda entry: entry[0])))
