"""Why a job failed, in the words of whatever stopped it."""

import re
import signal
from pathlib import Path

from dispboot import limits
from dispboot.cluster.requests import Shortage

REFUSED, UNSTARTED = "sbatch refused it", "SLURM will never start it"
NO_LOG = "wrote no log"
# One of dispboot's or Python's.
_ERROR = re.compile(r"^(?:error: |(?=[\w.]*Error\b))(.*)", re.MULTILINE)
_STATES: dict[str, Shortage] = {"OUT_OF_MEMORY": "memory", "TIMEOUT": "time"}
# Without cgroups, a job that is killed for its memory is only FAILED or CANCELLED.
_SIGNS: dict[Shortage, str] = {
    "time": r"DUE TO TIME LIMIT",
    "memory": r"exceeded (?:\w+ )?memory limit|oom[-_]kill|^error: out of memory|std::bad_alloc",
}
# A shell turns the signal that killed its command into a status of 128 or more.
_EXIT = re.compile(r"died with <Signals\.\w+: (\d+)>|returned non-zero exit status (1[2-5]\d)\b")
_UNALLOCATED = re.compile(
    r"bad_alloc|[Cc]annot (re)?allocate memory|[Mm]emory allocation.* failed|Unable to allocate"
    r"|failed to map segment"
)
_COLOURS = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
# Apptainer's and Singularity's.
_NOTICE = re.compile(r"(INFO|VERBOSE|DEBUG)\b")
# An MPI library ends with the last byte of its error code, which can look like a signal's status.
_MPI_ABORT = re.compile(r"^(?:Abort\(\d+\)|Fatal error in \w*(?:MPI|internal)_).*", re.MULTILINE)
_STEPS = {
    signal.SIGXCPU: "raise `ulimit -t`, and the same command resumes the run",
    signal.SIGXFSZ: "raise `ulimit -f`, and the same command resumes the run",
}
_MOST_LINES, _MOST_BYTES = 3, 100_000


def tail(log: Path | None) -> str:
    """Empty if there is none."""
    if log is None or not log.is_file():
        return ""
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _MOST_BYTES))
        return _COLOURS.sub("", file.read().decode(errors="replace"))


def last_words(text: str) -> str:
    """Return the last lines of another program as one, without its colours and its notices."""
    lines = dict.fromkeys(" ".join(line.split()) for line in _COLOURS.sub("", text).splitlines())
    said = [line for line in lines if re.search(r"\w", line) and not _NOTICE.match(line)]
    return "; ".join(said[-_MOST_LINES:]).replace(":; ", ": ")


def is_refusal(cause: str) -> bool:
    return cause.startswith((REFUSED, UNSTARTED))


def shortage_of(state: str, text: str) -> tuple[Shortage | None, str]:
    """What ran out, if anything, and the state or the line of the logs that says so."""
    for shortage, sign in _SIGNS.items():
        if found := re.search(rf"^.*?(?:{sign}).*", text, re.MULTILINE):
            return shortage, found[0].strip()
    return _STATES.get(state), state


def killer(exception: str, own_log: str, kernel_lacked_memory: bool) -> str:
    """What ended a local job that had no time to say so, from Snakemake's exception."""
    if re.search(r"(?m)^error: ", own_log) or _MPI_ABORT.search(own_log):
        return ""
    if _UNALLOCATED.search(last_words(own_log)):
        return limits.lack_of_memory()
    found = _EXIT.search(exception)
    number = found and (int(found[1] or 0) or int(found[2]) - 128)
    if not number or number not in set(signal.Signals):
        return ""
    if number == signal.SIGKILL and kernel_lacked_memory:
        return f"the kernel killed it: {limits.lack_of_memory()}"
    return killed_text(number)


def killed_text(number: int) -> str:
    own = signal.Signals(number)
    step = _STEPS.get(own, "the same command resumes the run")
    return f"it was killed by {own.name} ({signal.strsignal(own)}); {step}"


def _mpi_abort(log: str) -> str:
    """Return MPI's first line, and the end of its stack of errors, which has the reason."""
    if not (found := _MPI_ABORT.search(log)):
        return ""
    stack = re.match(r"(?:\n\w+\(\d+\)\.*:.*)*", log[found.end() :])
    reasons = re.findall(r"\)\.*: *(\S.*)", stack[0] if stack else "")
    first = found[0].removesuffix(" error stack:").rstrip(",: ")
    return ": ".join(["MPI aborted", first, *reasons[-1:]])


def cause_of(own_log: str, batch_log: str = "") -> str:
    """The batch log has the words of SLURM and of the container's runtime, among Snakemake's."""
    stopped = re.findall(r"^.*\*\*\* JOB .*", batch_log, re.MULTILINE)
    foreign, _, snakemakes = batch_log.partition("RuleException:")
    status = re.search(r"(?:returned non-zero exit status|died with) .*", snakemakes)
    return (
        next(reversed(_ERROR.findall(own_log)), "")
        or last_words("\n".join(stopped))
        or _mpi_abort(own_log)
        or last_words(foreign)
        or last_words(own_log)
        or (f"its command {status[0]}" if status else last_words(snakemakes))
    )
