"""The limits that this machine sets on a run: memory, room on its disks, and a home folder.

The cap on memory is checked before NumPy is loaded, since loading it can spin for ever under a
tight cap. So this module must not import NumPy.

There are two kinds of cap. `ulimit` caps the address space that each process maps, whether or not
it is used. A Linux control group caps the memory that all its processes really use.
"""

import ctypes
import errno
import os
import re
import resource
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from dispboot.units import bytes_text

# These errors mean a full disk, a full quota, and a file larger than `ulimit -f` allows.
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# Their message starts with these words, by which the workflow recognises it in a job's failure.
NO_ROOM_FOR = "no room for"
# These are empirical sizes of address space, in bytes: what Snakemake needs to start with our
# libraries, what a job maps beyond the memory that it uses, and what each further thread adds.
LEAST_MAPPED, UNTOUCHED, UNTOUCHED_BY_A_THREAD = 600 * 2**20, 300 * 2**20, 100 * 2**20
_ULIMITS = {resource.RLIMIT_AS: "`ulimit -v`", resource.RLIMIT_DATA: "`ulimit -d`"}
# This is the option of glibc's mallopt that limits the number of heaps, from <malloc.h>.
_M_ARENA_MAX = -8
# Under a cap, a new thread gets a stack of this many bytes, where Linux usually reserves 8 MiB.
_STACK_BYTES = 2**20
# A control group of version 1 reports "no limit" as a number near 2**63, which is above this.
_NO_LIMIT = 2**62
# A folder counts as full unless it takes a file of this many bytes, a choice that keeps the trial
# quick. The file is written in several parts, since a write that only partly fits raises no error,
# but the next one does.
_LEAST_ROOM, _TRIAL_WRITES = 2**18, 4


@dataclass(frozen=True, order=True)
class Cap:
    """A cap on memory in bytes, with the name of what sets it. Caps are ordered by size."""

    size: int
    name: str

    def __str__(self) -> str:
        return f"{self.name} allows {bytes_text(self.size)}"


def process_cap() -> Cap | None:
    """Return the tightest `ulimit` on the memory that each process maps, or None."""
    caps = (Cap(resource.getrlimit(kind)[0], name) for kind, name in _ULIMITS.items())
    return min((cap for cap in caps if cap.size != resource.RLIM_INFINITY), default=None)


def group_cap(root: Path = Path("/")) -> Cap | None:
    """Return the tightest cap of the control groups that contain this process, or None.

    Containers, SLURM's allocations and login nodes set such caps. `root` is the folder that holds
    proc/ and sys/.
    """
    caps = []
    for file in _group_files(root):
        with suppress(OSError, ValueError):
            name = f"the control group (/{file.relative_to(root)})"
            caps.append(Cap(int(file.read_text()), name))
    return min((cap for cap in caps if cap.size < _NO_LIMIT), default=None)


def _group_files(root: Path) -> Iterator[Path]:
    """Yield the files that may hold a memory limit, for this process's group and those above it.

    Control groups of version 1 list their controllers in /proc/self/cgroup, and those of version 2
    list none.
    """
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, own = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                name = "memory.limit_in_bytes" if controllers else "memory.max"
                for group in (Path(own.lstrip("/")), *Path(own.lstrip("/")).parents):
                    yield root / "sys/fs/cgroup" / controllers / group / name


def save_address_space() -> None:
    """Make this process and its children map less memory that they never use.

    Each thread would reserve tens of MB for its stack, its own heap and the buffers of BLAS.
    """
    threading.stack_size(_STACK_BYTES)
    os.environ.update(OPENBLAS_NUM_THREADS="1", MALLOC_ARENA_MAX="1")
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def lack_of_memory() -> str:
    """Return the message for a failed allocation, which names the cap if there is one."""
    limit = f", and {cap}" if (cap := process_cap() or group_cap()) else ""
    return f"out of memory{limit}; give it more or lower the truncation (see `dispboot plan`)"


def kills_for_memory() -> int:
    """Return how many processes the kernel has killed for lack of memory, or 0 if it is unknown.

    The count is that of the whole machine since it started.
    """
    with suppress(OSError):
        if found := re.search(r"(?m)^oom_kill (\d+)", Path("/proc/vmstat").read_text()):
            return int(found[1])
    return 0


def no_room_text(place: object, number: int) -> str:
    """Return the message for a write to `place` that failed with an error `number` of NO_ROOM."""
    step = "raise `ulimit -f`" if number == errno.EFBIG else "free some space there"
    return f"{NO_ROOM_FOR} {place}: {os.strerror(number)}; {step}, and the same command resumes"


def lack_of_room(folders: Iterable[Path]) -> str:
    """Return the message for the first of the folders that is full, or "" if none is."""
    for folder in filter(Path.is_dir, folders):
        if (number := _refusal(folder)) in NO_ROOM:
            return no_room_text(f"files in {folder.resolve()}", number)
    return ""


def spare_home(caches: Path) -> None:
    """Redirect to `caches` each cache folder in the user's home that cannot be written to.

    The redirection is through environment variables, so child processes follow it.
    """
    for variable in closed_caches():
        (own := caches.absolute() / variable.lower()).mkdir(parents=True, exist_ok=True)
        os.environ[variable] = str(own)


def closed_caches() -> list[str]:
    """Return the environment variable of each cache folder that cannot be written to.

    These are the general cache folder, and those of Matplotlib and Apptainer.
    """
    usual = {
        "XDG_CACHE_HOME": "~/.cache",
        "MPLCONFIGDIR": os.environ.get("XDG_CONFIG_HOME") or "~/.config",
        "APPTAINER_CACHEDIR": "~/.apptainer",
    }
    return [name for name in usual if not _takes_files(os.environ.get(name) or usual[name])]


def with_a_home() -> dict[str, str]:
    """Return the environment for Snakemake, with HOME set to the null device if there is no home.

    Snakemake needs the name of a home folder, even of one to which nothing can be written.
    """
    has_home = os.path.expanduser("~") != "~"  # noqa: PTH111
    return dict(os.environ) | ({} if has_home else {"HOME": os.devnull})


def _takes_files(name: str) -> bool:
    """Tell whether files can be written in a folder or, if it is missing, in its nearest parent."""
    with suppress(OSError, RuntimeError):
        folder = Path(name).expanduser().absolute()
        return not _refusal(next(path for path in (folder, *folder.parents) if path.exists()))
    return False


def _refusal(folder: Path) -> int:
    """Write a small file in the folder, and return the number of the error, or 0 if it succeeds.

    A quota does not show in the free space of a disk, so only a trial finds it.
    """
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
            for _ in range(_TRIAL_WRITES):
                trial.write(bytes(_LEAST_ROOM // _TRIAL_WRITES))
            os.fsync(trial.fileno())
    except OSError as error:
        return error.errno or errno.EIO
    return 0
