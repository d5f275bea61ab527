"""Evaluate the functionals of outer bounds, and store what was found as JSON.

A search sees only a sample of the energies and spins. Its *evaluation* integrates the functional
over all of them, which gives the bound (docs/dual.md). The result is a *finding*, to which `proofs`
may add a certificate. "Outer bounds" in docs/formats.md describes the files.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path, PurePosixPath
from typing import Any

from dispboot.errors import StorageError
from dispboot.methods import outer_of
from dispboot.methods.dual.functional import read_functional
from dispboot.methods.problem import Problem
from dispboot.physics.goals import Weights, by_name, by_quantity
from dispboot.solvers.program import Status
from dispboot.solving.directions import NO_REGION
from dispboot.solving.shares import solution_files
from dispboot.storage import write_text

FORMAT_VERSION = 1
CERTIFICATES = "certificates"  # the name of a study's folder of them
UNFINISHED = "its job did not finish; see the logs"
_OF_PROOF = ("certificate", "proved", "unproved")


@dataclass(frozen=True)
class Finding:
    """The outcome of one search and its evaluation.

    If it is optimal, no amplitude has more than `limit` of the sum `maximise`, as solved.
    """

    status: str
    reason: str = ""
    maximise: Weights = field(default_factory=dict)
    limit: float = math.nan  # with `error` added
    error: float = math.nan  # of the evaluation's integral
    excess: float = math.nan  # how far `limit` lies above what the search aimed at, relatively
    closed: bool = False  # false for a loose bound, whose excess is too large
    solver: str = ""
    bits: int | None = None
    iterations: int | None = None
    seconds: float = math.nan
    functional: str = ""  # its file, from the study's folder
    # A proof sets `certificate` and the exact limit `proved`, or says in `unproved` why it failed.
    certificate: dict[str, Any] = field(default_factory=dict)
    proved: str = ""
    unproved: str = ""

    @property
    def optimal(self) -> bool:
        return self.status == Status.OPTIMAL

    @property
    def exact_limit(self) -> Fraction:
        """Return the limit that the tables show: the proved one, or else the evaluated one."""
        return Fraction(self.proved or self.limit)

    @property
    def certificate_file(self) -> str:
        """Return its certificate's path from the study's folder, laid out like `functional`."""
        _, *parts = PurePosixPath(self.functional).with_suffix(".json").parts
        return "/".join([CERTIFICATES, *parts])


_SKIPPED = Finding(Status.SKIPPED, NO_REGION)


def evaluate_files(problem: Problem, searched: Path, summary: Path, study: Path) -> None:
    """Evaluate the functionals in `searched`, and write their findings to `summary`.

    `searched` is a goal's file or a share's folder, and `study` is the study's folder.
    """
    method, findings = outer_of(problem), []
    for path in solution_files([searched]):
        functional = read_functional(path)
        found = method.evaluate(functional)
        print(f"{path.name}: {found.status} {found.reason or found.limit}")
        finding = Finding(
            str(found.status),
            found.reason,
            dict(functional.question.maximise),
            float(found.limit),
            float(found.error),
            float(found.excess),
            bool(found.closed),
            functional.solver,
            int(functional.bits),
            int(functional.iterations),
            round(functional.seconds, 2),
            path.relative_to(study).as_posix(),
        )
        if finding.optimal and not math.isfinite(finding.limit):
            finding = replace(finding, status=Status.FAILED, reason="its integral is not finite")
        findings.append(finding)
    write_findings(summary, findings)


def read_checked(checks: Sequence[Path], count: int) -> list[Finding]:
    """Return the findings of one job's `count` searches, with their proofs if there are any.

    `checks` is the file of the evaluation and, with `certify`, that of the proof. If the proof's
    file is missing, each finding of the evaluation says so in `unproved`.
    """
    if len(checks) == 1 or checks[-1].is_file():
        return read_findings(checks[-1], count)
    return [replace(finding, unproved=UNFINISHED) for finding in read_findings(checks[0], count)]


def write_findings(path: Path, findings: list[Finding]) -> None:
    """Write the findings, leaving out empty fields of a proof and numbers that are not finite.

    JSON has no NaN, and reading the file restores it as the default.
    """

    def is_there(key: str, value: Any) -> bool:
        return math.isfinite(value) if isinstance(value, float) else value or key not in _OF_PROOF

    plain = (vars(own) | {"maximise": by_name(own.maximise)} for own in findings)
    entries = [{k: v for k, v in own.items() if is_there(k, v)} for own in plain]
    data = {"format_version": FORMAT_VERSION, "functionals": entries}
    write_text(path, json.dumps(data, indent=1))


def read_findings(path: Path, count: int) -> list[Finding]:
    """Return the findings in a file.

    If the file is missing, return `count` failed ones, one for each search that was asked for. If
    it has no entries, return as many skipped ones.
    """
    if not path.is_file():
        return [Finding(Status.FAILED, UNFINISHED)] * count
    try:
        data = json.loads(path.read_bytes())
        if data["format_version"] > FORMAT_VERSION:
            raise StorageError(f"a later dispboot wrote {path}: upgrade dispboot")
        entries = (own | {"maximise": by_quantity(own["maximise"])} for own in data["functionals"])
        return [Finding(**entry) for entry in entries] or [_SKIPPED] * count
    except (ValueError, KeyError, TypeError) as error:
        raise StorageError(f"{path} is damaged: delete it and run again ({error})") from error
