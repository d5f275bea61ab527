"""The jobs that make what a user reads of a study: its config, its tables and its figures."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from dispboot.campaign import costs, stages
from dispboot.campaign.climbing import Climbing
from dispboot.campaign.job import Job
from dispboot.campaign.plan import Plan, round_by_round
from dispboot.campaign.stages import Stage
from dispboot.config.resolved import resolved_entries
from dispboot.config.study import Study
from dispboot.identity import identity
from dispboot.methods.problem import Side

# The plan of each case on each side of each study, by the study's name. A ladder has none.
Plans = Mapping[str, Mapping[Side, Sequence[Plan]]]
# A polygon that stands beside a study's own boundary has a table of its own.
_POLYGONS = {Side.OUTER: stages.OUTER_BOUNDARY, Side.INNER: stages.INNER_BOUNDARY}


class Summaries:
    """`shown` is a study, followed by those that join its figures.

    All these jobs have one identity, so that a study's files are current together.
    """

    def __init__(
        self, shown: Sequence[Study], plans: Plans, ladders: Mapping[str, Climbing], out: Path
    ) -> None:
        self._shown, self._study, self._out = shown, shown[0], out
        sides = (side for study in shown for side in plans[study.name].values())
        self._checks = [job for own in sides for job in round_by_round(p.checks for p in own)]
        self._ladders = {own.name: ladders[own.name] for own in shown if own.ladder}
        self._checks += [climbing.outcome for climbing in self._ladders.values()]
        curves = [curve.drawn.tolist() for curve in self._study.overlays.values()]
        checked = [job.identity for job in self._checks]
        self._identity = identity("summary", resolved_entries(shown), checked, curves)
        self.tables = {job.stage: job for job in self._tables(plans[self._study.name])}
        read = [stages.BOUNDS] if self._study.goals else [stages.BOUNDARY, *_POLYGONS.values()]
        needs = [self.tables[stage] for stage in read if stage in self.tables]
        self.tables[stages.PAPER_TABLE] = self._job(stages.PAPER_TABLE, costs.SUMMARY_COST, needs)

    def figures(self, others: Mapping[str, "Summaries"]) -> Iterator[Job]:
        """Yield the jobs that draw. They need the tables of the `others`, which are by name."""

        def tables(studies: Iterable[Study], *wanted: Stage) -> list[Job]:
            own = (job for study in studies for job in others[study.name].tables.values())
            return [job for job in own if job.stage in wanted]

        study, shown, cost = self._study, self._shown, costs.FIGURE_COST
        if study.ladder:
            yield self._job(stages.CONVERGENCE, cost, tables([study], stages.CONFIG, stages.BOUNDS))
        elif study.goals and len({tuple(case.truncation.items()) for case in study.cases}) > 1:
            yield self._job(stages.CONVERGENCE, cost, tables([study], stages.BOUNDS))
        if study.goals and study.scanned:
            with_goals = [own for own in shown if own.goals]
            yield self._job(stages.SCAN, cost, tables(shown, stages.BOUNDS), studies=with_goals)
        if study.axes:
            alike = [own for own in shown if own.axes == study.axes]
            needs = tables(alike, stages.BOUNDARY, *_POLYGONS.values())
            yield self._job(stages.REGION, cost, needs, studies=alike)
        analysed = [own for own in shown if own.has_amplitudes]
        with_points = (own for own in analysed if own.entry.analysis.points)
        needs = tables(analysed, stages.BOUNDS) + tables(
            with_points, stages.BOUNDARY, stages.INNER_BOUNDARY
        )
        for kind in dict.fromkeys(study.entry.analyse):
            stage = stages.REGGE if kind == "regge" else stages.ANALYSIS
            cost = costs.analysis_cost(analysed, kind)
            yield self._job(stage, cost, needs, studies=analysed, kind=kind)

    def _tables(self, plans: Mapping[Side, Sequence[Plan]]) -> Iterator[Job]:
        """Yield the jobs of the config and the tables. No table is ever there without it."""
        study, cost = self._study, costs.SUMMARY_COST
        outcomes = [climbing.outcome for climbing in self._ladders.values()]
        yield (config := self._job(stages.CONFIG, cost, outcomes, studies=self._shown))
        beside = [side for side in study.sides if side is not study.side and study.axes]
        if study.ladder:
            wanted: dict[Stage, object] = {stages.BOUNDS: study.goals, stages.BOUNDARY: study.axes}
            wanted |= {_POLYGONS[side]: True for side in beside}
            wanted[stages.CERTIFICATES] = study.entry.certify
            yield from (self._job(stage, cost, [config]) for stage in wanted if wanted[stage])
            return
        for stage, part, sides in (
            (stages.BOUNDS, "bounds", plans if study.goals else {}),
            (stages.BOUNDARY, "boundary", plans if study.axes else {}),
            *(
                (_POLYGONS[side], "boundary", {s: plans[s] for s in study.sides_of_polygon(side)})
                for side in beside
            ),
        ):
            if answers := {side: [p.answers(part) for p in own] for side, own in sides.items()}:
                each = (plan for own in sides.values() for plan in own)
                needs = dict.fromkeys(j for p in each for a in p.parts[part] for j in p.makers(a))
                yield self._job(stage, cost, [config, *needs], answers=answers)
        if study.entry.certify:
            proofs = [j for j in self._checks if j.stage is stages.PROOF and j.study == study.name]
            yield self._job(stages.CERTIFICATES, cost, [config, *proofs])

    def _job(self, stage: Stage, cost: costs.Cost, needs: list[Job], **arguments: Any) -> Job:
        place = {"study": self._study.name, "kind": arguments.get("kind", "")}
        arguments["study"] = self._study
        climbing = self._ladders.get(self._study.name)
        named = {"read": needs, "outcome": [climbing.outcome] if climbing else []}
        if climbing and stage in (*stages.TABULATIONS, stages.CONVERGENCE):
            arguments["climb"] = climbing.climb
        return Job(stage, self._out, place, self._identity, cost, named, arguments, self._checks)
