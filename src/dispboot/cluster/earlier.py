"""The SLURM jobs that a killed run leaves behind, which still write to its results folder.

A run notes the name of its jobs in the results folder. The next run there reads the note, and
starts only when those jobs have ended.
"""

import json
import shutil
import sys
import time
from pathlib import Path

from dispboot import storage
from dispboot.cluster.slurm import Run, SlurmError, pause
from dispboot.errors import DispbootError

# While earlier jobs run, SLURM is asked about them at most this often, to spare its controller.
_LEAST_PAUSE_SECONDS = 1


def note_run(out: Path, run: Run) -> None:
    """Record the run in the results folder `out`. Call this before its first job is submitted."""
    note = {"format_version": 1, "folder": str(out.resolve()), "name": run.name}
    storage.write_text(_note(out), json.dumps(note | {"clusters": sorted(run.clusters)}))


def noted_run(out: Path) -> Run | None:
    """Return the run that is noted in the results folder `out`, or None.

    A note that came with a copy of the folder is ignored, since its jobs do not write to the copy.
    """
    try:
        note = json.loads(_note(out).read_bytes())
        return Run(note["name"], note["clusters"]) if note["folder"] == str(out.resolve()) else None
    except (FileNotFoundError, KeyError, TypeError, ValueError):
        return None


def forget_run(out: Path) -> None:
    _note(out).unlink(missing_ok=True)


def see_out_earlier_run(out: Path) -> None:
    """Cancel the queued jobs of the noted run, and wait until those that have started end.

    The running jobs are left to finish so that their work is not lost.
    """
    if not (run := noted_run(out)) or not shutil.which("squeue"):
        return
    try:
        before = run.live()
        if queued := [number for number, status in before.items() if status.state == "PENDING"]:
            run.cancel("--state=PENDING")
            _say("cancelled the queued SLURM jobs of an earlier run", queued)
        if started := run.live():
            hint = f"; `scancel --name={run.name}` ends them"
            _say("waiting for the running SLURM jobs of an earlier run", list(started), hint)
    except SlurmError as error:
        raise DispbootError(
            f"an earlier run may have left SLURM jobs named {run.name}, and SLURM does not answer "
            f"({error}). Try again, or remove {_note(out).resolve()} if they have ended"
        ) from error
    began = time.monotonic()
    while started:
        time.sleep(pause(began, least=_LEAST_PAUSE_SECONDS))
        try:
            started = run.live()
            if any(status.state == "PENDING" for status in started.values()):
                run.cancel("--state=PENDING")  # SLURM has put a job back in the queue.
        except SlurmError:
            continue
    forget_run(out)


def _note(out: Path) -> Path:
    return out / ".snakemake" / "slurm-run.json"


def _say(what: str, numbers: list[str], hint: str = "") -> None:
    print(f"{what}: {', '.join(numbers)}{hint}", file=sys.stderr, flush=True)
