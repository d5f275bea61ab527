"""The cause of a job's failure as one line, taken from the words of whatever stopped it.

A job has up to two logs. Its own log has what dispboot and the programs that it starts printed. On
SLURM there is also the batch log, with the messages of SLURM, of Snakemake and of a container's
runtime.
"""

import re
import signal
from pathlib import Path

from dispboot import limits
from dispboot.cluster.requests import Shortage

# Causes are written with these phrases and later recognised by them, as in `is_refusal`.
REFUSED, UNSTARTED = "sbatch refused it", "SLURM will never start it"
NO_LOG = "wrote no log"
# This matches dispboot's line "error: ...", or the last line of a Python traceback.
_ERROR = re.compile(r"^(?:error: |(?=[\w.]*Error\b))(.*)", re.MULTILINE)
_STATES: dict[str, Shortage] = {"OUT_OF_MEMORY": "memory", "TIMEOUT": "time"}
# The logs are searched too, since on a site without control groups the state of a job that is
# killed for its memory is only FAILED or CANCELLED.
_SIGNS: dict[Shortage, str] = {
    "time": r"DUE TO TIME LIMIT",
    "memory": r"exceeded (?:\w+ )?memory limit|oom[-_]kill|^error: out of memory|std::bad_alloc",
}
# A shell reports that a signal killed its command by an exit status of this plus its number.
_SIGNAL_OFFSET = 128
_EXIT = re.compile(r"died with <Signals\.\w+: (\d+)>|returned non-zero exit status (1[2-5]\d)\b")
_UNALLOCATED = re.compile(
    r"bad_alloc|[Cc]annot (re)?allocate memory|[Mm]emory allocation.* failed|Unable to allocate"
    r"|failed to map segment"
)
_COLOURS = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
# Apptainer and Singularity start the lines that are not errors with these words.
_NOTICE = re.compile(r"(INFO|VERBOSE|DEBUG)\b")
# An MPI library that aborts exits with the last byte of its error code. That can look like the
# status of a signal, so the abort is recognised by its message.
_MPI_ABORT = re.compile(r"^(?:Abort\(\d+\)|Fatal error in \w*(?:MPI|internal)_).*", re.MULTILINE)
# These signals come from a limit, which the user must raise before the run can go on.
_STEPS = {
    signal.SIGXCPU: "raise `ulimit -t`, and the same command resumes the run",
    signal.SIGXFSZ: "raise `ulimit -f`, and the same command resumes the run",
}
# A cause quotes at most this many lines, so that it stays readable, and only this much of the end
# of a log is read, since a log can be long. Both values are choices.
_MOST_LINES, _MOST_BYTES = 3, 100_000


def tail(log: Path | None) -> str:
    """Return the end of a log without its colour codes, or "" if there is no log."""
    if log is None or not log.is_file():
        return ""
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _MOST_BYTES))
        return _COLOURS.sub("", file.read().decode(errors="replace"))


def last_words(text: str) -> str:
    """Return the last distinct lines of a program's output as one, without colours and notices."""
    lines = dict.fromkeys(" ".join(line.split()) for line in _COLOURS.sub("", text).splitlines())
    said = [line for line in lines if re.search(r"\w", line) and not _NOTICE.match(line)]
    return "; ".join(said[-_MOST_LINES:]).replace(":; ", ": ")


def is_refusal(cause: str) -> bool:
    """Tell whether this cause says that SLURM refused the job or will never start it."""
    return cause.startswith((REFUSED, UNSTARTED))


def shortage_of(state: str, text: str) -> tuple[Shortage | None, str]:
    """Return what a job ran out of, or None, and the evidence for it.

    `state` is the job's state in SLURM, and `text` has its logs. The evidence is the line of the
    logs that shows the shortage, or else the state.
    """
    for shortage, sign in _SIGNS.items():
        if found := re.search(rf"^.*?(?:{sign}).*", text, re.MULTILINE):
            return shortage, found[0].strip()
    return _STATES.get(state), state


def killer(exception: str, own_log: str, kernel_lacked_memory: bool) -> str:
    """Return the cause if a signal or a failed allocation ended a local job, and otherwise "".

    Such a job has no time to report an error of its own, so the signal is read from the text of
    Snakemake's `exception`. `kernel_lacked_memory` says whether the kernel has killed any process
    for lack of memory during the run.
    """
    if re.search(r"(?m)^error: ", own_log) or _MPI_ABORT.search(own_log):
        return ""
    if _UNALLOCATED.search(last_words(own_log)):
        return limits.lack_of_memory()
    found = _EXIT.search(exception)
    number = found and (int(found[1] or 0) or int(found[2]) - _SIGNAL_OFFSET)
    if not number or number not in set(signal.Signals):
        return ""
    if number == signal.SIGKILL and kernel_lacked_memory:
        return f"the kernel killed it: {limits.lack_of_memory()}"
    return killed_text(number)


def killed_text(number: int) -> str:
    """Return the message for a process that this signal killed, with what to do next."""
    own = signal.Signals(number)
    step = _STEPS.get(own, "the same command resumes the run")
    return f"it was killed by {own.name} ({signal.strsignal(own)}); {step}"


def _mpi_abort(log: str) -> str:
    """Return the first line of an MPI abort with the last reason in its error stack, or ""."""
    if not (found := _MPI_ABORT.search(log)):
        return ""
    stack = re.match(r"(?:\n\w+\(\d+\)\.*:.*)*", log[found.end() :])
    reasons = re.findall(r"\)\.*: *(\S.*)", stack[0] if stack else "")
    first = found[0].removesuffix(" error stack:").rstrip(",: ")
    return ": ".join(["MPI aborted", first, *reasons[-1:]])


def cause_of(own_log: str, batch_log: str = "") -> str:
    """Return the most telling cause in a failed job's logs, or "" if they say nothing.

    In order of preference, that is the job's own last error, SLURM's notice that it stopped the
    job, an abort of MPI, what precedes Snakemake's exception in the batch log (such as the words of
    a container's runtime), the end of the job's own log, and Snakemake's exception.
    """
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
