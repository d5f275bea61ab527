"""The variables that Snakemake and its jobs need set, whatever the user's surroundings."""

import getpass
import os


def name_the_user() -> None:
    """Give a user without a name, as in a container, their uid for one. Snakemake asks for it."""
    try:
        getpass.getuser()
    except (KeyError, OSError):
        os.environ["USER"] = str(os.getuid())


def ignore_matplotlibrc() -> None:
    """Hide the user's settings from the jobs. Matplotlib does not load if they are not UTF-8."""
    os.environ["MATPLOTLIBRC"] = os.devnull
