"""Let a fork do what a new Python would do, without importing its libraries again.

A fork inherits its parent's state, where a new process would start clean. So the fork first takes
on the surroundings that the `Command` gives, and at its end it leaves as Python does.
"""

import atexit
import os
import runpy
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from dispboot.cluster import stop


@dataclass(frozen=True)
class Command:
    """A run of Python, whose `words` are a script or "-m" and a module, and then its arguments."""

    name: str  # by which `top` and `ps -e` show a fork; they keep 15 characters
    words: Sequence[str]
    environment: Mapping[str, str]
    folder: Path
    has_own_group: bool = False  # of processes, which can then be killed together

    def afresh(self, **options: Any) -> subprocess.Popen:
        """Start the command in a new Python, with these further options of `subprocess.Popen`."""
        # With -P, a user's random.py or dispboot.py in the working folder is not imported.
        words, own_group = [sys.executable, "-P", *self.words], self.has_own_group
        return subprocess.Popen(
            words, env=self.environment, cwd=self.folder, start_new_session=own_group, **options
        )

    def take_environment(self) -> None:
        """Give this process the command's environment variables."""
        if os.environ != self.environment:
            os.environ.clear()
            os.environ.update(self.environment)
            tempfile.tempdir = None  # The module has remembered the earlier TMPDIR.


def become(command: Command, streams: Sequence[int]) -> NoReturn:
    """Run the command in this fork, with these files as its standard streams, and then exit."""
    status = 1
    try:
        for standard, stream in enumerate(streams):
            os.dup2(stream, standard)
            os.close(stream)
        status = _exit_status(command)
        # These two calls are what Python itself does at its end, as `multiprocessing` does them in
        # its forks. All that is left out is the slow freeing of every object.
        threading._shutdown()  # type: ignore[attr-defined]
        atexit._run_exitfuncs()
        for file in (sys.stdout, sys.stderr):
            with suppress(OSError):
                file.flush()
    finally:
        os._exit(status)


def _exit_status(command: Command) -> int:
    try:
        _run(command)
    except SystemExit as leaving:
        if isinstance(leaving.code, int | None):
            return int(leaving.code or 0)
        print(leaving.code, file=sys.stderr)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BaseException:
        traceback.print_exc()
    else:
        return 0
    return 1


def _run(command: Command) -> None:
    stop.name_process(command.name)
    if command.has_own_group:
        os.setsid()
    os.chdir(command.folder)
    command.take_environment()
    sys.orig_argv = [sys.executable, *command.words]
    if command.words[0] == "-m":
        sys.argv = list(command.words[1:])
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        sys.argv = list(command.words)
        runpy.run_path(sys.argv[0], run_name="__main__")
