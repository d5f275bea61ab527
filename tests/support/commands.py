"""Run the commands as a user does, and read what they wrote."""

import csv
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests" / "stored"
DISPBOOT = [sys.executable, "-m", "dispboot"]
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
TINY = "{lmax: 4, kmax: 4, smax: 12, ns: 16, nlin: 16}"
# A study whose max g0 two separately written programs agree on.
KNOWN = (
    "truncation: {lmax: 8, kmax: 8, smax: 12, ns: 40, nlin: 40}, "
    "dispersion: {subtraction: tied, grid: power}"
)
KNOWN_MAX_G0 = 2.6614196


def run(*command: object, cwd: Path, code: int = 0, **options) -> subprocess.CompletedProcess:
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, capture_output=True, encoding="utf-8", **options
    )
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr, done.stdout + done.stderr
    return done


def signalling(script: str, number: int, folder: Path) -> dict[str, str]:
    """Variables under which the first job that runs this script sends itself this signal."""
    return {"TESTS_SIGNAL": f"{script} {number:d} {folder / f'signalled-{script}'}"}


def write_config(path: Path, studies: dict[str, str]) -> Path:
    """Each study is the inside of a YAML mapping in braces."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = "".join(f"  {name}: {{{keys}}}\n" for name, keys in studies.items())
    path.write_text(f"studies:\n{lines}", encoding="utf-8")
    return path


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def stamps(folder: Path, pattern: str = "**/*.h5") -> dict[str, int]:
    """When each file was written, to tell what a later run has redone."""
    files = (path for path in folder.glob(pattern) if not path.name.startswith("."))
    return {path.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in files}
