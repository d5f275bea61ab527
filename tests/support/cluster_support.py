"""What the tests of SDPB, MPI, recovery and SLURM share."""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import psutil
import pytest
import yaml

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
TINY = {"lmax": 4, "kmax": 3, "smax": 12, "ns": 14, "nlin": 10}
# Only ends a test that would otherwise hang.
PATIENCE = 900


def require(present: object, lack: str) -> None:
    if not present:
        (pytest.fail if os.environ.get("DISPBOOT_REQUIRE_RIG") else pytest.skip)(lack)


def require_sdpb() -> None:
    require(shutil.which("sdpb"), "no sdpb on PATH: `make rig` installs it")


def write_config(path: Path, **config: object) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(config))
    return path


def run_command(config: Path, out: Path, *further: str) -> list[str]:
    return [sys.executable, "-m", "dispboot", "run", str(config), "--out", str(out), *further]


def finished(command: list, **options) -> subprocess.CompletedProcess:
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)


def succeeded(command: list, **options) -> str:
    result = finished(command, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def bounds(folder: Path) -> pd.DataFrame:
    return pd.read_csv(folder / "bounds.csv", index_col="goal")


def killed_when(command: list, ready: Callable[[], object]) -> None:
    """SIGKILL a command and all that it has started, as soon as `ready` holds."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    deadline = time.monotonic() + PATIENCE
    try:
        while not ready():
            assert process.poll() is None, "it ended before it could be killed"
            assert time.monotonic() < deadline
            time.sleep(0.005)
    finally:
        if process.poll() is None:
            kill_tree(psutil.Process(process.pid))
        process.wait()


def family_of(root: psutil.Process) -> list[psutil.Process]:
    return [root, *root.children(recursive=True)]


def survivors(folder: str, seconds: float) -> list[psutil.Process]:
    """The processes that still work in a folder, or name it, after that long."""
    deadline = time.monotonic() + seconds
    while True:
        found = [
            process
            for process in psutil.process_iter(["cwd", "cmdline"])
            if folder in " ".join([process.info["cwd"] or "", *(process.info["cmdline"] or ())])
        ]
        if not found or time.monotonic() > deadline:
            return found
        time.sleep(0.05)


def kill_tree(root: psutil.Process) -> None:
    # Stopped first, so that none of them sees another die and cleans up after it.
    family = [root]
    for member in family:
        with contextlib.suppress(psutil.NoSuchProcess):
            member.suspend()
            family += member.children()
    for member in family:
        with contextlib.suppress(psutil.NoSuchProcess):
            member.kill()


def script(path: Path, body: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path
