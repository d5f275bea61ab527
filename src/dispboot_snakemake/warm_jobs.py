"""Run the workflow's scripts in forks of a warm process; see `dispboot.cluster.warm`.

Snakemake still plans each job, writes its script, measures it and judges its exit status. Only the
start of a new Python is replaced. A warm process that is spawned runs this module.
"""

import ast
import os
import pkgutil
import subprocess
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from dispboot.cluster import warm
from dispboot.cluster.forked_python import Command
from dispboot.cluster.warm import Fork, WarmProcess
from dispboot.threads import ONE_THREAD, hold_blas_to_one_thread

_TEMPORARY = ("TMPDIR", "TMP", "TEMPDIR", "TEMP")
_lock = threading.Lock()
_warm: WarmProcess | None = None


def fork_early() -> None:
    """Make the warm process from this one, before Snakemake has started any thread."""
    global _warm
    _warm = WarmProcess.forked(_prepare)


def take_over_scripts(folder: Path, is_worth_spawning: Callable[[], bool]) -> None:
    """Run the scripts of this folder in forks, in the jobs that have one core.

    A job with several cores is long, so a new Python costs it little. Unless `fork_early` has made
    a warm process, one is spawned for a job at which `is_worth_spawning` holds.
    """
    from snakemake.benchmark import benchmarked
    from snakemake.script import PythonScript
    from snakemake.shell import shell

    afresh = PythonScript.execute_script

    def execute_script(script: Any, file: str, **options: Any) -> None:
        is_ours = script.is_local and Path(script.local_path).resolve().parent == folder.resolve()
        # An importing workflow may ask for other software, or for a command before each job's own.
        software = (script.conda_env, script.container_img, script.env_modules)
        is_plain = not any((*software, shell._process_prefix, shell._process_suffix))
        fork = None
        if is_ours and is_plain and script.threads == 1:
            fork = _start(_command(script, file), is_worth_spawning)
        if not fork:
            return afresh(script, file, **options)
        with benchmarked(fork.pid, script.bench_record):
            status = fork.wait()
        if status:
            raise subprocess.CalledProcessError(status, f"python {file}")
        return None

    PythonScript.execute_script = execute_script


def import_for(script: Path) -> None:
    """Import the modules that a script names at its top, and those that any job may need."""
    _import_for_any_job()
    for statement in ast.parse(script.read_bytes()).body:
        if isinstance(statement, ast.ImportFrom) and statement.module:
            import_module(statement.module)


@cache
def _import_for_any_job() -> None:
    """Import what a job's arguments are made of, and the methods, whose parts load when used.

    The inner bounds need parts of SciPy that are slow to load, and are left to their own scripts.
    """
    import_module("dispboot.campaign.campaign")
    methods = import_module("dispboot.methods")
    for module in pkgutil.walk_packages(methods.__path__, f"{methods.__name__}."):
        if not module.name.endswith("__main__") and ".inner." not in module.name:
            import_module(module.name)
    hold_blas_to_one_thread()


def _command(script: Any, file: str) -> Command:
    """Return the job's command, with the environment variables that Snakemake would give it."""
    environment = dict(os.environ) | ONE_THREAD
    if temporary := script.resources.get("tmpdir"):
        environment |= dict.fromkeys(_TEMPORARY, temporary)
    name = Path(script.local_path).name
    return Command(name, [str(Path(file).absolute())], environment, Path.cwd())


def _start(command: Command, is_worth_spawning: Callable[[], bool]) -> Fork | None:
    global _warm
    with _lock:
        if not _warm and is_worth_spawning():
            _warm = WarmProcess.spawned(__name__, dict(command.environment))
    return _warm.start(command) if _warm else None


def _prepare(command: Command) -> None:
    command.take_environment()  # Matplotlib and BLAS read theirs when they are imported.
    import_for(Path(command.words[0]))


if __name__ == "__main__":
    warm.serve(warm.inherited_socket(), _prepare)
