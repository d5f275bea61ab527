"""Open a solution as an `Amplitude`, and tell the user what the audit found."""

import contextlib
import json
import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from dispboot import paths
from dispboot.amplitudes.amplitude import Amplitude, ReliabilityWarning
from dispboot.audit import flags
from dispboot.errors import DispbootError
from dispboot.solving.record import Record, read_record


def open_solution(path: str | os.PathLike[str]) -> Amplitude:
    """Return the amplitude in a solution file.

    Raise a `DispbootError` if the solve was not optimal, since it then has no amplitude. Give a
    `ReliabilityWarning` if the audit flagged or refuted it.
    """
    file = paths.expanded(path)
    record = read_record(file)
    audit = record.audit or _audit_beside(file, record)
    return audited_amplitude(replace(record, audit=audit), str(path))


def audited_amplitude(record: Record, name: str) -> Amplitude:
    """Return a record's amplitude, with the error or the warning of `open_solution`.

    Messages call the solution `name`. A public function must call this directly, so that the
    warning points at the user's own line.
    """
    if not record.optimal:
        reason = f" ({record.solution.reason})" if record.solution.reason else ""
        raise DispbootError(
            f"{name} holds no amplitude: its solve ended as {record.solution.status}{reason}"
        )
    amplitude = Amplitude(record)
    if amplitude.audit not in (flags.OK, flags.NOT_AUDITED):
        finding = "refuted" if flags.refutes(amplitude.audit) else "flagged"
        causes = ". ".join(flags.explanations([amplitude.audit]))
        warnings.warn(f"the audit {finding} {name}. {causes}", ReliabilityWarning, stacklevel=3)
    return amplitude


def _audit_beside(path: Path, record: Record) -> dict[str, Any]:
    """Return the audit's report on a solution from its study's folder, or an empty one.

    A file of format version 1 does not hold its own report. The right one has the solution's file
    name and its objective.
    """
    studies = [folder.parent for folder in path.resolve().parents if folder.name == "solutions"]
    for file in (studies[0] / "audit").rglob("*.json") if studies else ():
        with contextlib.suppress(OSError, ValueError):
            for name, report in json.loads(file.read_bytes()).items():
                same_name = name.rpartition("/")[2] == path.name
                if same_name and report["objective"] == record.solution.primal_objective:
                    return report
    return {}
