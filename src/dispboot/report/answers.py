"""A study's answers as the report shows them first: a line for each region, goal and setting.

A line has a cell for each side and a verdict. Its numbers are those of table.tex (`tables.best`).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from dispboot.audit import flags
from dispboot.config.case import setting_text
from dispboot.config.study import Study
from dispboot.methods.problem import Side
from dispboot.physics.goals import Goal
from dispboot.report import verdicts
from dispboot.report.question import goal_words
from dispboot.report.sentences import area_of
from dispboot.report.verdicts import Tone, Verdict
from dispboot.solvers.program import Status
from dispboot.tables.best import Best, best_of, grouped
from dispboot.tables.cells import distance_text, gap_text
from dispboot.tables.csvfile import read_table
from dispboot.tables.outer import CERTIFIED, NEGLIGIBLE
from dispboot.tables.paper import POLYGONS, SIDES
from dispboot.tables.ranges import range_rows
from dispboot.tables.rows import Row


@dataclass(frozen=True)
class Cell:
    """A number or a status, with a note below it. A `doubt` is a word that also colours it."""

    text: str
    note: str = ""
    doubt: str = ""


@dataclass(frozen=True)
class Answer:
    """One line of the table of answers. `cells` are in the order of `sides_of` its study."""

    asked: str
    case: str
    cells: Sequence[Cell]
    verdict: Verdict
    flags: Sequence[str]


def sides_of(study: Study) -> list[Side]:
    """Return the sides that a study computes, from the inside to the outside."""
    return [side for side in SIDES if side in study.sides]


def answers_of(study: Study, files: Mapping[str, Path]) -> Iterator[Answer]:
    """Yield the answers in a study's files, which are by name. After a failure some are missing.

    A study without goals has the ends of its region's axes in their place.
    """
    tables = {side: _rows(files.get(f"{stem}.csv")) for stem, side in POLYGONS.items()}
    tables[study.side] = _rows(files.get("boundary.csv"))
    for case in dict.fromkeys(row["case"] for row in tables[study.side]):
        of_case = {s: [row for row in tables[s] if row["case"] == case] for s in sides_of(study)}
        yield _region(study, of_case)
    if study.goals:
        yield from (_goal(study, own) for own in grouped(study, _rows(files.get("bounds.csv"))))
    elif study.axes:
        for own in grouped(study, range_rows(study.axes, study.side, tables)):
            goal = Goal.named(own[0]["goal"])
            # The free theory has no couplings, so their smallest value says nothing.
            if goal.sign > 0 or study.has_conditions or not goal.quantity.is_never_negative:
                yield _goal(study, own)


def _rows(table: Path | None) -> list[Row]:
    records = read_table(table).to_dict("records") if table and table.is_file() else []
    return [{str(column): value for column, value in row.items()} for row in records]


def _goal(study: Study, rows: Sequence[Row]) -> Answer:
    """Return the answer to one goal at one setting, from its rows of all truncations."""
    best = {side: best_of(study, side, rows) for side in sides_of(study)}
    own, goal = best[study.side], Goal.named(rows[0]["goal"])
    raised = list(dict.fromkeys(flag for number in best.values() for flag in number.flags))
    if own.is_number:
        missing = sum(row["status"] != Status.OPTIMAL for row in rows)
        verdict = verdicts.on_a_number(study, own.row, raised).adding(
            f"{missing} of {len(rows)} truncations gave no value." if missing else "",
            "The region may reach further, between its points." if own.has_slack else "",
        )
    else:
        statuses = {side: number.text for side, number in best.items()}
        raised += [flag for flag in flags.flags_in(own.row["audit"]) if flag not in raised]
        verdict = verdicts.on_no_number(study, statuses, own.row)
        verdict = verdict.adding(f"It is flagged: {', '.join(raised)}." if raised else "")
    case = ", ".join(setting_text(column, rows[0][column]) for column in study.varied)
    cells = [_number(side, number, verdict) for side, number in best.items()]
    return Answer(goal_words(goal), case, cells, verdict.adding(_bracket(goal, best)), raised)


def _number(side: Side, best: Best, verdict: Verdict) -> Cell:
    if not best.is_number:
        return Cell("none", best.text)
    doubt = "flagged" if best.flags else "loose" if best.is_loose else ""
    note = _rigour([best.rigour]) if side is Side.OUTER else ""
    return Cell(best.text, note, doubt or _doubt_of(side, verdict))


def _doubt_of(side: Side, verdict: Verdict) -> str:
    """Return the word that an estimate bears for its verdict. A bound holds without settling."""
    is_doubted = side is Side.ESTIMATE and verdict.tone in (Tone.UNSETTLED, Tone.FLAGGED)
    return verdict.word.lower() if is_doubted else ""


def _rigour(words: Sequence[str]) -> str:
    return "proved" if set(words) == {CERTIFIED} else "not proved"


def _bracket(goal: Goal, best: Mapping[Side, Best]) -> str:
    """Return a sentence on the distance between the two bounds, or "" unless both are sound."""
    bounds = [best[side] for side in (Side.INNER, Side.OUTER) if side in best]
    if sum(own.is_number and not own.flags for own in bounds) < 2:
        return ""
    inner, outer = (float(own.text) for own in bounds)
    gap = abs(outer - inner) / max(abs(outer), NEGLIGIBLE * goal.quantity.unit)
    return f"The bracket's width is {distance_text(gap, outer - inner)}."


def _region(study: Study, tables: Mapping[Side, Sequence[Row]]) -> Answer:
    """Return the answer on the region of one case, from the rows of each side's table."""
    assert study.axes
    rows = tables[study.side]
    solved = {s: [r for r in own if r["status"] == Status.OPTIMAL] for s, own in tables.items()}
    audits = (row["audit"] for own in solved.values() for row in own)
    raised = [flag for flag in flags.raised_by(audits) if flag != flags.LOOSE_BOUND]
    failures = {side: _failure(own) for side, own in tables.items()}
    if points := solved[study.side]:
        verdict = verdicts.on_a_number(study, points[0], raised)
        if missing := len(rows) - len(points):
            reason = f"{missing} of its solves gave no point ({failures[study.side]})."
            is_clean = verdict.tone in (Tone.SOUND, Tone.PLAIN)
            verdict = (Verdict("Incomplete", Tone.UNSETTLED) if is_clean else verdict).adding(
                reason
            )
    else:
        telling = next((row for row in rows if row["status"] == failures[study.side]), rows[0])
        verdict = verdicts.on_no_number(study, failures, telling)
    whole = area_of(solved.get(Side.OUTER, []), study.axes)
    cells = []
    for side, own in solved.items():
        share = area_of(own, study.axes) / whole if whole else 0.0
        cells.append(_shape(side, own, share, verdict) if own else Cell("none", failures[side]))
    case = study.label(rows[0]["name"], rows[0]["case"])
    return Answer("region of {} and {}".format(*study.axes), case, cells, verdict, raised)


def _failure(rows: Sequence[Row]) -> str:
    """Return the status that says best why a table lacks points."""
    statuses = [row["status"] for row in rows if row["status"] != Status.OPTIMAL]
    return min(statuses, key=lambda own: own == Status.SKIPPED, default=str(Status.FAILED))


def _shape(side: Side, rows: Sequence[Row], share: float, verdict: Verdict) -> Cell:
    """Return the cell of one side's solved points, which enclose a `share` of the outer polygon."""
    marked = [own for row in rows if (own := flags.flags_in(row["audit"]))]
    is_loose = all(own == [flags.LOOSE_BOUND] for own in marked)
    doubt = f"{len(marked)} {'loose' if is_loose else 'flagged'}" if marked else ""
    if side is Side.OUTER:
        return Cell(f"{len(rows)} corners", _rigour([row["rigour"] for row in rows]), doubt)
    notes = [f"{share:.1%} of the outer area"] if share else []
    if errors := [row["error"] for row in rows if row.get("error", 0) > 0]:
        notes.insert(0, f"± {gap_text(max(errors))} of the axes' ranges")
    return Cell(f"{len(rows)} points", ", ".join(notes), doubt or _doubt_of(side, verdict))
