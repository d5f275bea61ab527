"""The results that a config asks for, with their identities and costs. This writes nothing."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from dispboot.campaign import costs, layout
from dispboot.campaign.foresight import warning_lines
from dispboot.campaign.outer import outer_results
from dispboot.campaign.result import Result
from dispboot.config.load import Loaded
from dispboot.config.resolved import resolved_entries
from dispboot.config.study import Study
from dispboot.identity import identity
from dispboot.methods import primal_of
from dispboot.methods.dispersive.tables.choice import choose_tables
from dispboot.methods.dispersive.tables.store import shard_paths
from dispboot.physics.problem import Problem

Solves = Iterator[tuple[Result, int]]  # each with its number of solutions


class Campaign:
    """`results` are in an order in which they could be made."""

    def __init__(self, loaded: Loaded, out: Path, reusable: list[str] | None = None) -> None:
        """`reusable` limits the finished tables to the `reused_tables` of an earlier campaign."""
        self.config, self.studies, self.out = loaded.config, loaded.studies, out
        self.cases = {name: layout.cases_by_folder(study) for name, study in self.studies.items()}
        self.outer_problems = {name: layout.outer_problems(s) for name, s in self.studies.items()}
        problems = [case.problem for cases in self.cases.values() for case in cases.values()]
        self.problems = {layout.program_file(problem).stem: problem for problem in problems}
        wanted = {p: spec for p in problems if (spec := primal_of(p).table())}
        # The campaign's own come first, so that it keeps to the ones that it has used.
        folders = [out / "tables", *map(Path, filter(None, [self.config.tables.folder]))]
        chosen = choose_tables(wanted, folders, self.config.tables.shards, reusable)
        self.tables, self.reused_tables = chosen

        solved = {
            name: self._solved(study) + outer_results(study, out, self._sdpb_settings)
            for name, study in self.studies.items()
        }
        summaries = [r for name in self.studies for r in self._summaries(name, solved)]
        # A figure may need the tables of a later study.
        summaries.sort(key=lambda result: result.stage not in layout.TABULATIONS)
        overlays = [line for study in self.studies.values() for line in study.overlay_lines]
        page = identity("summary", [result.identity for result in summaries], *overlays)
        report = Result("report", {}, [out / "report.html"], page, costs.REPORT_COST, summaries)
        self.results = list(chain(self._shared(), *solved.values(), summaries, [report]))
        self._index = {(r.stage, *sorted(r.wildcards.items())): r for r in self.results}

    def result(self, stage: str, wildcards: Any) -> Result:
        return self._index[stage, *sorted(wildcards.items())]

    def files(self, *stages: str, **wildcards: str) -> list[Path]:
        """Of these stages, and with these wildcards among theirs."""
        results = (result for result in self.results if result.stage in stages)
        return [f for r in results if wildcards.items() <= r.wildcards.items() for f in r.files]

    def compared(self, name: str) -> list[Study]:
        """A study, then those that join its figures."""
        return [self.studies[other] for other in (name, *self.studies[name].entry.compare)]

    @property
    def warnings(self) -> list[str]:
        """What is known to be wrong with its studies before they run."""
        return warning_lines(self.studies.values())

    def sdpb_precision(self, problem: Problem) -> int:
        return self.config.sdpb.precision or costs.default_precision(problem)

    def _sdpb_settings(self, problem: Problem) -> list[int]:
        return [self.sdpb_precision(problem), self.config.sdpb.max_iterations]

    def _shared(self) -> Iterator[Result]:
        for spec, count in dict.fromkeys(self.tables.values()):
            for shard, path in enumerate(shard_paths(self.out / "tables", spec, count), 1):
                wildcards = {"table": spec.name, "shard": str(shard), "shards": str(count)}
                yield Result("table", wildcards, [path], "", costs.table_cost(spec, count))
        for name, problem in self.problems.items():
            files, cost = [self.out / layout.program_file(problem)], costs.program_cost(problem)
            yield Result("program", {"program": name}, files, _program(problem), cost)

    def _solved(self, study: Study) -> list[Result]:
        """A study's solves, round by round and step by step, and then their audits."""
        steps, audits = [], []
        for case, problem in ((key, c.problem) for key, c in self.cases[study.name].items()):
            settings: list[Any] = [_program(problem), study.held, study.entry.solver]
            if study.entry.solver == "sdpb":
                settings += self._sdpb_settings(problem)
            place = {"study": study.name, "case": case}
            folder = self.out / study.name / "solutions" / case
            for part, listed in (("bounds", _bounds), ("boundary", _sweep)):
                solves = list(listed(study, problem, place, settings, folder))
                for solve, count in solves:
                    own = enumerate(self._steps(study, problem, solve, count))
                    steps += [((int(solve.wildcards.get("round", 0)), i), r) for i, r in own]
                if solves:
                    shown = [solve for solve, _ in solves]
                    asked = identity("audit", [solve.identity for solve in shown])
                    cost = costs.audit_cost(problem, sum(count for _, count in solves))
                    files = [self.out / study.name / "audit" / case / f"{part}.json"]
                    audits.append(
                        Result("audit", place | {"part": part}, files, asked, cost, shown)
                    )
        return [step for _, step in sorted(steps, key=lambda entry: entry[0])] + audits

    def _steps(self, study: Study, problem: Problem, solve: Result, count: int) -> list[Result]:
        if study.entry.solver != "sdpb":
            return [solve]
        own = solve.wildcards
        name = own.get("goal") or f"boundary/{own['round']}-{own['share']}"
        step = replace(solve, wildcards={"study": study.name, "case": own["case"], "solve": name})
        write, run, collect = costs.sdpb_costs(problem, count, self.sdpb_precision(problem))
        if study.held:  # A slice without an optimum is compared with the region's edge.
            collect = costs.solve_cost(problem, count)
        before = [
            replace(step, stage="sdpb_write", cost=write),
            replace(step, stage="sdpb", cost=run),
        ]
        return [*before, replace(solve, stage=f"sdpb_{solve.stage}", cost=collect)]

    def _summaries(self, name: str, solved: dict[str, list[Result]]) -> Iterator[Result]:
        """A study's config, tables and figures have one identity, so they are current together."""
        shown, study = self.compared(name), self.studies[name]
        curves = [curve.drawn.tolist() for curve in study.overlays.values()]
        checks = ("audit", "evaluation", "proof")
        audits = [r for other in shown for r in solved[other.name] if r.stage in checks]
        asked = identity("summary", resolved_entries(shown), [r.identity for r in audits], curves)
        for kind in layout.summaries_of(study):
            stage, wildcards = kind, {"study": name}
            cost = costs.SUMMARY_COST if kind in layout.TABULATIONS else costs.FIGURE_COST
            if kind in study.entry.analyse:
                cost = costs.analysis_cost([s for s in shown if not s.is_outer], kind)
                if kind != "regge":
                    stage, wildcards["kind"] = "analysis", kind
            files = [self.out / name / file for file in layout.SUMMARIES[kind]]
            yield Result(stage, wildcards, files, asked, cost, audits)


def _bounds(study: Study, problem: Problem, place: dict, settings: list, folder: Path) -> Solves:
    refine = study.entry.refine and study.entry.refine.model_dump(mode="json")
    cost = costs.refined_cost(problem) if refine else costs.solve_cost(problem)
    for goal in study.goals:
        files = [folder / f"{goal.file_stem}.h5"]
        asked = identity("solve", settings, str(goal), refine)
        yield Result("bound", place | {"goal": goal.file_stem}, files, asked, cost), 1


def _sweep(study: Study, problem: Problem, place: dict, settings: list, folder: Path) -> Solves:
    rounds: dict[int, int] = {}  # their sizes so far, which decide where the rays go
    for share in layout.sweep_shares(study, problem):
        rounds[share.round], count = share.indices.stop, len(share.indices)
        wildcards = place | {"round": str(share.round), "share": str(share.number)}
        asked = identity("solve", settings, study.axes, rounds, list(share.indices))
        cost = costs.sweep_cost(problem, count, share.round, not share.last)
        yield Result("sweep", wildcards, [folder / share.name], asked, cost), count


def _program(problem: Problem) -> str:
    """Whichever table serves it."""
    table = primal_of(problem).table()
    return identity("program", problem.to_json(), table and table.name)
