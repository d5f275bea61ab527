"""Run a campaign through Snakemake, with progress in the place of its log."""

import contextlib
import fcntl
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import psutil

from dispboot import storage
from dispboot.campaign import usage
from dispboot.campaign.plan import Plan
from dispboot.campaign.progress import Progress
from dispboot.campaign.workflow import bundle
from dispboot.errors import DispbootError
from dispboot.model.problem import digest

_CORES = re.compile(r"(?:-c|-j|--cores[= ]?|--jobs[= ]?) ?(\d+|all)")
_ELSEWHERE = re.compile(r"--(profile|executor)\b|-e$")
_DRY = ("-n", "--dry-run", "--dryrun")


def run_campaign(plan: Plan, further: Sequence[str]) -> int:
    """Snakemake's exit code. Its own output is shown if `further` does more than set the cores."""
    local = not any(_ELSEWHERE.match(word) for word in further)
    usage.check_fits(plan, local)
    cores = _CORES.fullmatch(" ".join(further))
    with _working_folder(plan.out) as (folder, out, locked):
        command = _command(plan, folder, out, further, local) + (["--nolock"] if locked else [])
        started = time.time()
        if further and not cores:
            code = _wait(subprocess.Popen(command), None)
        else:
            count = int(cores[1]) if cores and cores[1] != "all" else _cores()
            code = _run_quietly(command, plan, count)
    if code not in (0, 130):
        for line in _causes(plan, started):
            print(line, file=sys.stderr)
    return code


def is_dry(further: Sequence[str]) -> bool:
    return any(word in _DRY or re.fullmatch(r"-[pqF]*n[pqF]*", word) for word in further)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def _working_folder(results: Path) -> Iterator[tuple[Path, str, bool]]:
    """Snakemake's folder, the results relative to it, and whether this process holds their lock.

    Snakemake's own lock outlives a run that is killed. This one ends with the process.
    """
    results = results.resolve()
    # A checkout's results share Snakemake's records with a plain `snakemake` in its root.
    folder = results.parent if results == bundle().resolve() / "results" else results
    (folder / ".snakemake").mkdir(parents=True, exist_ok=True)
    with (folder / ".snakemake" / "dispboot.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            locked = True
        except BlockingIOError as error:
            raise DispbootError(f"another run is writing to {results}") from error
        except OSError:
            locked = False
        yield folder, os.path.relpath(results, folder), locked


def _command(plan: Plan, folder: Path, out: str, further: Sequence[str], local: bool) -> list[str]:
    # Jobs read a copy, so that the config may be edited while they wait in a queue.
    config = plan.config.model_dump(mode="json", exclude_unset=True)
    copy = Path(".snakemake", f"campaign-{digest(config)}.yaml")
    storage.write_text(folder / copy, json.dumps(config, ensure_ascii=False))
    command = [sys.executable, "-m", "snakemake", *_with_bundled_profiles(further)]
    command += ["--snakefile", str(bundle() / "Snakefile"), "--directory", str(folder)]
    command += ["--config", f"campaign={copy}", f"out={out}"]
    if local and not any(re.match(r"-c|-j|--cores|--jobs", word) for word in further):
        command += ["--cores", "all"]
    if local and not any(word.startswith("--res") for word in further):
        command += ["--resources", f"mem_mb={int(psutil.virtual_memory().total * 1.5e-6)}"]
    return command


def _with_bundled_profiles(further: Sequence[str]) -> list[str]:
    """`--profile slurm` means ours, unless the user has a profile of that name."""
    words = [
        part
        for word in further
        for part in (word.split("=", 1) if word.startswith("--profile=") else [word])
    ]
    config_home = Path(os.environ.get("XDG_CONFIG_HOME", Path.home() / ".config"))
    for index, word in enumerate(words[1:], 1):
        own = (
            Path(word).is_dir() or (config_home / "snakemake" / word).is_dir()
            if words[index - 1] == "--profile"
            else True
        )
        if not own and (bundle() / "profiles" / word).is_dir():
            words[index] = str(bundle() / "profiles" / word)
    return words


def _run_quietly(command: list[str], plan: Plan, cores: int) -> int:
    log = plan.out / "logs" / "snakemake.log"
    log.parent.mkdir(parents=True, exist_ok=True)
    progress = Progress(plan, cores, log, shutil.get_terminal_size().columns)
    with log.open("w") as output:
        code = _wait(subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT), progress)
    progress.finish()
    if code not in (0, 130):
        print(f"error: the run did not finish; Snakemake's log is {log}", file=sys.stderr)
        if not _causes(plan, progress.started):
            print(*log.read_text(errors="replace").splitlines()[-12:], sep="\n", file=sys.stderr)
    return code


def _wait(process: subprocess.Popen, progress: Progress | None) -> int:
    interrupted = False
    while True:
        try:
            code = process.wait(0.2)
            return 130 if interrupted else code
        except subprocess.TimeoutExpired:
            if progress and not interrupted:
                progress.update()
        except KeyboardInterrupt:
            # A terminal has told the jobs too. A signal to this process alone has not.
            interrupted = True
            process.terminate()
            for job in psutil.Process(process.pid).children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    job.send_signal(signal.SIGINT)


def _causes(plan: Plan, since: float) -> list[str]:
    """The last word of each job that ran since then and left no result."""
    causes = []
    for job in usage.pending(plan):
        log = plan.out / job.log
        if log.is_file() and log.stat().st_mtime >= since - 1:
            lines = log.read_text(errors="replace").strip().splitlines()
            errors = [line for line in lines if re.match(r"error: |\w*Error\b", line)]
            cause = errors[-1].removeprefix("error: ") if errors else "it was stopped"
            causes.append(f"error: {job.stage} job {job.key}: {cause} (log: {log})")
    return causes[:10]
