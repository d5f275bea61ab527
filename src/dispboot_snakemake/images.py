"""Let our rules' `container:` work with any path.

Snakemake still pulls the image. But it refuses a path with a space, and its command for Apptainer
breaks at a colon, a comma or a quote. So a rule gives the path in an encoded form, and dispboot
writes the command. A mark tells our rules' commands from those of an importing workflow.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from snakemake.deployment import singularity

from dispboot.cluster import containers

# The shell commands of our container rules start with this, which does nothing.
MARK = ": dispboot;"
_MOUNTED: list[Path] = []


def directive(image: str | None) -> str | None:
    """Return the value of a rule's `container:` for an image's path or URL."""
    return quote(image, errors="surrogateescape") if image and "://" not in image else image


def mount(folders: Iterable[Path]) -> None:
    """Let the containers see these folders too. Results often link to a scratch disk."""
    _MOUNTED.extend(folders)


def try_image(path: str, arguments: str) -> None:
    containers.try_container(_image(path), arguments, _MOUNTED)


def take_over_commands() -> None:
    """Make Snakemake use our command for the container of any shell command with the mark."""
    snakemakes = singularity.shellcmd

    def shellcmd(path: str, command: str, *others: Any, **options: Any) -> str:
        if MARK not in command:
            return snakemakes(path, command, *others, **options)
        return containers.start_command(_image(path), command, options["args"] or "", _MOUNTED)

    singularity.shellcmd = shellcmd


def _image(path: str) -> str:
    """Undo `directive`. The path of an image that Snakemake pulled was never encoded."""
    return path if Path(path).exists() else unquote(path, errors="surrogateescape")
