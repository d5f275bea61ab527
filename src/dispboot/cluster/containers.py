"""The command that starts Apptainer or Singularity, for folders and images of any name."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from dispboot.cluster.causes import last_words
from dispboot.errors import DispbootError

# In the values of --home and --bind, these characters separate or quote paths.
_SPECIAL = re.compile(r'[:,"\\]')


def start_command(image: str, script: str, arguments: str, folders: Iterable[Path]) -> str:
    """Return the shell's command that runs `script` in the image, in the working folder.

    The container also sees `folders`, and this machine's folder for temporary files.
    `arguments` are the user's own for the runtime, which a shell is to read.
    """
    runtime = "apptainer" if shutil.which("apptainer") else "singularity"
    here = Path.cwd()
    home = ["--home", str(here)]
    if _SPECIAL.search(str(here)):
        home = ["--no-home", *_mount(here), "--pwd", str(here)]
    wanted = {path.resolve() for path in [*folders, Path(tempfile.gettempdir())] if path.exists()}
    # Only the outermost folders need a mount, and the runtime mounts /tmp by itself.
    tops = [path for path in sorted(wanted) if wanted.union([here]).isdisjoint(path.parents)]
    mounts = [word for path in tops if path not in (here, Path("/tmp")) for word in _mount(path)]
    # The shell's PWD may hold links, which the container would not see.
    variables = [f"PWD={here}"]
    # Apptainer cannot unpack an image in a folder whose name has one of the special characters.
    if _SPECIAL.search(tempfile.gettempdir()) and "APPTAINER_TMPDIR" not in os.environ:
        variables.append("APPTAINER_TMPDIR=/tmp")
    start = ["env", *variables, runtime, "--quiet", "exec", *home, *mounts]
    return f"{shlex.join(start)} {arguments} {shlex.join([image, 'sh', '-c', script])}"


def try_container(image: str, arguments: str, folders: Iterable[Path]) -> None:
    """Start the image as a job will. If that fails, raise an error with the runtime's message."""
    command = start_command(image, ":", arguments, folders)
    done = subprocess.run(command, shell=True, capture_output=True, text=True, errors="replace")
    if done.returncode:
        words = last_words(done.stdout + done.stderr) or f"status {done.returncode}"
        raise DispbootError(f"the container {image} does not start: {words}")


def _mount(folder: Path) -> list[str]:
    """Return the runtime's options that make a folder visible in the container at the same path.

    --mount takes any name, as a field of CSV. Singularity before 3.9 has only --bind, so that is
    used wherever the name allows it.
    """
    if not _SPECIAL.search(os.fspath(folder)):
        return ["--bind", str(folder)]
    name = str(folder).replace('"', '""')
    return ["--mount", f'type=bind,"source={name}","destination={name}"']
