"""What Snakemake and its jobs need of their surroundings, and a user's may lack."""

import getpass
import os
import shlex
import sys
from pathlib import Path

from dispboot.storage import write_text


def name_the_user() -> None:
    """Give a user without a name, as in a container, their uid for one. Snakemake asks for it."""
    try:
        getpass.getuser()
    except (KeyError, OSError):
        os.environ["USER"] = str(os.getuid())


def ignore_matplotlibrc() -> None:
    """Hide the user's settings from the jobs. Matplotlib does not load if they are not UTF-8."""
    os.environ["MATPLOTLIBRC"] = os.devnull


def give_python_a_plain_path() -> None:
    """Start scripts through a wrapper if need be. Snakemake does not quote the path of Python."""
    if (quoted := shlex.quote(sys.executable)) != sys.executable:
        sys.executable = ".snakemake/python"
        write_text(Path(sys.executable), f'#!/bin/sh\nexec {quoted} "$@"\n', 0o755)


def remove_damaged_records() -> None:
    """Remove Snakemake's records of jobs that are no text, since it would stop at them."""
    for record in filter(Path.is_file, Path(".snakemake", "metadata").glob("**/*")):
        try:
            record.read_text()
        except UnicodeDecodeError:
            record.unlink()
