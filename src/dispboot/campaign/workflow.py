"""The campaign as the Snakefile sees it: its config, its stages and what its hooks do."""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from dispboot.campaign import sdpb_program, usage
from dispboot.campaign.groups import groups_of
from dispboot.campaign.job import run_job
from dispboot.campaign.plan import Plan
from dispboot.campaign.sdpb_failures import sdpb_failures
from dispboot.campaign.stages import SdpbStage, Site, Stage, TableStage, pattern
from dispboot.config.load import Loaded, load_file, load_mapping
from dispboot.errors import DispbootError

_SOLVES = ("bound", "sweep", "sdpb_bound", "sdpb_sweep")
# A cluster's jobs plan again, and must not see tables that were finished since they were queued.
_REUSED_TABLES = "DISPBOOT_REUSED_TABLES"


def bundle() -> Path:
    """The folder of the Snakefile: in the installed package, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "bundle" if (package / "bundle").is_dir() else package.parents[1]


class Campaign:
    def __init__(
        self, config: Mapping[str, Any], config_files: Sequence[Any], site: Site, in_job: bool
    ) -> None:
        """`config` is Snakemake's. A config file is read again, because Snakemake rounds numbers.

        A mistake ends the process with one line, in the place of Snakemake's traceback.
        """
        settings = dict(config)
        self.out, self._site = Path(str(settings.pop("out", "results"))), site
        pinned = json.loads(os.environ.get(_REUSED_TABLES, "null")) if in_job else None
        try:
            self.plan = Plan(_load(settings, config_files), self.out, pinned)
        except DispbootError as error:
            _refuse(error)
        self._groups = groups_of(self.plan)
        os.environ[_REUSED_TABLES] = json.dumps(self.plan.reused_tables)
        if not in_job:
            _show_to_containers(self.out)
            _remove_dead_links(self.out)

    def stage(self, name: str) -> Stage:
        kind = {"table": TableStage, "sdpb": SdpbStage}.get(name, Stage)
        return kind(self.plan, name, self._site, self._groups)

    def path(self, relative: str) -> str:
        return pattern(self.out, relative)

    def outputs(self, *stages: str) -> list[str]:
        jobs = (job for job in self.plan.jobs.values() if job.stage in stages)
        return [str(self.out / path) for job in jobs for path in job.outputs]

    def inputs(self, *stages: str) -> list[str]:
        jobs = (job for job in self.plan.jobs.values() if job.stage in stages)
        return [str(self.out / path) for job in jobs for path in job.inputs]

    def group_kinds(self) -> dict[str, str]:
        """The name under which the default profile lets each group hold unrelated jobs."""
        return dict.fromkeys(self._groups.values(), "small")

    def check_ready(self, needs_sdpb: bool) -> None:
        """Refuse work that lacks disk, memory or a program."""
        tables = TableStage(self.plan, "table", self._site, self._groups)
        try:
            usage.check_fits(self.plan, local=not self._site.is_cluster())
            if needs_sdpb:
                sdpb_program.require(self.plan.config.sdpb)
            for job in usage.pending(self.plan):
                if job.stage == "table" and tables.lacks_launcher(SimpleNamespace(job=job.key)):
                    raise DispbootError(
                        f"the MPI launcher {tables.launcher()[0]} is not on PATH: install the "
                        "mpich extra, load the site's MPI, or set tables.ranks to 1"
                    )
        except DispbootError as error:
            _refuse(error)

    def report_sdpb_failures(self) -> None:
        for line in sdpb_failures(self.plan):
            print(line, file=sys.stderr)

    def salvage(self) -> None:
        """After a failure, tabulate the solves that did finish."""
        unfinished = {(job.stage, job.key) for job in usage.pending(self.plan)}
        begun = {
            key.split("/")[0]
            for stage, key in self.plan.jobs.keys() - unfinished
            if stage in _SOLVES
        }
        broken = {key.split("/")[0] for stage, key in unfinished if stage == "audit"}
        for (stage, key), job in self.plan.jobs.items():
            if stage in ("bounds_table", "boundary_table", "convergence") and key in begun & broken:
                try:
                    run_job(stage, key, self.out, job.request)
                except (DispbootError, OSError) as error:
                    print(f"error: {error}", file=sys.stderr)


def _load(settings: dict[str, Any], config_files: Sequence[Any]) -> Loaded:
    if source := settings.pop("campaign", None):
        return load_file(Path(source))
    if len(config_files) == 1:
        return load_file(Path(config_files[0]))
    if settings:
        return load_mapping(settings)
    own = Path("config", "config.yaml")
    return load_file(own if own.is_file() else bundle() / own)


def _show_to_containers(out: Path) -> None:
    """Snakemake shows them only its working folder, and results often link to a scratch disk."""
    if not out.resolve().is_relative_to(Path.cwd()):
        binds = [os.environ.get("APPTAINER_BIND"), str(out.resolve())]
        if out.is_absolute() and out != out.resolve():
            binds.append(str(out))
        os.environ["APPTAINER_BIND"] = os.environ["SINGULARITY_BIND"] = ",".join(
            filter(None, binds)
        )


def _remove_dead_links(out: Path) -> None:
    """Snakemake stops at a link to a shared shard that was deleted, and makes a missing one."""
    for shard in out.glob("tables/*/*"):
        if shard.is_symlink() and not shard.exists():
            shard.unlink()


def _refuse(error: DispbootError) -> None:
    print(f"error: {error}", file=sys.stderr)
    raise SystemExit(2)
