"""The proof of a published certificate, on two cores and on one."""

import subprocess
import sys
from pathlib import Path

from timing import dgemm_seconds, report, timed

PUBLISHED = Path(__file__).parents[1] / "results" / "published" / "tips"
MIN_G0 = PUBLISHED / "tips" / "certificates" / "min_g0.json"


def verify(certificate=MIN_G0, name="min g0 at nt 16"):
    """The whole command, with the start of its workers."""
    unit, (two, one) = dgemm_seconds(2), (_seconds(certificate, cores) for cores in (2, 1))
    report(f"verify {name} on two cores", f"{two:.1f} s, {two / unit:.0f} products")
    report("  against one core", f"{one:.1f} s, {one / two:.2f} times as long")


def _seconds(certificate, cores):
    words = [sys.executable, "-m", "dispboot", "verify", certificate, "--cores", str(cores)]
    return timed(lambda: subprocess.run(words, check=True, capture_output=True))[0]


if __name__ == "__main__":
    verify()
