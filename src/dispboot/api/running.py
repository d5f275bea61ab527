"""Run Snakemake in a process of its own, so that the caller keeps its event loop and signals."""

import os
import signal
import subprocess
import tempfile
import time
from contextlib import closing, suppress

from dispboot import progress
from dispboot.campaign.campaign import Campaign
from dispboot.cli.runner import snakemake_command
from dispboot.cluster.causes import killed_text
from dispboot.errors import DispbootError
from dispboot.limits import with_a_home
from dispboot.units import duration_text


def run(campaign: Campaign) -> None:
    """Run the campaign on this machine, and show its progress.

    A failure raises a `DispbootError` with the message that `dispboot run` would print. Anything
    that interrupts this call ends the jobs too.
    """
    command = [*snakemake_command(campaign, ["--profile", "none"]), "--logger-dispboot-relay"]
    with tempfile.TemporaryFile("w+", errors="replace") as said:
        code = _run_with_progress(command, said.fileno())
        said.seek(0)
        lines = [line.removeprefix("error: ") for line in said.read().splitlines()]
    if code < 0:
        raise DispbootError(f"Snakemake: {killed_text(-code)}")
    if code:
        raise DispbootError("\n".join(lines) or f"Snakemake ended with status {code}")


def _run_with_progress(command: list[str], errors: int) -> int:
    """Run Snakemake, show the progress that it prints, and return its exit status.

    Its standard error goes to the file descriptor `errors`. A negative status is a signal's number.
    """
    started = time.monotonic()
    with (
        closing(progress.usual_display()) as display,
        subprocess.Popen(
            command,
            env=with_a_home(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            errors="replace",
            start_new_session=True,
        ) as process,
    ):
        assert process.stdout
        try:
            display.show(0, "starting")
            for line in process.stdout:
                progress.show_relayed(line, display)
            if not process.wait():
                display.show(1, f"all jobs done, in {duration_text(time.monotonic() - started)}")
            return process.returncode
        except BaseException:
            # Snakemake is asked to stop, and is given the time to end its own jobs.
            process.terminate()
            process.communicate()
            raise
        finally:
            # A Snakemake that was killed cannot end its jobs, so its whole process group is killed.
            if process.returncode is None or process.returncode < 0:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
