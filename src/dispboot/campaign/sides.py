"""The jobs of one side of a study: its solves, round by round, and then their checks.

`SidePlan` lays these out in the same way for every method. A subclass says what differs: which
solves a boundary takes, what identifies and what checks an answer, and what each job costs.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from dispboot.campaign import costs, stages
from dispboot.campaign.costs import Cost
from dispboot.campaign.job import Job
from dispboot.config.schema import Sdpb
from dispboot.config.study import Study
from dispboot.identity import identity
from dispboot.methods import method_of
from dispboot.methods.problem import Problem, Side
from dispboot.physics.goals import Axes, Goal, by_name, ends_of, names_of
from dispboot.solving.directions import MOST_BESIDE_ESTIMATE, later_round_sizes
from dispboot.solving.shares import Answer, Asked, Share, count_of, dealt, round_of
from dispboot.solving.sweep import round_sizes
from dispboot.storage import digest

# A job of a boundary takes about this much of a method's `work`, which is about two minutes. These
# are kept apart from the cost model, whose calibration must not move stored solutions.
_SWEEP_WORK = {"embedded": 7e10, "sdpb": 2e7}
_POLYGON_WORK = {"embedded": 1e7, "sdpb": 1e4}


class SidePlan(ABC):
    """`jobs` are in an order in which they can run. Cases with the same problem share theirs."""

    side: ClassVar[Side]
    solving: ClassVar[stages.Solving]

    def __init__(self, study: Study, out: Path, sdpb: Sdpb, programs: Mapping[Any, Job]) -> None:
        self._study, self._out, self._sdpb, self._programs = study, out, sdpb, programs
        self._parts: dict[Problem, dict[str, list[Asked]]] = {}
        self._steps: dict[tuple[Problem, Asked], list[Job]] = {}
        self._checks: dict[tuple[Problem, Asked], list[Job]] = {}
        problems = dict.fromkeys(study.sides[self.side])
        for problem in problems:
            folder = f"{method_of(problem).size_label}-{digest(problem.to_json())[:8]}/"
            place = {"study": study.name, "case": folder if len(problems) > 1 else ""}
            points: list[Asked] = []
            if study.axes and study.entry.boundary:
                points = self._boundary(problem, study.axes, study.entry.boundary.angles)
            self._parts[problem] = {"bounds": [*study.goals], "boundary": points}
            for asked in dict.fromkeys([*study.goals, *points]):
                self._steps[problem, asked] = self._solved(problem, asked, place)
            self._checks |= self._checked(problem, place)
        self.checks = _round_by_round(self._checks)
        self.jobs = _round_by_round(self._steps) + self.checks

    def answers(self, part: str) -> list[list[Answer]]:
        """Return, for each case, where the answers of its `bounds` or its `boundary` lie."""
        return [
            [
                Answer(
                    asked,
                    self._steps[p, asked][-1].files[0],
                    [c.files[0] for c in self._checks[p, asked]],
                )
                for asked in self._parts[p][part]
            ]
            for p in self._study.sides[self.side]
        ]

    def jobs_of(self, part: str) -> list[Job]:
        """Return the jobs that make those files."""
        keys = [(problem, asked) for problem, own in self._parts.items() for asked in own[part]]
        return list(
            dict.fromkeys(j for key in keys for j in (self._steps[key][-1], *self._checks[key]))
        )

    def _solved(self, problem: Problem, asked: Asked, where: dict[str, str]) -> list[Job]:
        """Return the jobs that solve a goal or a share. The last one stores the answer."""
        study, own, is_goal = self._study, self.solving, isinstance(asked, Goal)
        before = [a for a in self._parts[problem]["boundary"] if round_of(a) < round_of(asked)]
        # The sizes of the rounds so far decide where a share's solves are aimed.
        rounds = {s.round: s.indices.stop for s in (*before, asked) if isinstance(s, Share)}
        what = (
            [names_of(asked.axes), rounds, list(asked.indices)]
            if isinstance(asked, Share)
            else self._goal(asked)
        )
        precision = self._sdpb.precision or costs.default_precision(problem)
        sdpb = [precision, self._sdpb.max_iterations] if study.entry.solver == "sdpb" else []
        refine = study.entry.refine if is_goal else None
        solve = Job(
            own.goal if is_goal else own.share,
            self._out,
            where | dict.fromkeys(("goal", "share", "solve"), asked.file_stem),
            self._identity(
                problem, [by_name(study.conditions.held), study.entry.solver], sdpb, what
            ),
            self._cost(problem, asked),
            {
                "program": [self._programs[problem]] if problem in self._programs else [],
                "earlier": [self._steps[problem, earlier][-1] for earlier in before],
            },
            {"problem": problem, "asked": asked, "conditions": study.conditions, "axes": study.axes}
            | {
                "refine": refine and (float(refine.tolerance), refine.rounds),
                "precision": precision,
            },
        )
        return (
            self._through_sdpb(solve, is_goal, self._sdpb_costs(problem, asked, precision))
            if sdpb
            else [solve]
        )

    def _through_sdpb(self, solve: Job, is_goal: bool, cost: Sequence[Cost]) -> list[Job]:
        """Return the four jobs that take the place of one solve of the embedded solver."""
        own, step = self.solving, replace(solve, towards=solve)
        shards = [shard for program in solve.needs["program"] for shard in program.needs["shards"]]
        ask = replace(step, stage=own.ask, cost=costs.ASKING_COST, needs={})
        needs = {**solve.needs, "shards": shards, "format": [ask]}
        pose = replace(step, stage=own.pose, cost=cost[0], needs=needs)
        run = replace(step, stage=own.run, cost=cost[1], needs={"problems": [pose]})
        collect = own.collect_goal if is_goal else own.collect_share
        needs = {**solve.needs, "problems": [pose], "answers": [run]}
        return [ask, pose, run, replace(solve, stage=collect, cost=cost[2], needs=needs)]

    @abstractmethod
    def _boundary(self, problem: Problem, axes: Axes, angles: int) -> list[Asked]:
        """Return what a boundary with so many angles asks, round by round."""

    @abstractmethod
    def _goal(self, goal: Goal) -> list[Any]:
        """Return what tells the answer to this goal from those to others."""

    @abstractmethod
    def _identity(self, problem: Problem, settings: list, sdpb: list[int], what: list) -> str: ...

    @abstractmethod
    def _cost(self, problem: Problem, asked: Asked) -> Cost:
        """Return the cost with the embedded solver."""

    @abstractmethod
    def _sdpb_costs(self, problem: Problem, asked: Asked, precision: int) -> Sequence[Cost]:
        """Return the costs of posing, of running SDPB, and of collecting."""

    @abstractmethod
    def _checked(
        self, problem: Problem, where: dict[str, str]
    ) -> Iterator[tuple[tuple[Problem, Asked], list[Job]]]:
        """Yield each of the problem's solves with the jobs that check it."""


class EstimatePlan(SidePlan):
    """A boundary is a sweep of rays. One audit checks all goals of a case, and one all its rays."""

    side, solving = Side.ESTIMATE, stages.SOLVES

    def _boundary(self, problem: Problem, axes: Axes, angles: int) -> list[Asked]:
        work, budget = method_of(problem).work, _SWEEP_WORK[self._study.entry.solver]
        return [*dealt(axes, 0, round_sizes(angles), lambda n: max(2, round(n * work / budget)))]

    def _goal(self, goal: Goal) -> list[Any]:
        refine = self._study.entry.refine
        return [str(goal), refine and refine.model_dump(mode="json")]

    def _identity(self, problem: Problem, settings: list, sdpb: list[int], what: list) -> str:
        return identity("solve", [self._programs[problem].identity, *settings, *sdpb], *what)

    def _cost(self, problem: Problem, asked: Asked) -> Cost:
        if isinstance(asked, Share):
            return costs.sweep_cost(problem, count_of(asked), asked.round, not asked.last)
        return (
            costs.refined_cost(problem) if self._study.entry.refine else costs.solve_cost(problem)
        )

    def _sdpb_costs(self, problem: Problem, asked: Asked, precision: int) -> Sequence[Cost]:
        write, run, collect = costs.sdpb_costs(problem, count_of(asked), precision)
        if self._study.conditions.fixed:  # A slice without an optimum is held against the edge.
            collect = costs.solve_cost(problem, count_of(asked))
        return write, run, collect

    def _checked(
        self, problem: Problem, where: dict[str, str]
    ) -> Iterator[tuple[tuple[Problem, Asked], list[Job]]]:
        for part, asked in self._parts[problem].items():
            solves = [self._steps[problem, own][-1] for own in asked]
            audit = Job(
                stages.AUDIT,
                self._out,
                where | {"part": part},
                identity("audit", [solve.identity for solve in solves]),
                costs.audit_cost(problem, sum(map(count_of, asked))),
                {"solutions": solves},
                shows=solves,
            )
            yield from (((problem, own), [audit]) for own in asked)


class OuterPlan(SidePlan):
    """A boundary is a polygon, which starts from the ends of its axes.

    Each search is checked by its evaluation and, with `certify`, by its proof.
    """

    side, solving = Side.OUTER, stages.SEARCHES

    def _boundary(self, problem: Problem, axes: Axes, angles: int) -> list[Asked]:
        # Each job assembles the sum rules again, and an estimate's jobs keep a second core busy.
        angles, fewest = (
            (min(angles, MOST_BESIDE_ESTIMATE), 1) if self._study.estimates else (angles, 2)
        )
        work = method_of(problem).work / _POLYGON_WORK[self._study.entry.solver]
        shares = dealt(axes, 1, later_round_sizes(angles), lambda n: max(fewest, round(n * work)))
        return [*ends_of(axes), *shares]

    def _goal(self, goal: Goal) -> list[Any]:
        return [by_name(goal.weights_on(self._study.axes))]

    def _identity(self, problem: Problem, settings: list, sdpb: list[int], what: list) -> str:
        return identity("search", [problem.to_json(), *settings, sdpb or None], *what)

    def _cost(self, problem: Problem, asked: Asked) -> Cost:
        return costs.search_cost(problem, count_of(asked))

    def _sdpb_costs(self, problem: Problem, asked: Asked, precision: int) -> Sequence[Cost]:
        return costs.outer_sdpb_costs(problem, count_of(asked), precision)

    def _checked(
        self, problem: Problem, where: dict[str, str]
    ) -> Iterator[tuple[tuple[Problem, Asked], list[Job]]]:
        held = [str(own.as_solved(value)) for own, value in self._study.conditions.fixed.items()]
        for asked in dict.fromkeys(a for own in self._parts[problem].values() for a in own):
            search, count = self._steps[problem, asked][-1], count_of(asked)
            evaluation = replace(
                search,
                stage=stages.EVALUATION,
                identity=identity("evaluation", search.identity),
                cost=costs.evaluation_cost(problem, count),
                needs={"functionals": [search]},
                shows=[search],
            )
            proof = replace(
                evaluation,
                stage=stages.PROOF,
                identity=identity("proof", evaluation.identity, held),
                cost=costs.proof_cost(problem, count),
                needs={"functionals": [search], "evaluation": [evaluation]},
                shows=[evaluation],
            )
            yield (
                (problem, asked),
                [evaluation, proof] if self._study.entry.certify else [evaluation],
            )


def _round_by_round(chains: Mapping[tuple[Problem, Asked], list[Job]]) -> list[Job]:
    """Return the jobs of each round in turn, and within a round those of each step in turn."""
    ranked = (
        ((round_of(a), i), job) for (_, a), own in chains.items() for i, job in enumerate(own)
    )
    return list(dict.fromkeys(job for _, job in sorted(ranked, key=lambda entry: entry[0])))


PLANS: dict[Side, type[SidePlan]] = {Side.ESTIMATE: EstimatePlan, Side.OUTER: OuterPlan}
