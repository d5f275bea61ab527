"""Run a campaign through Snakemake, with progress in the place of its log."""

import contextlib
import fcntl
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import psutil

from dispboot import storage
from dispboot.campaign import sdpb_program, usage
from dispboot.campaign.plan import Plan
from dispboot.campaign.progress import Progress
from dispboot.campaign.sdpb_failures import sdpb_failures
from dispboot.campaign.workflow import bundle
from dispboot.config.document import yaml_text
from dispboot.errors import DispbootError
from dispboot.model.problem import digest

_CORES = re.compile(r"(?:-c|-j|--cores[= ]?|--jobs[= ]?) ?(\d+|all)")
_ELSEWHERE = re.compile(r"--(profile|executor)\b|-e$")
_DRY = ("-n", "--dry-run", "--dryrun")
_MAX_CAUSES = 10
INTERRUPTED = 130


def run_campaign(plan: Plan, further: Sequence[str]) -> int:
    """Snakemake's exit code. Its own output is shown if `further` does more than set the cores."""
    local = not any(_ELSEWHERE.match(word) for word in further)
    usage.check_fits(plan, local)
    cores = _CORES.fullmatch(" ".join(further))
    with _working_folder(plan.out) as (folder, out, locks):
        command = _command(plan, folder, out, further, local) + (["--nolock"] if locks else [])
        started, log = time.time(), None
        if further and not cores:
            code = _wait(subprocess.Popen(command, pass_fds=locks), local)
        else:
            if any(job.stage == "sdpb" for job in usage.pending(plan)):
                sdpb_program.require(plan.config.sdpb)
            count = int(cores[1]) if cores and cores[1] != "all" else _cores()
            log = plan.out / "logs" / "snakemake.log"
            code = _run_quietly(command, locks, log, Progress(plan, count, log))
            for line in sdpb_failures(plan):
                print(line, file=sys.stderr)
    if code not in (0, INTERRUPTED):
        print(*_failure(plan, started, log), sep="\n", file=sys.stderr)
    return code


def is_dry(further: Sequence[str]) -> bool:
    return any(word in _DRY or re.fullmatch(r"-[pqF]*n[pqF]*", word) for word in further)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def _working_folder(results: Path) -> Iterator[tuple[Path, str, list[int]]]:
    """Snakemake's folder, the results relative to it, and their lock if the disk has locks.

    Snakemake's own lock outlives a run that is killed. This one ends with the last process that
    has it open.
    """
    results = results.resolve()
    # A checkout's results share Snakemake's records with a plain `snakemake` in its root.
    folder = results.parent if results == bundle().resolve() / "results" else results
    (folder / ".snakemake").mkdir(parents=True, exist_ok=True)
    with (folder / ".snakemake" / "dispboot.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            locks = [lock.fileno()]
        except BlockingIOError as error:
            raise DispbootError(f"another run is writing to {results}") from error
        except OSError:
            locks = []
        yield folder, os.path.relpath(results, folder), locks


def _command(plan: Plan, folder: Path, out: str, further: Sequence[str], local: bool) -> list[str]:
    # Jobs read a copy, so that the config may be edited while they wait in a queue.
    config = plan.config.model_dump(mode="json", exclude_unset=True)
    copy = Path(".snakemake", f"campaign-{digest(config)}.yaml")
    storage.write_text(folder / copy, yaml_text(config))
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
    for index, (flag, name) in enumerate(pairwise(words), 1):
        ours = bundle() / "profiles" / name
        own = (Path(name), config_home / "snakemake" / name)
        if flag == "--profile" and ours.is_dir() and not any(map(_is_profile, own)):
            words[index] = str(ours)
    return words


def _is_profile(folder: Path) -> bool:
    return any(folder.glob("config*.yaml")) or any(folder.glob("profile*.yaml"))


def _run_quietly(command: list[str], locks: list[int], log: Path, progress: Progress) -> int:
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, pass_fds=locks)
        code = _wait(process, True, progress)
    progress.finish()
    return code


def _wait(process: subprocess.Popen, local: bool, progress: Progress | None = None) -> int:
    stops: list[int] = []

    def stop(number: int, frame: object) -> None:
        stops.append(number)
        # On SIGINT Snakemake cancels a cluster's jobs; on SIGTERM it starts no more.
        process.send_signal(signal.SIGTERM if local else signal.SIGINT)

    signals = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(number, stop) for number in signals]
    told: set[psutil.Process] = set()
    try:
        while process.poll() is None:
            if stops and local:
                _interrupt_jobs(process, told)
            if progress and not stops:
                progress.update(time.time())
            time.sleep(0.05)
    finally:
        for number, handler in zip(signals, handlers, strict=True):
            signal.signal(number, handler)
    return INTERRUPTED if stops else process.returncode


def _interrupt_jobs(snakemake: subprocess.Popen, told: set[psutil.Process]) -> None:
    """Snakemake waits for its jobs, and a signal that is not from a terminal misses them."""
    with contextlib.suppress(psutil.Error):
        for child in set(psutil.Process(snakemake.pid).children(recursive=True)) - told:
            told.add(child)
            child.send_signal(signal.SIGINT)


def _failure(plan: Plan, since: float, log: Path | None) -> list[str]:
    """The last word of each job that ran and left no result, or else Snakemake's."""
    lines = []
    for job in usage.pending(plan):
        own = plan.out / job.log
        if own.is_file() and own.stat().st_mtime >= since - 1:
            text = own.read_text(errors="replace")
            errors = re.findall(r"^(?:error: |(?=[\w.]*Error\b))(.*)", text, re.MULTILINE)
            cause = errors[-1] if errors else "it was stopped, perhaps for lack of memory or time"
            lines.append(f"error: {job.stage} job {job.key}: {cause} (log: {own})")
    if len(lines) > _MAX_CAUSES:
        lines[_MAX_CAUSES:] = [f"error: {len(lines) - _MAX_CAUSES} more jobs failed"]
    if log and not lines:
        logged = log.read_text(errors="replace").splitlines()
        if refusals := [line for line in logged if line.startswith("error: ")]:
            return refusals
        lines = logged[-12:]
    where = f"; Snakemake's log is {log}" if log else ""
    return [*lines, f"error: the run did not finish{where}"]
