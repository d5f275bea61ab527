"""The MPI library that mpi4py loads, the launcher that belongs to it, and the world it starts.

A launcher is a command such as mpiexec or srun, which starts the processes (ranks) of an MPI
program. One that belongs to another library starts them as separate worlds of one rank each.
"""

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

# This script prints the library's name and the files that are loaded. It runs in a process of its
# own, since an MPI library cannot be unloaded, and may abort the process that loads it.
_PROBE = """
import os, mpi4py
mpi4py.rc.initialize = False
from mpi4py import MPI
print(MPI.Get_library_version().splitlines()[0])
print(open("/proc/self/maps").read() if os.path.exists("/proc/self/maps") else "")
"""
# Each key is a word of a library's name, and its pattern matches what that library's launcher
# prints for --version. Cray's pattern matches nothing, since its launcher is srun. The empty key
# takes any other library for MPICH, whose launcher is Hydra.
_BANNERS = {"Open MPI": "OpenRTE|Open MPI", "Intel": "Intel", "CRAY": "(?!)", "": "HYDRA"}
_NAMES = ("mpiexec", "mpiexec.openmpi", "mpiexec.hydra", "mpirun")
# A launcher finds the other nodes of a SLURM job through these variables.
_ALLOCATION = ("SLURM_JOBID", "SLURM_JOB_ID", "SLURM_NODELIST", "SLURM_JOB_NODELIST")
_PYTHON = Path(sys.executable)


@dataclass(frozen=True)
class Library:
    """An MPI library's name and version, and its shared object file if that could be found."""

    name: str
    file: Path | None


@cache
def library() -> Library | None:
    """Return the MPI library that mpi4py loads, or None if it can load none."""
    done = subprocess.run([_PYTHON, "-c", _PROBE], capture_output=True, text=True, errors="replace")
    if done.returncode:
        return None
    name, _, maps = done.stdout.partition("\n")
    file = re.search(r" (/.*/libmpi(?:ch|_\w+)?\.so[.\d]*)$", maps, re.MULTILINE)
    words = name.partition(",")[0].replace("Version:", "").split()
    return Library(" ".join(words), Path(file[1]) if file else None)


@cache
def launcher(chosen: str, across_nodes: bool) -> tuple[str, ...]:
    """Return the command that starts an MPI program, to which the caller adds `-n RANKS`.

    `chosen` is the profile's `mpi_launcher`. Both "auto" and "mpiexec" mean the library's own
    launcher, and "auto" falls back on srun. Unless `across_nodes` is set, the library's own
    launcher is not shown SLURM's allocation, and so keeps all ranks on one node.
    """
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
    """Return the communicator of all ranks, from within one, and check that it has that many."""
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
    # This communicator sends arrays without copying them into a pickle.
    return pkl5.Intracomm(MPI.COMM_WORLD)


def _own_launcher(loaded: Library) -> str | None:
    """Return the path of a launcher of the same make as the library, or None.

    The bin folders nearest to the library's file are searched first, and then PATH.
    """
    banner = next(banner for word, banner in _BANNERS.items() if word in loaded.name)
    near = [folder / "bin" for folder in loaded.file.parents] if loaded.file else [_PYTHON.parent]
    for folder in dict.fromkeys([*near, *map(Path, os.get_exec_path())]):
        for program in filter(None, (shutil.which(name, path=folder) for name in _NAMES)):
            said = subprocess.run([program, "--version"], capture_output=True, text=True)
            if re.search(banner, said.stdout + said.stderr):
                return program
    return None


def _options(loaded: Library) -> list[str]:
    """Return the options that the library's own launcher needs.

    Without them Open MPI would count the cores itself, pin the ranks of every job to the same
    cores, and refuse to run as root.
    """
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return ["--oversubscribe", "--bind-to", "none", *as_root] if "Open MPI" in loaded.name else []
