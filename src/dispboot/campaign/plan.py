"""All the jobs of a campaign. Planning reads what is on disk and writes nothing."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dispboot.campaign import costs, layout, sdpb_costs
from dispboot.campaign.costs import Cost
from dispboot.config.load import Loaded
from dispboot.config.study import Study
from dispboot.model.problem import Problem, digest
from dispboot.model.study import Case
from dispboot.tables.spec import TableSpec
from dispboot.tables.store import complete_tables, shard_paths

Table = tuple[TableSpec, list[Path]]

# Raised when the audit gains a check, so that a results folder is audited again.
_AUDIT_REVISION = 2


@dataclass(frozen=True)
class Job:
    """Paths are relative to the results folder. A change of `request` redoes the job.

    `context` is what the job needs besides, which changes none of its results. Its outputs are
    temporary if they lead to a `final` one.
    """

    stage: str
    key: str
    outputs: list[Path]
    inputs: list[Path]
    request: dict[str, Any]
    cost: Cost
    context: dict[str, Any] = field(default_factory=dict)
    final: Path | None = None

    @property
    def log(self) -> Path:
        return Path("logs", self.stage, f"{self.key}.log")


class Plan:
    def __init__(self, loaded: Loaded, out: Path, reusable: list[str] | None = None) -> None:
        """`reusable` limits the finished tables to the `reused_tables` of an earlier plan."""
        self._reusable = reusable
        self.reused_tables: list[str] = []
        self.config, self.studies, self.out = loaded.config, loaded.studies, out
        self.jobs: dict[tuple[str, str], Job] = {}
        self.products: dict[str, list[Path]] = {}
        problems = [case.problem for study in self.studies.values() for case in study.cases]
        tables = self._plan_tables([p for p in problems if p.method == "dispersion"])
        for problem in problems:
            self._plan_program(problem, tables.get(problem))
        for study in self.studies.values():
            self._plan_study(study)
        everything = [path for paths in self.products.values() for path in paths]
        request = {"config": digest(self.config.model_dump(mode="json"))}
        context = {
            "studies": {name: [p.name for p in paths] for name, paths in self.products.items()}
        }
        self._add(
            Job(
                "report",
                "report",
                [Path("report.html")],
                everything,
                request,
                Cost(0.5, 80e6, 1e6),
                context,
            )
        )

    def _add(self, job: Job) -> list[Path]:
        self.jobs[job.stage, job.key] = job
        return job.outputs

    def _plan_tables(self, problems: list[Problem]) -> dict[Problem, Table]:
        """A finished table that covers a problem serves it. The others share new ones."""
        settings = self.config.tables
        root = Path(settings.folder) if settings.folder else self.out / "tables"
        # The campaign's own come first, so that it keeps to the ones that it has used.
        roots = dict.fromkeys([self.out / "tables", root])
        finished = [
            (spec, len(paths))
            for folder in roots
            for spec, paths in complete_tables(folder)
            if self._reusable is None or _table_name(spec, len(paths)) in self._reusable
        ]
        wanted = {problem: TableSpec.of(problem) for problem in problems}
        # Merged over all problems, so that the choice stays the same while the campaign runs.
        merged: dict[Problem, TableSpec] = {}
        for spec in wanted.values():
            merged[spec.lineage] = spec.merged(merged.get(spec.lineage, spec))

        tables = {}
        for problem, spec in wanted.items():
            new = merged[spec.lineage]
            count = min(settings.shards or new.default_shards, problem.ns)
            found = next((table for table in finished if table[0].covers(spec)), (new, count))
            if found in finished and _table_name(*found) not in self.reused_tables:
                self.reused_tables.append(_table_name(*found))
            paths = shard_paths(Path("tables"), *found)
            tables[problem] = (found[0], paths)
            cost = costs.table_cost(*found)
            for index, path in enumerate(paths):
                context = {"spec": found[0].to_json(), "index": index, "count": len(paths)}
                context["shared"] = settings.folder
                key = path.with_suffix("").as_posix()
                self._add(Job("table", key, [path], [], {}, cost, context))
        return tables

    def _plan_program(self, problem: Problem, table: Table | None) -> None:
        path = layout.program_file(problem)
        context = {"problem": problem.to_json(), "spec": table[0].to_json() if table else None}
        context["shards"] = len(table[1]) if table else 0  # type: ignore[assignment]
        key, cost = path.with_suffix("").as_posix(), costs.program_cost(problem)
        self._add(Job("program", key, [path], table[1] if table else [], {}, cost, context))

    def _plan_study(self, study: Study) -> None:
        bounds = [path for case in study.cases for path in self._plan_bounds(study, case)]
        sweeps = [path for case in study.cases for path in self._plan_sweep(study, case)]
        products = self._summary(study, "resolved_config", ["config.yaml"], [])
        if study.goals:
            table = self._summary(study, "bounds_table", ["bounds.csv"], bounds)
            products += table
            if len({tuple(case.truncation.items()) for case in study.cases}) > 1:
                files = [f"convergence.{kind}" for kind in ("csv", "md", "tex", "pdf", "png")]
                products += self._summary(study, "convergence", files, table, costs.FIGURE_COST)
            if study.scanned:
                tables = [Path(s.name, "bounds.csv") for s in self._compared(study) if s.goals]
                files = ["scan.pdf", "scan.png"]
                products += self._summary(study, "scan_figure", files, tables, costs.FIGURE_COST)
        if study.axes:
            products += self._summary(study, "boundary_table", ["boundary.csv"], sweeps)
            alike = [other for other in self._compared(study) if other.axes == study.axes]
            inputs = [Path(other.name, "boundary.csv") for other in alike]
            inputs += [Path(overlay.file) for overlay in study.entry.overlay]
            files = ["boundary.pdf", "boundary.png"]
            products += self._summary(study, "boundary_figure", files, inputs, costs.FIGURE_COST)
        for kind in dict.fromkeys(study.entry.analyse):
            products += self._plan_analysis(study, kind)
        self.products[study.name] = products

    def _plan_bounds(self, study: Study, case: Case) -> list[Path]:
        files = []
        for goal in study.goals:
            path = layout.bound_file(study, case, goal)
            request: dict[str, Any] = {"goal": [goal.sense, goal.observable]}
            cost = costs.solve_cost(case.problem)
            if refine := study.entry.refine:
                request["refine"] = [float(refine.tolerance), refine.rounds]
                checks = costs.audit_cost(case.problem, 1).seconds
                cost = replace(cost, seconds=8 * (cost.seconds + checks), memory=2 * cost.memory)
            files += self._solve(study, case, "bound", path, [], request, cost)
        return files + self._audit(study, case, "bounds", files, len(files)) if files else []

    def _plan_sweep(self, study: Study, case: Case) -> list[Path]:
        if not study.entry.boundary:
            return []
        rounds, folders = layout.sweep_rounds(study, case), []
        for number, jobs in enumerate(rounds):
            earlier = [folder for before in rounds[:number] for folder, _ in before]
            for folder, own in jobs:
                request = {"axes": study.axes, "share": [own.start, own.stop, own.step]}
                followed = number + 1 < len(rounds)
                cost = costs.sweep_cost(case.problem, len(own), number, followed)
                folders += self._solve(
                    study, case, "sweep", folder, earlier, request, cost, followed=followed
                )
        return folders + self._audit(study, case, "boundary", folders, study.entry.boundary.angles)

    def _solve(
        self,
        study: Study,
        case: Case,
        kind: str,
        output: Path,
        earlier: list[Path],
        request: dict[str, Any],
        cost: Cost,
        **context: Any,
    ) -> list[Path]:
        """A job that writes one bound's file, or a folder of boundary points."""
        program = layout.program_file(case.problem)
        request = {**request, "program": program.as_posix(), "held": study.held}
        context["earlier"] = [folder.as_posix() for folder in earlier]
        key = output.with_suffix("").as_posix()
        job = Job(kind, key, [output], [program, *earlier], request, cost, context)
        return self._add(
            self._with_sdpb(job, case.problem) if study.entry.solver == "sdpb" else job
        )

    def _with_sdpb(self, job: Job, problem: Problem) -> Job:
        """Adds the jobs that pose and solve, and returns the one that collects their answers."""
        settings, folders = self.config.sdpb, layout.SdpbFolders.of(job.key)
        program = self.jobs["program", layout.program_file(problem).with_suffix("").as_posix()]
        solves = len(range(*job.request.get("share", [1])))
        precision = settings.precision or sdpb_costs.default_precision(problem)
        limits = {"precision": precision, "max_iterations": settings.max_iterations}
        step = replace(job, final=job.outputs[0])
        problems = self._add(
            replace(
                step,
                stage="sdpb_write",
                outputs=[folders.problems],
                inputs=job.inputs + program.inputs,
                cost=sdpb_costs.write_cost(problem, solves),
                context=job.context | {"rows": program.context},
            )
        )
        cost = sdpb_costs.solve_cost(problem, solves, precision)
        outputs = [folders.answers]
        self._add(
            replace(step, stage="sdpb", outputs=outputs, inputs=problems, request=limits, cost=cost)
        )
        return replace(
            job,
            stage=f"sdpb_{job.stage}",
            inputs=job.inputs + problems + outputs,
            request=job.request | limits,
            cost=sdpb_costs.collect_cost(problem, solves),
        )

    def _audit(
        self, study: Study, case: Case, group: str, solved: list[Path], count: int
    ) -> list[Path]:
        path, cost = layout.audit_file(study, case, group), costs.audit_cost(case.problem, count)
        request = {"solved": [file.as_posix() for file in solved], "revision": _AUDIT_REVISION}
        return self._add(
            Job("audit", path.with_suffix("").as_posix(), [path], solved, request, cost)
        )

    def _plan_analysis(self, study: Study, kind: str) -> list[Path]:
        compared = self._compared(study)
        inputs = [Path(other.name, "bounds.csv") for other in compared if other.goals]
        inputs += [Path(o.name, "boundary.csv") for o in compared if o.entry.analysis.points]
        stems = [kind, "resonances"] if kind == "regge" else [kind]
        files = [Path(study.name, f"{s}.{end}") for s in stems for end in ("csv", "pdf", "png")]
        stage, key = (
            ("regge", study.name) if kind == "regge" else ("analysis", f"{study.name}/{kind}")
        )
        seconds = sum(
            costs.audit_cost(case.problem, 1).seconds
            * (len(o.goals) + len(o.entry.analysis.points))
            for o in compared
            for case in o.cases
        )
        cost = Cost(5 + seconds / (6 if kind == "regge" else 16), 600e6, 2e6)
        return self._add(
            Job(stage, key, files, inputs, self._request(study) | {"kind": kind}, cost)
        )

    def _summary(
        self,
        study: Study,
        stage: str,
        files: list[str],
        inputs: list[Path],
        cost: Cost = costs.SUMMARY_COST,
    ) -> list[Path]:
        outputs = [Path(study.name, file) for file in files]
        return list(self._add(Job(stage, study.name, outputs, inputs, self._request(study), cost)))

    def _compared(self, study: Study) -> list[Study]:
        return [study, *(self.studies[name] for name in study.entry.compare)]

    def _request(self, study: Study) -> dict[str, Any]:
        """The study first, then those that it is compared with."""
        return {"studies": [(s.name, _entry_with_grid(s)) for s in self._compared(study)]}


def _entry_with_grid(study: Study) -> dict[str, Any]:
    """The default grid depends on the version, so a request names the one that it means."""
    entry = study.entry.model_dump(mode="json", exclude_unset=True)
    if study.entry.method == "dispersion":
        entry.setdefault("dispersion", {})["grid"] = study.entry.dispersion.chosen_grid
    return entry


def _table_name(spec: TableSpec, shards: int) -> str:
    return f"{spec.name}/{shards}"
