"""`dispboot doctor`: small jobs, started as a campaign's are, try what it will need."""

import re
import shutil
import signal
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import numpy as np

from dispboot.campaign.workflow import bundle
from dispboot.cli.profiles import is_local, profile_words
from dispboot.cluster import causes, mpi
from dispboot.cluster.earlier import noted_run
from dispboot.cluster.lock import lock
from dispboot.cluster.slurm import SlurmError
from dispboot.config.load import Loaded
from dispboot.errors import DispbootError
from dispboot.limits import with_a_home
from dispboot.precision.fixed import Fixed
from dispboot.solvers.program import Status, Task
from dispboot.solvers.sdpb import installation
from dispboot.solvers.sdpb.program import ExactProgram
from dispboot.solvers.sdpb.reader import read_solution
from dispboot.solvers.sdpb.writer import write_problems

OK, FAILED, UNTRIED, ABSENT = "ok", "FAILED", "untried", "absent"
_FIXES = {
    "submission": "on a login node, set slurm_account and slurm_partition in the profile; "
    "`sinfo` lists the partitions, and `sshare -U` your accounts",
    "results folder": "put --out, and dispboot itself, on a file system that the nodes share",
    "MPI": "install the mpich extra, or load the site's MPI and `pip uninstall mpich`; "
    "or set mpi_launcher in the profile, such as `srun --mpi=pmix`; or set tables.ranks to 1",
    "SDPB": "load the site's sdpb or apptainer, or set sdpb.container to an image that starts",
}
_LONGER = "give --wait more seconds, or try a partition with a shorter queue"


@dataclass(frozen=True)
class Line:
    """One check of the doctor's, as it is printed."""

    verdict: str
    check: str
    finding: str
    fix: str = ""

    def __str__(self) -> str:
        fix = self.fix or (_FIXES[self.check] if self.verdict in (FAILED, ABSENT) else "")
        line = f"{self.verdict:8}{self.check:16}{self.finding}"
        return f"{line}\n{'':8}fix: {fix}" if fix else line


class Trial:
    """One rule of doctor.smk, in a Snakemake of its own, so that no failure hides another."""

    def __init__(self, folder: Path, target: str, further: Sequence[str]) -> None:
        self.folder, self.cause, self.late = folder, "", False
        command = [sys.executable, "-P", "-m", "dispboot_snakemake", target]
        command += [*profile_words(further), "--directory", str(folder), "--retries", "0"]
        command += ["--latency-wait", "15"]  # This is short, so that a lost file shows in time.
        command += ["--snakefile", str(bundle() / "workflow" / "doctor.smk")]
        command += ["--cores", "2"] if is_local(further) else []
        with (folder / "snakemake.log").open("w") as log:
            self._process = subprocess.Popen(command, env=with_a_home(), stdout=log, stderr=log)

    def finish(self, deadline: float) -> None:
        try:
            code = self._process.wait(max(0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            self.cause, self.late = f"it did not end in time{self._queue()}", True
            self.stop()
            return
        text = causes.tail(self.folder / "snakemake.log")
        ours = re.findall(r"^error: (?:\w+_\w+: )?(.*)", text, re.MULTILINE)
        said = ours[-1] if ours else causes.last_words(text)
        self.cause = (said or f"Snakemake ended with status {code}") if code else ""

    def stop(self) -> None:
        """Interrupt Snakemake, which then cancels the job."""
        self._process.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(20)
        self._process.kill()

    def line(self, check: str, finding: Callable[[], str]) -> Line:
        """Return the verdict. `finding` reads the job's output, and raises if that is wrong."""
        if self.late:
            return Line(UNTRIED, check, self.cause, _LONGER)
        try:
            return Line(FAILED, check, self.cause) if self.cause else Line(OK, check, finding())
        except DispbootError as error:
            return Line(FAILED, check, str(error))

    def _queue(self) -> str:
        with suppress(SlurmError):
            for number, status in run.live().items() if (run := noted_run(self.folder)) else ():
                return f": job {number} was {status.state} ({status.reason})"
        return ""


def examine(loaded: Loaded, out: Path, further: Sequence[str], seconds: float) -> Iterator[Line]:
    """Yield a line for each check. `further` are Snakemake's arguments, and `seconds` the wait."""
    root, container = out.absolute() / "logs" / "doctor", loaded.config.sdpb.container
    question = uuid.uuid4().hex
    try:
        _prepare(root, question)
    except OSError as error:
        yield Line(FAILED, "results folder", f"{error.filename}: {error.strerror}")
        return
    trials = {
        "files": Trial(root / "files", "answer.txt", further),
        "ranks": Trial(root / "ranks", "ranks.txt", further),
    }
    try:
        installation.require(container)
        # A pulled image is kept where `dispboot run` looks for it.
        words = ["--apptainer-prefix", str(out.absolute() / ".snakemake" / "singularity"), *further]
        # Snakemake would read a path with a comma or a colon as YAML.
        words += ["--config", f"container={quote(container)}"] if container else []
        trials["sdpb"] = Trial(root / "sdpb", "answers", words)
    except DispbootError as error:
        needed = container or any(study.entry.solver == "sdpb" for study in loaded.studies.values())
        without_sdpb = Line(FAILED if needed else ABSENT, "SDPB", str(error))
    deadline = time.monotonic() + seconds
    try:
        for trial in trials.values():
            trial.finish(deadline)
    finally:
        for trial in trials.values():
            trial.stop()

    if trials["files"].cause and not trials["files"].late and not any(root.glob("*/.snakemake")):
        raise DispbootError(f"Snakemake does not start: {trials['files'].cause}")
    submission, folder = _exchange(trials["files"], question, out)
    lines = [folder, trials["ranks"].line("MPI", lambda: _ranks(root / "ranks"))]
    if "sdpb" in trials:
        lines.append(trials["sdpb"].line("SDPB", lambda: _solved(root / "sdpb", container)))
    if not is_local(further):
        lines = _without_consequences([submission, *lines])
    yield from lines
    if "sdpb" not in trials:
        yield without_sdpb


def _without_consequences(lines: list[Line]) -> list[Line]:
    """Mark as untried the checks that failed only because no job gets through at all."""
    first = next((line for line in lines[:2] if line.verdict != OK), None)
    cause = first and first.finding

    def follows(line: Line) -> bool:
        same = causes.is_refusal(line.finding) or causes.NO_LOG in line.finding
        return line is not first and (same or line.verdict == UNTRIED or line.finding == cause)

    untried = f"it needs the {first and first.check}"
    return [Line(UNTRIED, own.check, untried) if first and follows(own) else own for own in lines]


def _prepare(root: Path, question: str) -> None:
    lock(root)
    for name in ("files", "ranks", "sdpb"):
        shutil.rmtree(root / name, ignore_errors=True)
        (root / name).mkdir()
    (root / "files" / "question.txt").write_text(question)
    # The largest y with [[1, y], [y, 1]] positive is 1. Any precision would do for it.
    matrix = Fixed.from_floats(np.array([[[1.0, 0.0], [0.0, 1.0], [1.0, 0.0]]]))
    program = ExactProgram(84, {"y": Fixed.from_floats(np.ones(1))}, lambda: iter([matrix]))
    for form in ("json", "xml"):
        write_problems(root / "sdpb" / form, program, {"y": Task({"y": 1.0})}, form)


def _exchange(trial: Trial, question: str, out: Path) -> tuple[Line, Line]:
    """Return the lines on the submission and on the results folder, which one job tries."""
    answer = causes.tail(trial.folder / "answer.txt").splitlines()

    def shared() -> str:
        if answer[:1] != [question]:
            raise DispbootError(f"a job read another {trial.folder / 'question.txt'}")
        return f"a job reads and writes {out.absolute()}"

    folder = trial.line("results folder", shared)
    logs = (causes.tail(log) for log in trial.folder.glob(".snakemake/log/*"))
    accepted = any("has been submitted" in log for log in logs)
    if accepted and folder.verdict == FAILED and not causes.is_refusal(trial.cause):
        return Line(OK, "submission", "sbatch accepted a job"), folder
    return trial.line("submission", lambda: answer[-1]), folder


def _ranks(folder: Path) -> str:
    library = mpi.library()
    return f"2 ranks of {library and library.name} met on {(folder / 'ranks.txt').read_text()}"


def _solved(folder: Path, chosen: str | None) -> str:
    found = read_solution(folder / "xml" / "y", folder / "answers" / "y")
    if found.status != Status.OPTIMAL or abs(found.primal_objective - 1) > 1e-8:
        raise DispbootError(found.reason or f"it found {found.primal_objective} for a bound of 1")
    version = 3 if (folder / "answers" / "y" / "y.txt").exists() else 1
    place = installation.container(chosen) or shutil.which("sdpb")
    return f"SDPB {version} in {place} solved a small program"
