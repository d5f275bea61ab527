"""The plan as the rules see it: functions from a rule's wildcards to its files and resources."""

import json
import math
import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dispboot.campaign import usage
from dispboot.campaign.job import run_job
from dispboot.campaign.plan import Job, Plan
from dispboot.config.load import load_file, load_mapping
from dispboot.errors import DispbootError

# What a job's environment may lack, because the interpreter was started by its full path.
JOB_COMMAND = f"{shlex.quote(sys.executable)} -u -m dispboot.campaign.job"
# A request is this many times the model's estimate, and grows on each retry.
_MEMORY_MARGIN = 1.5
_TIME_MARGIN = 4
_THREADED_SECONDS = 10
_MAX_THREADS = 8


def bundle() -> Path:
    """The folder of the Snakefile: in the installed package, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "bundle" if (package / "bundle").is_dir() else package.parents[1]


class Campaign:
    def __init__(self, config: Mapping[str, Any], config_files: Sequence[Any], local: bool) -> None:
        """`config` is Snakemake's. A config file is read again, because Snakemake rounds numbers.

        A mistake ends the process with one line, in the place of Snakemake's traceback.
        """
        settings = dict(config)
        self.out = Path(str(settings.pop("out", "results")))
        self.local = local
        try:
            if source := settings.pop("campaign", None):
                loaded = load_file(Path(source))
            elif len(config_files) == 1:
                loaded = load_file(Path(config_files[0]))
            elif settings:
                loaded = load_mapping(settings)
            else:
                own = Path("config", "config.yaml")
                loaded = load_file(own if own.is_file() else bundle() / own)
            self.plan = Plan(loaded, self.out)
        except DispbootError as error:
            _refuse(error)

    def stage(self, name: str) -> "Stage":
        return Stage(self, name)

    def path(self, pattern: str) -> str:
        """An output or a log, whose pattern may hold wildcards."""
        return str(Path(str(self.out).replace("{", "{{").replace("}", "}}"), pattern))

    def outputs(self, *stages: str) -> list[str]:
        jobs = (job for job in self.plan.jobs.values() if job.stage in stages)
        return [str(self.out / path) for job in jobs for path in job.outputs]

    def check_fits(self) -> None:
        try:
            usage.check_fits(self.plan, self.local)
        except DispbootError as error:
            _refuse(error)

    def salvage(self) -> None:
        """After a failure, tabulate the solves that did finish."""
        unfinished = {(job.stage, job.key) for job in usage.pending(self.plan)}
        begun = {
            key.split("/")[0]
            for stage, key in self.plan.jobs.keys() - unfinished
            if stage in ("bound", "sweep")
        }
        broken = {key.split("/")[0] for stage, key in unfinished if stage == "audit"}
        for (stage, key), job in self.plan.jobs.items():
            if stage in ("bounds_table", "boundary_table", "convergence") and key in begun & broken:
                try:
                    run_job(stage, key, self.out, job.request)
                except (DispbootError, OSError) as error:
                    print(f"error: {error}", file=sys.stderr)


class Stage:
    """The jobs of one rule, told apart by the wildcard `job`."""

    def __init__(self, campaign: Campaign, name: str) -> None:
        self.name, self._campaign = name, campaign
        self._jobs = {key: job for (stage, key), job in campaign.plan.jobs.items() if stage == name}
        self.keys = "|".join(map(re.escape, self._jobs)) or "(?!)"
        self.log = campaign.path(f"logs/{name}/{{job}}.log")

    def job(self, wildcards: Any) -> Job:
        return self._jobs[wildcards.job]

    def inputs(self, wildcards: Any) -> list[str]:
        return [str(self._campaign.out / path) for path in self.job(wildcards).inputs]

    def request(self, wildcards: Any) -> str:
        """As a parameter, it makes Snakemake redo a job whose request has changed."""
        return json.dumps(self.job(wildcards).request)

    def command(self, wildcards: Any, output: Any) -> str:
        """The job's command line, with all of the user's text quoted.

        A parameter that takes `output` or `threads` counts as derived, and never causes a rerun.
        """
        job = self.job(wildcards)
        words = [
            self.name,
            job.key,
            str(self._campaign.out),
            *map(json.dumps, (job.request, job.context)),
        ]
        return f"{JOB_COMMAND} {shlex.join(words)}"

    def threads(self, wildcards: Any) -> int:
        return min(_MAX_THREADS, 1 + int(self.job(wildcards).cost.seconds // _THREADED_SECONDS))

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        return math.ceil(self.job(wildcards).cost.memory * _MEMORY_MARGIN * attempt / 1e6)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """In minutes."""
        return math.ceil((5 + self.job(wildcards).cost.seconds * _TIME_MARGIN / 60) * attempt)

    def ranks(self, wildcards: Any) -> int:
        return self._campaign.plan.config.tables.ranks or 1

    def launcher(self, wildcards: Any, threads: int) -> str:
        """What goes before the command of a table's job."""
        beside = Path(sys.executable).with_name("mpiexec")
        mpiexec = shlex.quote(str(beside)) if beside.is_file() else "mpiexec"
        return f"{mpiexec} -n {threads}" if threads > 1 else ""


def _refuse(error: DispbootError) -> None:
    print(f"error: {error}", file=sys.stderr)
    raise SystemExit(2)
