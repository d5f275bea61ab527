"""Summarise a study in a few lines, for the end of a run or for a result in a notebook."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from pathlib import Path

from dispboot.config.study import Study
from dispboot.report.sentences import bounds_rows, flag_lines, sweep_lines, verdict_lines
from dispboot.units import aligned

_COLUMNS = ["goal", "name", "case", "value", "inner", "dual", "dual_gap", "status", "audit"]
_COLUMNS += ["rigour", "verdict", "reason"]
# A summary shows at most this many bounds, and as many verdicts, so that it stays short.
_MOST_ROWS = 24


@dataclass(frozen=True)
class Summary:
    """A table of a study's bounds, and the notes that follow it."""

    table: list[list[str]]  # the header and the rows of the bounds, or nothing
    notes: list[str]

    def lines(self) -> list[str]:
        return aligned(self.table).splitlines() + self.notes

    def html(self) -> str:
        rows = (
            "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
            for index, row in enumerate(self.table)
            for tag in ["td" if index else "th"]
        )
        table = "".join(f"<tr>{row}</tr>" for row in rows)
        notes = "".join(f"<div>{escape(note)}</div>" for note in self.notes)
        return f"<table>{table}</table>{notes}" if table else notes


def summary_of(study: Study, files: Iterable[Path]) -> Summary:
    """Return the summary of a study from its result files. Missing ones are passed over."""
    named = {file.name: file for file in files}
    bounds, boundary = named.get("bounds.csv"), named.get("boundary.csv")
    table = bounds_rows(bounds, _COLUMNS)
    verdicts = verdict_lines(bounds, list(study.cases[0].setting))
    notes = [*_more(len(table) - 1), *verdicts[:_MOST_ROWS], *_more(len(verdicts))]
    notes += _key(table[0] if table and study.ladder else [])
    notes += sweep_lines(boundary) + flag_lines(bounds, boundary)
    return Summary(table[: _MOST_ROWS + 1], notes + (study.reading_lines if table or notes else []))


def _key(header: list[str]) -> list[str]:
    """Return a line that says what the columns of the bounds in this header mean."""
    meanings = {"inner": "the inner bound, which an amplitude reaches", "dual": "the outer bound"}
    parts = [f"“{name}” is {text}" for name, text in meanings.items() if name in header]
    return ["; ".join(parts)] if parts else []


def _more(count: int) -> list[str]:
    """Return a line that says how many of `count` rows were left out, if any were."""
    return [f"and {count - _MOST_ROWS} more in bounds.csv"] if count > _MOST_ROWS else []
