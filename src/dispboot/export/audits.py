"""All the flags of a stored solution: those of its own audit, and those of its study's tables.

A solution's file has only the former. The tables add what follows from comparing it with others,
such as that it lies past its outer bound.
"""

import csv
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from dispboot.audit import flags

_TABLES = ("bounds.csv", "boundary.csv", "inner_boundary.csv", "convergence.csv")
# A study keeps its amplitudes in these folders.
_FOLDERS = ("solutions", "inner")


def all_flags(solution: Path, audit: str) -> str:
    """Return the `audit` column of a solution's own file, with any further flags from beside it."""
    return flags.joined(flags.raised_by([audit, *_tabulated(solution.resolve())]))


def _tabulated(solution: Path) -> Iterator[str]:
    """Yield the `audit` of each row that names the solution, if it still lies in its study."""
    for study in (folder.parent for folder in solution.parents if folder.name in _FOLDERS):
        name = solution.relative_to(study).as_posix()
        for table in _TABLES:
            with (
                suppress(OSError, ValueError, csv.Error),
                (study / table).open(encoding="utf-8", newline="") as file,
            ):
                rows = (row for row in csv.DictReader(file) if row.get("solution") == name)
                yield from (row.get("audit") or "" for row in rows)
