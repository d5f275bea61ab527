"""Run a study as `dispboot run` does, and read what it made."""

import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from pathlib import Path
from typing import Any

from dispboot.amplitudes.amplitude import ReliabilityWarning
from dispboot.api.result import Result
from dispboot.api.running import run
from dispboot.api.study import load_study
from dispboot.audit import flags
from dispboot.campaign.campaign import Campaign
from dispboot.errors import DamagedFile, DispbootError, cause_text
from dispboot.identity import disown
from dispboot.paths import expanded

_Path = str | os.PathLike[str]


def solve(
    study: Mapping[str, Any] | _Path | tuple[_Path, str],
    out: _Path | None = None,
    *,
    name: str | None = None,
    cores: int | None = None,
) -> Result:
    """Run one study on this machine, and return its tables, amplitudes and figures.

    `study` is a mapping with the keys of a study in a config. It may also be a whole config, as a
    file or a mapping, in which `name` picks a study. The pair `(file, name)` does the same. With
    `out`, the files are kept in `out/name`, and what is there already is reused. `cores` limits the
    number of cores, which is by default all of them.

    A bad study or a failed job raises `DispbootError`. A `ReliabilityWarning` is issued if the
    audit flags a number, or if a ladder stops before it has settled. A solve that is infeasible or
    stalls has a status and no number.
    """
    if cores is not None and (type(cores) is bool or not isinstance(cores, Integral) or cores < 1):
        raise DispbootError(f"cores is a whole number above 0; got {cores!r}")
    loaded, name = load_study(study, name)
    try:
        with _folder(out) as folder:
            campaign = Campaign(loaded, folder)
            # A finished study is only read, so its folder may be read-only, or in use by a run.
            if not all(job.was_current for job in campaign.known_jobs() if job.study):
                run(campaign, cores)
            result = _read(campaign, name)
    except OSError as error:
        raise DispbootError(cause_text(error)) from error
    audits = (audit for table in result.tables.values() for audit in table.get("audit", ()))
    if causes := flags.explanations(audits, on_a_ladder=bool(loaded.studies[name].ladder)):
        warnings.warn(f"the audit flagged {name}. {'. '.join(causes)}", ReliabilityWarning, 2)
    elif loaded.studies[name].ladder and (advice := _advice(result)):
        warnings.warn(f"{name} has not settled: {'. '.join(advice)}", ReliabilityWarning, 2)
    return result


def _advice(result: Result) -> list[str]:
    """Return what a ladder says of the answers that have not settled."""
    texts = (text for table in result.tables.values() for text in table.get("advice", ()))
    return list(dict.fromkeys(filter(None, texts)))


def _read(campaign: Campaign, name: str) -> Result:
    """Return the study's result. A damaged file is marked, so that the next run makes it again."""
    try:
        return Result(campaign, name)
    except DamagedFile as damaged:
        disown(damaged.path)
        raise DispbootError(f"{damaged.path} {damaged.fault}; the same call remakes it") from None


@contextmanager
def _folder(out: _Path | None) -> Iterator[Path]:
    """Yield the results folder, which is `out` or else a temporary one.

    A temporary folder is deleted afterwards, unless a job failed. It then has the logs, and the
    finished work from which another call can resume.
    """
    if out is not None:
        if not isinstance(out, str | os.PathLike):
            raise DispbootError(f"out is the path of a folder; got {type(out).__name__}")
        if (folder := expanded(out).absolute()).exists() and not folder.is_dir():
            raise DispbootError(f"{out} is a file; out needs a folder")
        yield folder
        return
    folder, is_kept = Path(tempfile.mkdtemp(prefix="dispboot-")), False
    try:
        yield folder
    except DispbootError as error:
        if is_kept := (folder / "logs").is_dir():
            raise DispbootError(f"{error}\nto resume, give out={str(folder)!r}") from None
        raise
    finally:
        if not is_kept:
            shutil.rmtree(folder, ignore_errors=True)
