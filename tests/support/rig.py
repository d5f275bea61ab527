"""A SLURM of the tests' own: tests/rig/slurm-up.sh says what it is like."""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from cluster_support import PATIENCE, ROOT, finished, require, succeeded

RIG = ROOT / "tests" / "rig"
IMAGE = ROOT / ".venv" / "sdpb.sif"
APPTAINER = ROOT / ".venv" / "apptainer" / "bin"
# Under newer-site.sh the tests run on the login node of a rig, as an ordinary user.
IS_STARTED = bool(os.environ.get("RIG_IS_STARTED"))
# mpi4py then loads the system's library, as it would at a site without the mpich wheel.
OPEN_MPI = {"MPI4PY_LIBMPI": "libmpi.so.40"}


@dataclass
class Rig:
    state: Path
    hidden: Path  # shared by the nodes, but outside what Apptainer shows by default
    environment: dict[str, str]

    def on_login(self, command: list) -> list:
        return command if IS_STARTED else [RIG / "slurm-up.sh", "run", *command]

    def finished(self, command: list, cwd: Path | None = None, **variables: str):
        return finished(self.on_login(command), cwd=cwd, env=self.environment | variables)

    def succeeded(self, command: list, cwd: Path | None = None, **variables: str) -> str:
        return succeeded(self.on_login(command), cwd=cwd, env=self.environment | variables)

    def queue(self) -> list[str]:
        """The state of each job that SLURM still knows."""
        return self.succeeded(["squeue", "--noheader", "--states=all", "--format=%T"]).split()

    def jobs(self) -> list[dict[str, str]]:
        """Those that have ended, in that order."""
        lines = (self.state / "jobs.txt").read_text().splitlines()
        return [dict(re.findall(r" (\w+)=(\S*)", f" {line}")) for line in lines]


def with_apptainer() -> dict[str, str]:
    """The environment, with Apptainer's own options for a machine that is itself a container.

    There root may lack a capability, and an ordinary user the FUSE device.
    """
    require(IMAGE.is_file(), "there is no Apptainer or image of SDPB: `make rig` installs both")
    less = {"APPTAINER_DROP_CAPS": "CAP_SYS_RESOURCE"}
    if os.geteuid():
        less = {"APPTAINER_UNSQUASH": "1"}
    return os.environ | less | {"PATH": f"{os.environ['PATH']}:{APPTAINER}"}


@contextmanager
def started_rig(accounting: bool = False) -> Iterator[Rig]:
    if IS_STARTED:
        require(not accounting, "the rig that is running has no accounting")
        with tempfile.TemporaryDirectory(prefix="slurm-", dir="/srv") as hidden:
            yield Rig(Path(os.environ["SLURM_RIG_DIR"]), Path(hidden), with_apptainer())
        return
    require(os.geteuid() == 0, "starting SLURM needs root")
    for program in ("slurmctld", "mpiexec.openmpi", *(["slurmdbd"] if accounting else [])):
        found = shutil.which(program, path=f"{os.environ['PATH']}:/usr/sbin")
        require(found, f"there is no {program}: `make test-slurm` installs it")
    # Sockets need a shorter path than pytest's.
    with (
        tempfile.TemporaryDirectory(prefix="slurm-") as state,
        tempfile.TemporaryDirectory(prefix="slurm-", dir="/srv") as hidden,
    ):
        environment = with_apptainer() | {"SLURM_RIG_DIR": state}
        environment["RIG_ACCOUNTING"] = "1" if accounting else ""
        try:
            succeeded([RIG / "slurm-up.sh", "start"], env=environment)
            yield Rig(Path(state), Path(hidden), environment)
        finally:
            succeeded([RIG / "slurm-up.sh", "stop"], env=environment)


def wait_until(holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.3)
