"""What every script of the workflow does around its work."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dispboot.errors import DamagedFile, DispbootError, one_line_errors
from dispboot.identity import disown, failure_of, stamp


@contextmanager
def job(snakemake: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Yields the inputs, outputs and parameters. Writes to the log, and stamps what was made."""
    with one_line_errors(1), Path(snakemake.log[0]).open("w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    gc.freeze()  # The libraries stay loaded, so no collection need go through them, even at exit.
    sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")  # type: ignore[union-attr]
    with one_line_errors(1):
        try:
            yield snakemake.input, snakemake.output, snakemake.params
        except DamagedFile as damage:
            disown(damage.path)
            step = "the same command makes it again"
            raise DispbootError(f"{damage.path.absolute()} {damage.fault}: {step}") from damage
        for output in snakemake.output if "identity" in snakemake.params.keys() else ():  # noqa: SIM118
            if not failure_of(Path(output)):
                stamp(Path(output), snakemake.params.identity)
