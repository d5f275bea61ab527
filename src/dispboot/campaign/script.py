"""What every script of the workflow does around its work."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from dispboot.errors import DamagedFile, DispbootError, one_line_errors
from dispboot.identity import disown, failure_of, stamp


@contextmanager
def script(snakemake: Any) -> Iterator[tuple[Any, Path, Any]]:
    """Yield a job's inputs as lists of paths, its first output, and its arguments with `out`.

    All that the job prints goes to its log. If it succeeds, its outputs get its identity.
    """
    with one_line_errors(1), Path(snakemake.log[0]).open("w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    gc.freeze()  # The libraries stay loaded, so no collection need go through them, even at exit.
    sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")  # type: ignore[union-attr]
    inputs = {name: list(map(Path, files)) for name, files in snakemake.input.items()}
    outputs, params = list(map(Path, snakemake.output)), snakemake.params
    with one_line_errors(1):
        try:
            yield SimpleNamespace(**inputs), outputs[0], params.arguments
        except DamagedFile as damage:
            disown(damage.path)
            step = "the same command makes it again"
            raise DispbootError(f"{damage.path.absolute()} {damage.fault}: {step}") from damage
        for output in outputs:
            if params.identity and not failure_of(output):
                stamp(output, params.identity)
