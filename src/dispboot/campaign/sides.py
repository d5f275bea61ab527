"""Where the plans of an estimate, an outer bound and an inner bound differ."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dispboot.campaign import costs, stages
from dispboot.campaign.job import Job
from dispboot.campaign.plan import Plan
from dispboot.identity import identity
from dispboot.methods import method_of
from dispboot.methods.problem import Side
from dispboot.physics.goals import Axes, Goal, by_name, ends_of
from dispboot.physics.questions import Question
from dispboot.solving.directions import MOST_BESIDE_ESTIMATE, later_round_sizes
from dispboot.solving.shares import Asked, Share, count_of, dealt
from dispboot.solving.sweep import round_sizes

# A job of a boundary takes about this much of a method's `work`, chosen to be about two minutes.
# These are kept apart from the cost model, whose calibration must not move stored solutions.
_SWEEP_WORK = {"embedded": 7e10, "sdpb": 2e7}
_POLYGON_WORK = {"embedded": 1e7, "sdpb": 1e4}
_INNER_WORK = 3e5


class EstimatePlan(Plan):
    """A boundary is a sweep of rays. One audit checks all goals, and another all rays."""

    solving = stages.SOLVES

    def _boundary(self, axes: Axes, angles: int) -> Sequence[Asked]:
        work, budget = method_of(self._problem).work, _SWEEP_WORK[self._study.entry.solver]
        return [*dealt(axes, 0, round_sizes(angles), lambda n: max(2, round(n * work / budget)))]

    def _aiming(self, share: Share) -> list[Any]:
        # Rounds 0 and 1 are the same in every revision of the sweep.
        return [identity("sweep")] if share.round > 1 else []

    def _goal(self, goal: Goal) -> list[Any]:
        refine = self._study.entry.refine
        return [str(goal), refine and refine.model_dump(mode="json")]

    def _identity(self, settings: list[Any], what: list[Any]) -> str:
        return identity("solve", [self._program[0].identity, *settings, *self._sdpb], *what)

    def _cost(self, asked: Asked) -> costs.Cost:
        if isinstance(asked, Share):
            return costs.sweep_cost(self._problem, count_of(asked), asked.round, not asked.last)
        return (costs.refined_cost if self._study.entry.refine else costs.solve_cost)(self._problem)

    def _sdpb_costs(self, asked: Asked) -> Sequence[costs.Cost]:
        write, run, collect = costs.sdpb_costs(self._problem, count_of(asked), self._precision)
        # If conditions leave a solve no optimum, collecting solves again for the region's edge.
        if self._conditions:
            collect = costs.solve_cost(self._problem, count_of(asked))
        return write, run, collect

    def _checks(self) -> dict[Asked, list[Job]]:
        checks: dict[Asked, list[Job]] = {}
        for part, asked in self.parts.items():
            solves, place = [self.steps[own][-1] for own in asked], self._place | {"part": part}
            audited = identity("audit", [solve.identity for solve in solves])
            cost = costs.audit_cost(self._problem, sum(map(count_of, asked)))
            audit = Job(
                stages.AUDIT, self._out, place, audited, cost, {"solved": solves}, {}, solves
            )
            checks |= {own: [audit] for own in asked}
        return checks


class _PolygonPlan(Plan):
    """The plan of a bound, whose boundary is a polygon that starts from the ends of its axes."""

    def _goal(self, goal: Goal) -> list[Any]:
        return [by_name(goal.weights_on(self._study.axes))]

    def _polygon(self, axes: Axes, angles: int, job_work: float) -> list[Asked]:
        """Return the ends of the axes, and the shares of the later rounds of directions.

        A job takes about `job_work` of the method's `work`. A polygon that stands beside the
        study's own boundary has fewer directions.
        """
        is_beside = self._study.side is not self._problem.side
        sizes = later_round_sizes(min(angles, MOST_BESIDE_ESTIMATE) if is_beside else angles)
        work = method_of(self._problem).work / job_work
        # Each job prepares its searches anew, and the study's other jobs keep a second core busy.
        fewest = 1 if is_beside else 2
        return [*ends_of(axes), *dealt(axes, 1, sizes, lambda n: max(fewest, round(n * work)))]


class OuterPlan(_PolygonPlan):
    """Each search is checked by its evaluation and, with `certify`, by its proof."""

    solving = stages.SEARCHES

    def _boundary(self, axes: Axes, angles: int) -> Sequence[Asked]:
        return self._polygon(axes, angles, _POLYGON_WORK[self._study.entry.solver])

    def _identity(self, settings: list[Any], what: list[Any]) -> str:
        return identity("search", [self._problem.to_json(), *settings, self._sdpb or None], *what)

    def _cost(self, asked: Asked) -> costs.Cost:
        return costs.search_cost(self._problem, count_of(asked), self._question(asked))

    def _sdpb_costs(self, asked: Asked) -> Sequence[costs.Cost]:
        count, question = count_of(asked), self._question(asked)
        return costs.outer_sdpb_costs(self._problem, count, self._precision, question)

    def _question(self, asked: Asked) -> Question:
        """Return a question with the observables and the conditions of a job's searches."""
        if isinstance(asked, Goal):
            return self._conditions.asking(asked.weights_on(self._study.axes))
        return self._conditions.asking(dict.fromkeys(asked.axes, 0.0))

    def _checks(self) -> dict[Asked, list[Job]]:
        held = [str(value) for _, _, value in self._conditions.exact()]
        checks = {}
        for asked, (*_, search) in self.steps.items():
            cost = costs.evaluation_cost(self._problem, count_of(asked))
            checks[asked] = [_check(stages.EVALUATION, cost, [search])]
            if self._study.entry.certify:
                cost = costs.proof_cost(self._problem, count_of(asked))
                checks[asked].append(_check(stages.PROOF, cost, [search, *checks[asked]], held))
        return checks


class InnerPlan(_PolygonPlan):
    """The amplitudes of each job are checked by a job of their own."""

    solving = stages.REACHES

    def _boundary(self, axes: Axes, angles: int) -> Sequence[Asked]:
        return self._polygon(axes, angles, _INNER_WORK)

    def _aiming(self, share: Share) -> list[Any]:
        # Only a coupling's axis makes these directions differ from those of an outer polygon.
        return [identity("sweep")] if any(axis.is_squared for axis in share.axes) else []

    def _identity(self, settings: list[Any], what: list[Any]) -> str:
        held, _solver = settings
        return identity("reach", self._problem.to_json(), held, *what)

    def _cost(self, asked: Asked) -> costs.Cost:
        return costs.reach_cost(self._problem, count_of(asked), isinstance(asked, Share))

    def _checks(self) -> dict[Asked, list[Job]]:
        return {
            asked: [_check(stages.CHECK, costs.check_cost(self._problem, count_of(asked)), jobs)]
            for asked, jobs in self.steps.items()
        }


def _check(stage: stages.Stage, cost: costs.Cost, before: list[Job], *settings: Any) -> Job:
    """Return the job that checks the last of the jobs `before`, and reads all their files."""
    last, checked = before[-1], identity(stage.name, before[-1].identity, *settings)
    return replace(
        last, stage=stage, identity=checked, cost=cost, needs={"read": before}, shows=[last]
    )


PLANS: dict[Side, type[Plan]] = {
    Side.ESTIMATE: EstimatePlan,
    Side.OUTER: OuterPlan,
    Side.INNER: InnerPlan,
}
