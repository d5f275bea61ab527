"""Draw a study's figures from its tables, and choose the solutions that it analyses.

Where a function takes several studies, the figure belongs to the first, which is compared with the
others.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from dispboot.config.study import Study
from dispboot.figures import boundary, inner, outer_trends, steps, trends
from dispboot.figures.analyses import Wording
from dispboot.figures.labels import describe
from dispboot.figures.saving import save
from dispboot.figures.style import plain
from dispboot.figures.titles import held_lines, titled
from dispboot.ladder.climb import Climb, Decision
from dispboot.ladder.tables import write_steps
from dispboot.methods.problem import Side
from dispboot.physics.observables import G0, G2
from dispboot.tables.csvfile import read_table
from dispboot.tables.study import write_convergence
from dispboot.tables.verdicts import SIZE_COLUMNS

# Such a function returns a table of a study, given the stem of its file.
Tables = Callable[[Study, str], pd.DataFrame]
# These are the stems of the tables of the polygons that stand beside a boundary.
_POLYGONS = {Side.OUTER: "dual_boundary", Side.INNER: "inner_boundary"}


def tables_in(out: Path) -> Tables:
    """Return a function that reads the studies' tables from the results folder `out`."""
    return lambda study, stem: read_table(out / study.name / f"{stem}.csv")


def region_figure(alike: Sequence[Study], table: Tables) -> Figure:
    """Draw the allowed region of every case of these studies, which have the same axes."""
    study = alike[0]
    assert study.axes
    drawn: dict[Side, dict[str, pd.DataFrame]] = {side: {} for side in Side}
    for shown in alike:
        cases = table(shown, "boundary").groupby("case", sort=False)
        beside = {side: table(shown, _POLYGONS[side]) for side in list(shown.sides)[1:]}
        for case, (label, rows) in zip(shown.cases, cases, strict=True):
            parts = [plain(shown.name)] if len(alike) > 1 else []
            sizes = describe(list(case.truncation), tuple(rows[list(case.truncation)].iloc[0]))
            named = shown.label(case.name, label)
            parts += [plain(named)] if named else [] if parts else [sizes]
            name = ", ".join(parts)
            # Equal labels would be one key, so a space that cannot be seen tells them apart.
            while any(name in own for own in drawn.values()):
                name += " "
            drawn[shown.side][name] = rows
            for side, polygons in beside.items():
                drawn[side][name] = polygons[polygons["case"] == label]
    curves = {label: curve.drawn for label, curve in study.overlays.items()}
    # The published tips are those of the plain region of g0 and g2. A region holds the free theory
    # if no value is held.
    almond = set(study.axes) == {G0, G2} and not study.has_conditions and not study.entry.particles
    unfixed = not any(shown.has_conditions for shown in alike)
    regions, bounds = drawn[Side.ESTIMATE], (drawn[Side.OUTER], drawn[Side.INNER])
    figure = boundary.boundary_figure(study.axes, regions, curves, almond, unfixed, *bounds)
    return titled(figure, held_lines(alike))


def save_convergence(study: Study, bounds_file: Path, stem: Path) -> None:
    """Write the tables and the figure of each bound against its truncation."""
    write_convergence(study, bounds := read_table(bounds_file), stem)
    save(lambda: convergence_figure(study, bounds), stem)


def convergence_figure(study: Study, bounds: pd.DataFrame) -> Figure:
    figure = trends.convergence_figure(_marked(study, bounds), study.varied)
    return titled(figure, held_lines([study]))


def save_steps(climb: Climb, last: Decision, stem: Path) -> None:
    """Write the tables and the figure of the steps of a ladder, up to its `last` decision."""
    study, taken = climb.study, write_steps(climb, last, stem)
    bounds = read_table(stem.with_name("bounds.csv")) if study.goals else None
    save(lambda: ladder_figure(study, taken, bounds), stem)


def ladder_figure(study: Study, taken: pd.DataFrame, bounds: pd.DataFrame | None) -> Figure:
    assert study.ladder
    answers = pd.DataFrame() if bounds is None else bounds
    figure = steps.steps_figure(taken, answers, study.varied, study.ladder.accuracy)
    return titled(figure, held_lines([study]))


def scan_figure(shown: Sequence[Study], table: Tables) -> Figure:
    """Draw the bounds of these studies against each setting that the first scans."""
    study = shown[0]
    bounds = pd.concat(_marked(s, table(s, "bounds")).assign(method=_kind(s)) for s in shown)
    bounds = bounds.dropna(subset=study.scanned)
    figure = trends.scan_figure(bounds, study.scanned, ["method", *study.cases[0].setting])
    return titled(figure, held_lines(shown))


def _kind(study: Study) -> str:
    """Return what a scan's legend calls a study: its method, or the side and name of a bound."""
    return study.entry.method if study.estimates else f"{study.side.value}: {study.name}"


def _marked(study: Study, bounds: pd.DataFrame) -> pd.DataFrame:
    """Return the bounds with the columns that say which side their values are on.

    A ladder's answers lose their sizes, since they are one curve whatever size each took.
    """
    sizes = [size for size in SIZE_COLUMNS if study.ladder and size not in study.varied]
    bounds = bounds.assign(**dict.fromkeys(sizes, math.nan))
    marks = {
        outer_trends.IS_OUTER: study.side is Side.OUTER,
        inner.IS_UNHELD: not study.has_conditions,
    }
    return bounds.assign(**marks, **{inner.IS_INNER: study.side is Side.INNER})


def analysed_solutions(shown: Sequence[Study], out: Path) -> tuple[dict[str, Path], Wording]:
    """Return the files of the solutions that are analysed, and the wording of their figures.

    The files are by the labels that the solutions have in the tables of the analyses.
    """
    files, names = {}, {}
    for study in shown:
        for label, name, row in _analysed(study, out):
            notes = [study.name] if study is not shown[0] else []
            notes += filter(None, [study.label(row["name"], row["case"])])
            suffix = f" ({', '.join(notes)})" if notes else ""
            files[label + suffix] = out / study.name / row["solution"]
            names[label + suffix] = name + suffix
    return files, Wording(names, held_lines(shown))


def _analysed(study: Study, out: Path) -> list[tuple[str, str, pd.Series]]:
    """Return the label, the name in a legend and the row of each analysed solution of a study.

    These are the optimal bounds and, in each case, the boundary point nearest to each chosen angle.
    An inner bound beside an estimate adds its own amplitudes.
    """
    chosen, folder = [], out / study.name
    if study.goals:
        for _, row in read_table(folder / "bounds.csv").iterrows():
            if row["status"] == "optimal":
                chosen.append((row["goal"], row["goal"], row))
            if study.has_inner_beside and row["inner_status"] == "optimal":
                own = pd.Series({**row, "solution": row["inner_solution"]})
                chosen.append((f"{row['goal']}, inner", f"{row['goal']}, inner", own))
    tables = {"boundary": ""} | (
        {_POLYGONS[Side.INNER]: ", inner"} if study.has_inner_beside else {}
    )
    for stem, side in tables.items() if study.entry.analysis.points else ():
        points = read_table(folder / f"{stem}.csv").query("status == 'optimal'")
        for (_, rows), angle in product(
            points.groupby("case", sort=False), study.entry.analysis.points
        ):
            away = ((rows["theta"] - float(angle) + math.pi) % math.tau - math.pi).abs()
            row = rows.loc[away.idxmin()]
            place = ", ".join(f"{axis} = {row[axis.name]:.4g}" for axis in study.axes or ())
            chosen.append((f"theta {row['theta']:.4f}{side}", place + side, row))
    return chosen
