"""Snakemake in a process of its own, so that the caller keeps its event loop and its signals."""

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
    """A failure has the words of `dispboot run`. Whatever interrupts this ends the jobs too."""
    command = [*snakemake_command(campaign, ["--profile", "none"]), "--logger-dispboot-relay"]
    with tempfile.TemporaryFile("w+", errors="replace") as said:
        code = _see_through(command, said.fileno())
        said.seek(0)
        lines = [line.removeprefix("error: ") for line in said.read().splitlines()]
    if code < 0:
        raise DispbootError(f"Snakemake: {killed_text(-code)}")
    if code:
        raise DispbootError("\n".join(lines) or f"Snakemake ended with status {code}")


def _see_through(command: list[str], errors: int) -> int:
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
            process.terminate()
            process.communicate()
            raise
        finally:
            # The jobs of a Snakemake that was killed would go on.
            if process.returncode is None or process.returncode < 0:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
