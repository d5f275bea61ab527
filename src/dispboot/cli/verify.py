"""`dispboot verify` exits with 0 if the bound is proved, 1 if not, and 2 for no certificate."""

import os
import signal
import sys
import time
from contextlib import closing
from pathlib import Path

from dispboot.progress import Display
from dispboot.units import duration_text
from dispboot.verifier.certificate import Certificate, Refused, Unproved, read
from dispboot.verifier.proof import prove
from dispboot.verifier.statement import statement

# A proof with sum rules on 8 lines takes about 5 s, and is allowed 60. The allowance grows as the
# last number's power of the number of lines. That is faster than the usual time grows, since large
# certificates differ more from each other.
_FEW_LINES, _SECONDS_FOR_FEW_LINES, _GROWTH = 8, 60, 4.5
# No default is longer than this, whatever the file holds.
_LONGEST_SECONDS = 6 * 3600
_TICK_SECONDS = 0.25  # between two looks at the time and the progress


def verify(file: Path, most_seconds: float | None = None, cores: int | None = None) -> int:
    """Prove the certificate in `file` on so many cores, and print its statement.

    `most_seconds` caps the processor time of all cores together.
    """
    try:
        certificate = read(file)
        _prove_within(certificate, most_seconds or usual_cap(certificate), cores or usable_cores())
    except Refused as cause:
        print(f"error: {file} is no certificate: {cause}", file=sys.stderr)
        return 2
    except Unproved as cause:
        print(f"error: {file} does not prove its bound: {cause}", file=sys.stderr)
        return 1
    sys.stdout.write(f"{statement(certificate)}\n")  # at once, for a reader that takes one line
    return 0


def usual_cap(certificate: Certificate) -> float:
    """Return at least ten times the seconds that a certificate of this size usually takes."""
    size = max(1.0, len(certificate.lines) / _FEW_LINES)
    return min(_LONGEST_SECONDS, _SECONDS_FOR_FEW_LINES * size**_GROWTH)


def usable_cores() -> int:
    """Return the number of cores that this process may use, as `taskset` or SLURM has set them."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _prove_within(certificate: Certificate, seconds: float, cores: int) -> None:
    """Prove under a timer, which shows the progress and can end even one region that hangs.

    The timer follows the clock, since this process uses no processor while its workers do.
    """
    began, share, region, of_workers = time.process_time(), 0.0, "no region yet", 0.0

    def note(done: float, bounded: str, used: float) -> None:
        nonlocal share, region, of_workers
        share, region, of_workers = done, bounded, used

    def tick(number: int, frame: object) -> None:
        if time.process_time() - began + of_workers > seconds:
            raise Unproved(
                f"no proof was found in {duration_text(seconds)} of processor time; it had "
                f"bounded {region}. Raise --max-seconds, or restore the file's own `effort`"
            )
        display.show(share, f"proving: {share:.0%} of the energy ranges done; bounded {region}")
        # Each tick sets the next, so that none interrupts one that waits for a slow terminal.
        signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS)

    with closing(Display()) as display:
        handler = signal.signal(signal.SIGALRM, tick)
        timer = signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS)
        try:
            prove(certificate, note, cores)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, handler)
            signal.setitimer(signal.ITIMER_REAL, *timer)
