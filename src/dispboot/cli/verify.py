"""`dispboot verify`: 0 if the bound is proved, 1 if it is not, and 2 for no certificate."""

import sys
from pathlib import Path

from dispboot.verifier.certificate import Refused, Unproved, read
from dispboot.verifier.proof import prove
from dispboot.verifier.statement import statement


def verify(file: Path) -> int:
    try:
        certificate = read(file)
        if sys.stderr.isatty():
            print("proving it again, which may take minutes", file=sys.stderr)
        prove(certificate)
    except Refused as cause:
        print(f"error: {file} is no certificate: {cause}", file=sys.stderr)
        return 2
    except Unproved as cause:
        print(f"error: {file} does not prove its bound: {cause}", file=sys.stderr)
        return 1
    sys.stdout.write(f"{statement(certificate)}\n")  # at once, for a reader that takes one line
    return 0
