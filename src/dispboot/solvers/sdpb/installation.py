"""Which SDPB a campaign runs.

That is the container `chosen` by the setting `sdpb.container`, else an `sdpb` on PATH, else the
image that SDPB's authors publish.
"""

import os
import shutil
import sys
from pathlib import Path

from dispboot.errors import DispbootError

UPSTREAM_IMAGE = "docker://bootstrapcollaboration/sdpb:3.1.0"


def container(chosen: str | None) -> str | None:
    """Return the image in which SDPB runs, or None if it runs without one.

    Without Apptainer or Singularity this is always None, because Snakemake asks for one of them as
    soon as a rule names a container, even in a dry run.
    """
    if not (shutil.which("apptainer") or shutil.which("singularity")):
        return None
    return chosen or (None if shutil.which("sdpb") else UPSTREAM_IMAGE)


def require(chosen: str | None) -> None:
    """Raise an error that says what is missing, if this machine has no way to run SDPB."""
    image = container(chosen)
    if chosen and not image:
        raise DispbootError("sdpb.container needs apptainer or singularity on PATH")
    if image and "://" not in image and not Path(image).exists():
        raise DispbootError(f"sdpb.container: there is no image {image}")
    if not image and not shutil.which("sdpb"):
        raise DispbootError(
            "`solver: sdpb` needs sdpb on PATH (Debian: apt-get install sdpb), "
            "or apptainer to run SDPB's container"
        )


def mpirun(chosen: str | None) -> str:
    """Return the command that starts SDPB's MPI ranks, which must be of the MPI it was built with.

    The folder of `sdpb` is searched first. Python's own folder is otherwise passed over, because
    the `mpirun` there belongs to the mpich wheel.
    """
    sdpb = shutil.which("sdpb")
    if container(chosen) or not sdpb:
        return "mpirun"
    others = [folder for folder in os.get_exec_path() if Path(folder) != Path(sys.prefix, "bin")]
    folders = os.pathsep.join([str(Path(sdpb).parent), *others])
    return shutil.which("mpirun", path=folders) or "mpirun"
