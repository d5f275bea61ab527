"""What this machine lets a run have: memory, room on its disks, and a home folder.

It is asked before NumPy is loaded, which can spin for ever under a tight cap.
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

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
NO_ROOM_FOR = "no room for"
# Address space: that of Snakemake with our libraries, and what a job maps and never touches.
LEAST_MAPPED, UNTOUCHED, UNTOUCHED_BY_A_THREAD = 600 * 2**20, 300 * 2**20, 100 * 2**20
_ULIMITS = {resource.RLIMIT_AS: "`ulimit -v`", resource.RLIMIT_DATA: "`ulimit -d`"}
_M_ARENA_MAX = -8
_LEAST_ROOM = 2**18


@dataclass(frozen=True, order=True)
class Cap:
    size: int
    name: str

    def __str__(self) -> str:
        return f"{self.name} allows {bytes_text(self.size)}"


def process_cap() -> Cap | None:
    """On the memory that each process maps."""
    caps = (Cap(resource.getrlimit(kind)[0], name) for kind, name in _ULIMITS.items())
    return min((cap for cap in caps if cap.size != resource.RLIM_INFINITY), default=None)


def group_cap(root: Path = Path("/")) -> Cap | None:
    """On the memory that all processes use: a container's, an allocation's or a login node's."""
    caps = []
    for file in _group_files(root):
        with suppress(OSError, ValueError):
            name = f"the control group (/{file.relative_to(root)})"
            caps.append(Cap(int(file.read_text()), name))
    return min((cap for cap in caps if cap.size < 2**62), default=None)


def _group_files(root: Path) -> Iterator[Path]:
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, own = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                name = "memory.limit_in_bytes" if controllers else "memory.max"
                for group in (Path(own.lstrip("/")), *Path(own.lstrip("/")).parents):
                    yield root / "sys/fs/cgroup" / controllers / group / name


def save_address_space() -> None:
    """For this process and its children. Each thread reserves tens of MB that it never uses."""
    threading.stack_size(2**20)
    os.environ.update(OPENBLAS_NUM_THREADS="1", MALLOC_ARENA_MAX="1")
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def lack_of_memory() -> str:
    """What to say when an allocation has failed."""
    limit = f", and {cap}" if (cap := process_cap() or group_cap()) else ""
    return f"out of memory{limit}; give it more or lower the truncation (see `dispboot plan`)"


def kills_for_memory() -> int:
    """How often the kernel has killed a process for lack of memory."""
    with suppress(OSError):
        if found := re.search(r"(?m)^oom_kill (\d+)", Path("/proc/vmstat").read_text()):
            return int(found[1])
    return 0


def no_room_text(place: object, number: int) -> str:
    step = "raise `ulimit -f`" if number == errno.EFBIG else "free some space there"
    return f"{NO_ROOM_FOR} {place}: {os.strerror(number)}; {step}, and the same command resumes"


def lack_of_room(folders: Iterable[Path]) -> str:
    """What to say of the first one that is full, if any is."""
    for folder in filter(Path.is_dir, folders):
        if (number := _refusal(folder)) in NO_ROOM:
            return no_room_text(f"files in {folder.resolve()}", number)
    return ""


def spare_home(caches: Path) -> None:
    """Send what Matplotlib and Apptainer keep in a home folder to `caches`, if that is closed."""
    for variable, usual in (
        ("XDG_CACHE_HOME", "~/.cache"),
        ("MPLCONFIGDIR", os.environ.get("XDG_CONFIG_HOME") or "~/.config"),
        ("APPTAINER_CACHEDIR", "~/.apptainer"),
    ):
        if not _takes_files(os.environ.get(variable) or usual):
            (own := caches.absolute() / variable.lower()).mkdir(parents=True, exist_ok=True)
            os.environ[variable] = str(own)


def with_a_home() -> dict[str, str]:
    """Return the environment for Snakemake, which needs a home folder, if only a closed one."""
    has_home = os.path.expanduser("~") != "~"  # noqa: PTH111
    return dict(os.environ) | ({} if has_home else {"HOME": os.devnull})


def _takes_files(name: str) -> bool:
    """Or could be made."""
    with suppress(OSError, RuntimeError):
        folder = Path(name).expanduser().absolute()
        return not _refusal(next(path for path in (folder, *folder.parents) if path.exists()))
    return False


def _refusal(folder: Path) -> int:
    """The number of the error that a small file meets there, or 0. Only a trial shows a quota."""
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
            for _ in range(4):
                trial.write(bytes(_LEAST_ROOM // 4))
            os.fsync(trial.fileno())
    except OSError as error:
        return error.errno or errno.EIO
    return 0
