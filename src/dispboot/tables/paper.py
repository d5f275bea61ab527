"""Write table.tex, a short LaTeX table of a study's results that is fit for a paper.

It has a row for each goal and setting, and a column for each side. `best` chooses the numbers, and
`footnotes` qualifies them. A study without goals gets the `ranges` of its boundary's axes.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path

import pandas as pd

from dispboot import storage
from dispboot.config.study import Study
from dispboot.methods.problem import Side
from dispboot.physics.goals import Goal
from dispboot.tables.best import Best, best_of, grouped
from dispboot.tables.csvfile import read_table
from dispboot.tables.footnotes import Footnotes
from dispboot.tables.headings import goal_tex, heading, number_tex
from dispboot.tables.latex import latex_text
from dispboot.tables.ranges import range_rows
from dispboot.tables.rows import Row

# A table has its sides in this order. The polygons beside a boundary have these stems of files.
SIDES = (Side.INNER, Side.ESTIMATE, Side.OUTER)
POLYGONS = {"dual_boundary": Side.OUTER, "inner_boundary": Side.INNER}
# With more columns than this, the table gets smaller type to fit the text of LaTeX's `article`.
_MOST_COLUMNS_IN_FULL_SIZE = 5
# An order of subtraction is shown as a fraction, whose denominator is at most this.
_LARGEST_DENOMINATOR = 1024


def write_paper_table(study: Study, tables: Iterable[Path], output: Path) -> None:
    """Write the table from the study's bounds.csv, or else from those of its boundary."""
    rows = {table.stem: read_table(table).to_dict("records") for table in tables}
    if study.goals:
        storage.write_text(output, paper_table(study, rows["bounds"]))
        return
    assert study.axes
    sides = {POLYGONS.get(stem, study.side): own for stem, own in rows.items()}
    storage.write_text(output, paper_table(study, range_rows(study.axes, study.side, sides)))


def paper_table(study: Study, rows: Iterable[Row]) -> str:
    """Return the LaTeX of the table, from rows in the form of bounds.csv."""
    groups, varied = grouped(study, rows), study.varied
    sides = [side for side in SIDES if side in study.sides]
    columns = {side: [best_of(study, side, own) for own in groups] for side in sides}
    notes = Footnotes(study, columns)
    header = ["", *map(heading, varied), *(side.value for side in sides)]
    is_crowded = len(header) > _MOST_COLUMNS_IN_FULL_SIZE
    body = [
        [
            goal_tex(Goal.named(first["goal"]), is_crowded),
            *(_setting(column, first[column]) for column in varied),
            *(_cell(columns[s][i], s, notes) for s in sides),
        ]
        for i, (first, *_) in enumerate(groups)
    ]
    comment = f"% The results of the dispboot study {latex_text(study.name)}. It needs no package."
    table = "\n".join(_tabular(header, body, notes.lines()))
    if is_crowded:
        table = rf"{{\footnotesize\setlength{{\tabcolsep}}{{2pt}}{table}}}"
    return f"{comment}\n{table}\n"


def _tabular(header: list[str], body: Sequence[list[str]], notes: Iterable[str]) -> list[str]:
    """Return the lines of a tabular as wide as the text, with the notes in its last row."""
    count = len(header)
    return [
        rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}l{'c' * (count - 1)}@{{}}}}",
        r"\hline\hline",
        " & ".join(header) + r"\rule{0pt}{2.6ex} \\[0.4ex]",
        r"\hline\noalign{\smallskip}",
        *(" & ".join(row) + r" \\[0.4ex]" for row in body),
        r"\hline\hline\noalign{\smallskip}",
        # The box has no width, or the last column would take up all the spare room.
        rf"\multicolumn{{{count}}}{{@{{}}l}}{{\makebox[0pt][l]{{\parbox[t]{{\linewidth}}{{%",
        r"\footnotesize\raggedright",
        *(rf"{note}\par" for note in notes),
        "}}}",
        r"\end{tabular*}",
    ]


def _cell(best: Best, side: Side, notes: Footnotes) -> str:
    if not best.is_number:
        return latex_text(best.text)
    number = r"\pm".join(map(number_tex, best.text.split(" ± ")))
    marks = ",".join(notes.marks(side, best))
    return f"${number}$" + (rf"\,\textsuperscript{{{marks}}}" if marks else "")


def _setting(column: str, value: str | float) -> str:
    if isinstance(value, str):
        return latex_text(value)
    if pd.isna(value):
        return "--"
    if column == "order":
        return f"${Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)}$"
    return f"${number_tex(f'{value:.12g}')}$"
