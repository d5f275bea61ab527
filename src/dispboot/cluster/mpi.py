"""The MPI library that mpi4py loads, the launcher that belongs to it, and the world it starts."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from dispboot.errors import DispbootError

# In a process of its own, since a loaded MPI library stays, and may end a process that it dislikes.
_PROBE = """
import os, mpi4py
mpi4py.rc.initialize = False
from mpi4py import MPI
print(MPI.Get_library_version().splitlines()[0])
print(open("/proc/self/maps").read() if os.path.exists("/proc/self/maps") else "")
"""
# By a word of the library's name, what its launcher's --version says. Cray's is srun.
_BANNERS = {"Open MPI": "OpenRTE|Open MPI", "Intel": "Intel", "CRAY": "(?!)", "": "HYDRA"}
_NAMES = ("mpiexec", "mpiexec.openmpi", "mpiexec.hydra", "mpirun")
# By these a launcher finds the other nodes of a job.
_ALLOCATION = ("SLURM_JOBID", "SLURM_JOB_ID", "SLURM_NODELIST", "SLURM_JOB_NODELIST")
_PYTHON = Path(sys.executable)


@dataclass(frozen=True)
class Library:
    name: str
    file: Path | None


@cache
def library() -> Library | None:
    done = subprocess.run([_PYTHON, "-c", _PROBE], capture_output=True, text=True, errors="replace")
    if done.returncode:
        return None
    name, _, maps = done.stdout.partition("\n")
    file = re.search(r" (/.*/libmpi(?:ch|_\w+)?\.so[.\d]*)$", maps, re.MULTILINE)
    words = name.partition(",")[0].replace("Version:", "").split()
    return Library(" ".join(words), Path(file[1]) if file else None)


@cache
def launcher(chosen: str, across_nodes: bool) -> tuple[str, ...]:
    """The command that takes `-n RANKS`. Both `auto` and `mpiexec` mean the library's own."""
    if not (loaded := library()):
        raise DispbootError(
            "mpi4py finds no MPI library: install the mpich extra, load the site's MPI, "
            "or set tables.ranks to 1"
        )
    if chosen in ("auto", "mpiexec") and (own := _own_launcher(loaded)):
        alone = [] if across_nodes else ["env", *(f"-u{name}" for name in _ALLOCATION)]
        return (*alone, own, *_options(loaded))
    program, *options = shlex.split("srun" if chosen == "auto" else chosen)
    if chosen == "auto" and not across_nodes and "SLURM_JOB_ID" not in os.environ:
        raise DispbootError(f"there is no mpiexec of {loaded.name} on PATH")
    if not (found := shutil.which(program, path=_PYTHON.parent) or shutil.which(program)):
        raise DispbootError(
            f"the MPI launcher {program} is not on PATH: set mpi_launcher in the profile, "
            "or tables.ranks to 1"
        )
    return (found, *options)


def world(ranks: int) -> Any:
    """Within a rank."""
    try:
        from mpi4py import MPI
        from mpi4py.util import pkl5
    except (ImportError, RuntimeError) as error:
        raise DispbootError(
            f"{ranks} ranks need an MPI library: install the mpich extra or load the site's MPI"
        ) from error
    if MPI.COMM_WORLD.size != ranks:
        raise DispbootError(
            f"the launcher started an MPI world of size {MPI.COMM_WORLD.size}, not {ranks}: "
            "it does not match the MPI library that mpi4py loaded"
        )
    # It sends arrays without copying them into a pickle.
    return pkl5.Intracomm(MPI.COMM_WORLD)


def _own_launcher(loaded: Library) -> str | None:
    """The nearest to the library's file that is of its make."""
    banner = next(banner for word, banner in _BANNERS.items() if word in loaded.name)
    near = [folder / "bin" for folder in loaded.file.parents] if loaded.file else [_PYTHON.parent]
    for folder in dict.fromkeys([*near, *map(Path, os.get_exec_path())]):
        for program in filter(None, (shutil.which(name, path=folder) for name in _NAMES)):
            said = subprocess.run([program, "--version"], capture_output=True, text=True)
            if re.search(banner, said.stdout + said.stderr):
                return program
    return None


def _options(loaded: Library) -> list[str]:
    """Open MPI would count cores itself, and pin the ranks of every job to the same ones."""
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return ["--oversubscribe", "--bind-to", "none", *as_root] if "Open MPI" in loaded.name else []
