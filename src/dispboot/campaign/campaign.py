"""The jobs of a config, with their needs, identities and costs. Listing them writes nothing."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

from dispboot.campaign import costs, stages
from dispboot.campaign.climbing import Climbing, with_all_needs
from dispboot.campaign.foresight import warning_lines
from dispboot.campaign.job import Job
from dispboot.campaign.plan import Plan, round_by_round
from dispboot.campaign.sides import PLANS
from dispboot.campaign.stages import Stage
from dispboot.campaign.summaries import Summaries
from dispboot.config.load import Loaded
from dispboot.config.study import Study
from dispboot.identity import identity
from dispboot.methods import primal_of
from dispboot.methods.dispersive.tables.choice import choose_tables
from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.methods.problem import Problem, Side
from dispboot.physics.questions import Conditions
from dispboot.storage import digest


class Campaign:
    """`jobs` are in an order in which they can run. `out` is the results folder.

    They include those of every rung of a ladder, of which a run takes only some. `ladders` has the
    `Climbing` of each study without a truncation.
    """

    def __init__(self, loaded: Loaded, out: Path, reusable: list[str] | None = None) -> None:
        """`reusable` limits the finished tables to the `reused_tables` of an earlier campaign."""
        self.config, self.studies, self.out = loaded.config, loaded.studies, out
        problems = [
            problem for own in self.studies.values() for problem in own.problems(Side.ESTIMATE)
        ]
        wanted = {p: spec for p in problems if (spec := primal_of(p).table())}
        # The campaign's own come first, so that it keeps to the ones that it has used.
        folders = [out / stages.TABLES, *map(Path, filter(None, [self.config.tables.folder]))]
        tables, self.reused_tables = choose_tables(
            wanted, folders, self.config.tables.shards, reusable
        )
        shards = {table: self._shards(*table) for table in tables.values()}
        programs = {
            p: [self._program(p, shards[tables[p]] if p in tables else [])] for p in problems
        }
        plans: dict[str, dict[Side, list[Plan]]] = {name: {} for name in self.studies}
        solves: list[Job] = []
        self.ladders: dict[str, Climbing] = {}
        for name, study in self.studies.items():
            # Cases with the same problem and conditions share their jobs.
            distinct: dict[tuple[Problem, Conditions], Plan] = {}
            for side in study.sides:
                own = {
                    (p, c): PLANS[side](study, p, c, programs.get(p, []), out, self.config.sdpb)
                    for p, c in study.posed(side)
                }
                solves += round_by_round(plan.steps for plan in own.values())
                solves += round_by_round(plan.checks for plan in own.values())
                distinct |= own
            if study.ladder:
                self.ladders[name] = climbing = Climbing(study, distinct, out)
                solves += [*climbing.decisions, climbing.outcome]
            else:
                plans[name] = {
                    side: [
                        distinct[p, c.conditions] for p, c in zip(each, study.cases, strict=True)
                    ]
                    for side, each in study.sides.items()
                }
        summaries = {
            name: Summaries(self.compared(name), plans, self.ladders, out) for name in self.studies
        }
        shown = [job for own in summaries.values() for job in own.tables.values()]
        shown += [job for own in summaries.values() for job in own.figures(summaries)]
        self.report = self._report(shown)
        self.jobs = list(chain(*shards.values(), *programs.values(), solves, shown, [self.report]))
        self._index = {(job.stage, *sorted(job.wildcards.items())): job for job in self.jobs}

    @cached_property
    def certain_jobs(self) -> list[Job]:
        """Return the jobs that are needed whatever the ladders decide."""
        return self._with(job for own in self.ladders.values() for job in own.first_jobs)

    def known_jobs(self) -> list[Job]:
        """Return the jobs that are needed by what the ladders have decided so far."""
        return self._with(job for own in self.ladders.values() for job in own.so_far()[1])

    def _with(self, chosen: Iterable[Job]) -> list[Job]:
        """Return the jobs that are not up to a ladder, and these of those that are."""
        if not self.ladders:
            return self.jobs
        fixed = (job for job in self.jobs if job.study and job.study not in self.ladders)
        solves = [job for job in fixed if job.stage not in stages.SUMMARIES]
        wanted = {*with_all_needs(solves), *chosen}
        always = (*stages.SUMMARIES, stages.OUTCOME, stages.REPORT)
        return [job for job in self.jobs if job in wanted or job.stage in always]

    def job(self, stage: Stage, wildcards: Mapping[str, str]) -> Job:
        return self._index[stage, *sorted(wildcards.items())]

    def jobs_of(self, *wanted: Stage, study: str | None = None) -> list[Job]:
        """Return the jobs of these stages, in all studies or in one."""
        return [job for job in self.jobs if job.stage in wanted and study in (None, job.study)]

    def files(self, *wanted: Stage, study: str | None = None) -> list[Path]:
        return [file for job in self.jobs_of(*wanted, study=study) for file in job.files]

    def compared(self, name: str) -> list[Study]:
        """Return a study, then those that join its figures."""
        return [self.studies[other] for other in (name, *self.studies[name].entry.compare)]

    @property
    def warnings(self) -> list[str]:
        """Return what is known to be wrong with its studies before they run."""
        return warning_lines(self.studies.values())

    def _shards(self, spec: TableSpec, count: int) -> list[Job]:
        cost, place = costs.table_cost(spec, count), {"table": spec.name, "shards": str(count)}
        places = (place | {"shard": str(shard)} for shard in range(1, count + 1))
        return [
            Job(stages.TABLE, self.out, own, "", cost, arguments={"spec": spec}) for own in places
        ]

    def _program(self, problem: Problem, shards: list[Job]) -> Job:
        """Return the job that assembles a problem. Its identity does not depend on the shards."""
        stored, table = problem.to_json(), primal_of(problem).table()
        place, asked = (
            {"program": digest(stored)},
            identity("program", stored, table and table.name),
        )
        cost = costs.program_cost(problem)
        return Job(
            stages.PROGRAM, self.out, place, asked, cost, {"shards": shards}, {"problem": problem}
        )

    def _report(self, shown: list[Job]) -> Job:
        overlays = {name: study.reading_lines for name, study in self.studies.items()}
        asked = identity("summary", [job.identity for job in shown], *chain(*overlays.values()))
        files = {
            name: [f for job in shown if job.study == name for f in job.files] for name in overlays
        }
        arguments: dict[str, Any] = {"files": files, "logs": self.out / stages.LOGS}
        arguments["studies"] = list(self.studies.values())
        return Job(
            stages.REPORT, self.out, {}, asked, costs.REPORT_COST, {"read": shown}, arguments, shown
        )
