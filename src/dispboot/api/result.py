"""What `solve` returns. docs/api.md describes its use."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from dispboot.amplitudes.amplitude import Amplitude, audited_amplitude
from dispboot.api.figures import Figures
from dispboot.campaign import stages
from dispboot.campaign.campaign import Campaign
from dispboot.config.questions import Vocabulary
from dispboot.errors import DispbootError, Refusal
from dispboot.figures.studies import analysed_solutions
from dispboot.report.summary import summary_of
from dispboot.solving.record import read_record
from dispboot.solving.shares import solution_files
from dispboot.tables.csvfile import read_table


class Result:
    """One study's results. Get one from `solve`. It is all in memory, and outlives the files."""

    def __init__(self, campaign: Campaign, name: str) -> None:
        shown, folder = campaign.compared(name), campaign.out / name
        self._study = study = shown[0]
        tables = {own.name: _read_tables(campaign, own.name) for own in shown}
        self._tables = tables[name]
        # The caller may edit these, and still get the right amplitudes and figures.
        self._own = {stem: table.copy() for stem, table in self._tables.items()}
        solved = campaign.files(*(own for own in stages.SOLVES if not own.is_scratch), study=name)
        read = cache(read_record)  # Those that are analysed are among them.
        self._records = {
            path.relative_to(folder).as_posix(): read(path) for path in solution_files(solved)
        }
        compared = [own for own in shown if own.estimates] if study.entry.analyse else []
        analysed = analysed_solutions(compared, campaign.out)
        records = {label: read(path) for label, path in analysed.items()}
        self._figures = Figures(
            [file.stem for file in _summaries(campaign, name, ".png")], shown, tables, records
        )
        self._summary = summary_of(study, _summaries(campaign, name, ".csv"))

    def __repr__(self) -> str:
        return "\n".join(self._summary.lines())

    def _repr_html_(self) -> str:
        return self._summary.html()

    @property
    def bounds(self) -> pd.DataFrame:
        """bounds.csv. It is empty if the study has no goals."""
        return self._own.get("bounds", pd.DataFrame())

    @property
    def boundary(self) -> pd.DataFrame:
        """boundary.csv. It is empty if the study has no boundary."""
        return self._own.get("boundary", pd.DataFrame())

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """Each CSV file of the study, by its stem."""
        return self._own

    @property
    def figures(self) -> Mapping[str, Figure]:
        """Each figure of the study, by the stem of its file."""
        return self._figures

    def amplitude(self, which: str | int | pd.Series, /, **columns: Any) -> Amplitude:
        """Of a goal, of the point with this index in `boundary`, or of a row of either table.

        If a goal has several cases, `columns` pick one: `amplitude("max g0", lmax=16)`.
        A `ReliabilityWarning` says so if the audit flagged it.
        """
        if not self._study.estimates:
            raise DispbootError(
                f"method {self._study.entry.method} finds no amplitudes: "
                "use another method, with dual: true"
            )
        rows, what = self._rows(which)
        row = _one_of(rows, columns, what)
        record = self._records[row["solution"]]
        # Only the table knows of an estimate that is past its outer bound.
        audit = record.audit | {"audit": row["audit"]}
        return audited_amplitude(replace(record, audit=audit), what)

    def _rows(self, which: object) -> tuple[pd.DataFrame, str]:
        """With what a message calls them."""
        bounds, points = (self._tables.get(s, pd.DataFrame()) for s in ("bounds", "boundary"))
        if isinstance(which, str):
            goal = self._goal(which)
            return bounds[bounds["goal"] == goal], goal
        if isinstance(which, Integral) and not isinstance(which, bool):
            if not -len(points) <= int(which) < len(points):
                raise DispbootError(f"no boundary point {which}: this study has {len(points)}")
            return points.iloc[[int(which)]], f"boundary point {which}"
        if isinstance(which, pd.Series) and (file := which.get("solution")) in self._records:
            rows = bounds if "goal" in which else points
            return rows[rows["solution"] == file].head(1), file
        raise DispbootError(
            "an amplitude is picked by a goal, the index of a boundary point, "
            "or a whole row of this result's bounds or boundary"
        )

    def _goal(self, text: str) -> str:
        """As the table has it, however it is spelt here."""
        words, goals = Vocabulary([self._study.cases[0].problem.theory]), self._study.goals
        for goal in goals:
            words.quantity(goal.quantity.name, "")
        try:
            if (goal := words.goal(text.strip())) in goals:
                return str(goal)
        except Refusal as refusal:
            raise DispbootError(refusal.cause) from None
        listed = ", ".join(map(str, goals)) or "none"
        raise DispbootError(f"no goal {goal}; this study has {listed}")


def _read_tables(campaign: Campaign, name: str) -> dict[str, pd.DataFrame]:
    return {file.stem: read_table(file) for file in _summaries(campaign, name, ".csv")}


def _summaries(campaign: Campaign, name: str, suffix: str) -> list[Path]:
    return [file for file in campaign.files(*stages.SUMMARIES, study=name) if file.suffix == suffix]


def _one_of(rows: pd.DataFrame, columns: Mapping[str, Any], what: str) -> pd.Series:
    chosen = rows
    for column, value in columns.items():
        if column not in rows:
            raise DispbootError(f"the table has no column {column!r}")
        chosen = chosen[chosen[column] == (value if isinstance(value, str) else float(value))]
    if len(chosen) == 1:
        return chosen.iloc[0]
    cases = "; ".join(filter(None, (chosen if len(chosen) else rows)["case"])) or "one case"
    found = "several cases" if len(chosen) else "no such case"
    raise DispbootError(
        f"{what} has {found}: pick one by its columns, such as lmax={rows['lmax'].iloc[-1]}. "
        f"It has {cases}"
    )
