"""The lock that keeps two runs from writing to one results folder.

Snakemake's own lock does not serve: it belongs to the working folder, not to the results folder,
and it stays behind when a run is killed.
"""

import atexit
import fcntl
import os
from pathlib import Path

from dispboot.errors import DispbootError


def lock(out: Path) -> None:
    """Lock the results folder `out` until this process ends, or raise if another run has it.

    On a file system without locks, a marker folder takes the lock's place. The user must remove
    that marker after a kill.
    """
    path = out / ".snakemake" / "dispboot.lock"
    path.parent.mkdir(parents=True, exist_ok=True)
    busy, marker = f"another run is writing to {out.resolve()}", path.with_suffix(".held")
    try:
        fcntl.flock(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise DispbootError(busy) from None
    except OSError:  # Some cluster file systems have no locks.
        try:
            marker.mkdir()
        except FileExistsError:
            raise DispbootError(f"{busy}; if it was killed, remove {marker.resolve()}") from None
        atexit.register(marker.absolute().rmdir)
