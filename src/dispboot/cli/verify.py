"""`dispboot verify` exits with 0 if the bound is proved, 1 if not, and 2 for no certificate."""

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

# A proof with sum rules on 8 lines takes about 5 s, and is allowed 60. The time grows as the last
# number's power of the number of lines.
_FEW_LINES, _SECONDS_FOR_FEW_LINES, _GROWTH = 8, 60, 4.5
# No default is longer than this, whatever the file holds.
_LONGEST_SECONDS = 6 * 3600
_TICK_SECONDS = 0.25  # between two looks at the time and the progress


def verify(file: Path, most_seconds: float | None = None) -> int:
    """Prove the certificate in `file` within so much processor time, and print its statement."""
    try:
        certificate = read(file)
        _prove_within(certificate, most_seconds or usual_cap(certificate))
    except Refused as cause:
        print(f"error: {file} is no certificate: {cause}", file=sys.stderr)
        return 2
    except Unproved as cause:
        print(f"error: {file} does not prove its bound: {cause}", file=sys.stderr)
        return 1
    sys.stdout.write(f"{statement(certificate)}\n")  # at once, for a reader that takes one line
    return 0


def usual_cap(certificate: Certificate) -> float:
    """Return about ten times the seconds that a certificate with this many lines usually takes."""
    size = max(1.0, len(certificate.lines) / _FEW_LINES)
    return min(_LONGEST_SECONDS, _SECONDS_FOR_FEW_LINES * size**_GROWTH)


def _prove_within(certificate: Certificate, seconds: float) -> None:
    """Prove under a timer, which shows the progress and can end even one region that hangs."""
    began, share, region = time.process_time(), 0.0, "no region yet"

    def note(done: float, bounded: str) -> None:
        nonlocal share, region
        share, region = done, bounded

    def tick(number: int, frame: object) -> None:
        if time.process_time() - began > seconds:
            signal.setitimer(signal.ITIMER_PROF, 0)
            raise Unproved(
                f"no proof was found in {duration_text(seconds)} of processor time; it had "
                f"bounded {region}. Raise --max-seconds, or restore the file's own `effort`"
            )
        display.show(share, f"proving: {share:.0%} of the energy ranges done; bounded {region}")

    with closing(Display()) as display:
        before = signal.signal(signal.SIGPROF, tick)
        signal.setitimer(signal.ITIMER_PROF, _TICK_SECONDS, _TICK_SECONDS)
        try:
            prove(certificate, note)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.signal(signal.SIGPROF, before)
