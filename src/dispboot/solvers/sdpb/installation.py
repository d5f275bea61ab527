"""Which SDPB a campaign runs: the chosen container, else one on PATH, else the upstream image."""

import os
import shutil
import sys
from pathlib import Path

from dispboot.errors import DispbootError

UPSTREAM_IMAGE = "docker://bootstrapcollaboration/sdpb:3.1.0"


def container(chosen: str | None) -> str | None:
    """None without Apptainer, which Snakemake would want even for a dry run."""
    if not (shutil.which("apptainer") or shutil.which("singularity")):
        return None
    return chosen or (None if shutil.which("sdpb") else UPSTREAM_IMAGE)


def require(chosen: str | None) -> None:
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
    """SDPB's own launcher. The one beside Python belongs to the mpich wheel, unless SDPB is too."""
    sdpb = shutil.which("sdpb")
    if container(chosen) or not sdpb:
        return "mpirun"
    others = [folder for folder in os.get_exec_path() if Path(folder) != Path(sys.prefix, "bin")]
    folders = os.pathsep.join([str(Path(sdpb).parent), *others])
    return shutil.which("mpirun", path=folders) or "mpirun"
