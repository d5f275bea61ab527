"""The `Result` that `solve` returns. docs/api.md describes its use."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from dispboot.amplitudes.amplitude import Amplitude
from dispboot.amplitudes.opening import audited_amplitude
from dispboot.api.figures import Figures
from dispboot.audit import flags
from dispboot.campaign import stages
from dispboot.campaign.campaign import Campaign
from dispboot.config.questions import Vocabulary
from dispboot.errors import DispbootError, Refusal
from dispboot.figures.studies import analysed_solutions
from dispboot.methods.problem import Side
from dispboot.report.summary import summary_of
from dispboot.solving.record import read_record
from dispboot.solving.shares import solution_files
from dispboot.tables.cells import is_crossed
from dispboot.tables.csvfile import read_table
from dispboot.tables.rows import is_inner


class Result:
    """The results of one study, from `solve`. They are all in memory, and outlive their files."""

    def __init__(self, campaign: Campaign, name: str) -> None:
        shown, folder = campaign.compared(name), campaign.out / name
        self._study = study = shown[0]
        tables = {own.name: _read_tables(campaign, own.name) for own in shown}
        self._tables = tables[name]
        # The caller gets copies, so that editing them changes neither amplitudes nor figures.
        self._own = {stem: table.copy() for stem, table in self._tables.items()}
        solving = [own for own in (*stages.SOLVES, *stages.REACHES) if not own.is_scratch]
        jobs = (job for job in campaign.known_jobs() if job.stage in solving and job.study == name)
        solved = [file for job in jobs for file in job.files]
        # The study's analysed solutions are among its records, and are read only once.
        read = cache(read_record)
        self._records = {
            path.relative_to(folder).as_posix(): read(path) for path in solution_files(solved)
        }
        compared = [own for own in shown if own.has_amplitudes] if study.entry.analyse else []
        analysed, wording = analysed_solutions(compared, campaign.out)
        records = {label: read(path) for label, path in analysed.items()}
        stems = [file.stem for file in _summaries(campaign, name, ".png")]
        self._figures = Figures(stems, shown, tables, records, wording)
        self._summary = summary_of(study, _summaries(campaign, name, ".csv"))

    def __repr__(self) -> str:
        return "\n".join(self._summary.lines())

    def _repr_html_(self) -> str:
        return self._summary.html()

    @property
    def bounds(self) -> pd.DataFrame:
        """The table bounds.csv, which is empty if the study has no goals."""
        return self._own.get("bounds", pd.DataFrame())

    @property
    def boundary(self) -> pd.DataFrame:
        """The table boundary.csv, which is empty if the study has no boundary."""
        return self._own.get("boundary", pd.DataFrame())

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The study's tables, by the stems of their CSV files."""
        return self._own

    @property
    def figures(self) -> Mapping[str, Figure]:
        """The study's figures, by the stems of their files."""
        return self._figures

    def amplitude(
        self, which: str | int | pd.Series, /, *, side: str | None = None, **columns: Any
    ) -> Amplitude:
        """Return the extremal amplitude of a bound or of a boundary point.

        `which` is a goal, the index of a point in `boundary`, or a row of either table. If a goal
        has several cases, `columns` pick one, as in `amplitude("max g0", lmax=16)`. A
        `ReliabilityWarning` is issued if the audit flagged the solution.

        `side="inner"` picks the amplitude of the inner bound that stands beside an estimate. An
        index then counts the rows of the table `inner_boundary`.
        """
        if not self._study.has_amplitudes:
            raise DispbootError(
                f"method {self._study.entry.method} finds no amplitudes: "
                "use another method, with dual: true"
            )
        is_beside = self._is_beside(side)
        rows, what = self._rows(which, "inner_boundary" if is_beside else "boundary")
        row = _one_of(rows, columns, what)
        if is_beside and "inner_solution" in row:
            if not row["inner_solution"]:
                raise DispbootError(f"{what} has no inner bound: {row['reason'] or row['status']}")
            record = self._records[row["inner_solution"]]
            crossed = {"audit": flags.CROSSED} if is_crossed(row["audit"]) else {}
            return audited_amplitude(replace(record, audit=record.audit | crossed), what)
        record = self._records[row["solution"]]
        # The table's flags replace the solution's, since only the table knows whether an estimate
        # lies past its outer bound.
        audit = record.audit | {"audit": row["audit"]}
        return audited_amplitude(replace(record, audit=audit), what)

    def _is_beside(self, side: str | None) -> bool:
        """Tell whether the argument `side` asks for the inner bound beside an estimate."""
        if side == "estimate" and self._study.estimates:
            return False
        if side not in (None, "inner"):
            estimate = " or 'estimate'" * bool(self._study.estimates)
            raise DispbootError(f"side is 'inner'{estimate}, or is left out; got {side!r}")
        if side and Side.INNER not in self._study.sides:
            raise DispbootError("this study has no inner bound: give it inner: true")
        return bool(side and self._study.estimates)

    def _rows(self, which: object, of_points: str) -> tuple[pd.DataFrame, str]:
        """Return the rows that the argument of `amplitude` picks, and their name for messages.

        An index counts the rows of the table with the stem `of_points`.
        """
        bounds, points = (self._tables.get(s, pd.DataFrame()) for s in ("bounds", of_points))
        if isinstance(which, str):
            goal = self._goal(which)
            return bounds[bounds["goal"] == goal], goal
        if isinstance(which, Integral) and not isinstance(which, bool):
            if not -len(points) <= int(which) < len(points):
                raise DispbootError(f"no boundary point {which}: this study has {len(points)}")
            return points.iloc[[int(which)]], f"boundary point {which}"
        if isinstance(which, pd.Series) and (file := which.get("solution")) in self._records:
            is_reached = self._study.estimates and is_inner(which.to_dict())
            stem = "bounds" if "goal" in which else "inner_boundary" if is_reached else "boundary"
            rows = self._tables[stem]
            return rows[rows["solution"] == file].head(1), file
        raise DispbootError(
            "an amplitude is picked by a goal, the index of a boundary point, "
            "or a whole row of this result's bounds or boundary"
        )

    def _goal(self, text: str) -> str:
        """Return a goal of the study as its table spells it, however `text` does."""
        words, goals = Vocabulary([self._study.cases[0].problem.theory]), self._study.goals
        # The vocabulary keeps the first spelling of a combination, so it reads the study's own
        # first.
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
    """Return the study's tables or figures: its result files that have this suffix."""
    return [file for file in campaign.files(*stages.SUMMARIES, study=name) if file.suffix == suffix]


def _one_of(rows: pd.DataFrame, columns: Mapping[str, Any], what: str) -> pd.Series:
    """Return the one row that has these values in its `columns`. Errors call the rows `what`."""
    chosen = rows
    for column, value in columns.items():
        if column not in rows:
            raise DispbootError(f"the table has no column {column!r}")
        chosen = chosen[chosen[column] == (value if isinstance(value, str) else float(value))]
    if len(chosen) == 1:
        return chosen.iloc[0]
    cases = "; ".join(filter(None, (chosen if len(chosen) else rows)["case"])) or "one case"
    found = "several cases" if len(chosen) else "no such case"
    size = "lmax" if rows["lmax"].notna().any() else "nmax"
    raise DispbootError(
        f"{what} has {found}: pick one by its columns, such as {size}={rows[size].iloc[-1]}. "
        f"It has {cases}"
    )
