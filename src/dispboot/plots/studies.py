"""A study's figures, from its tables. Of several studies, the first is the one that is drawn."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from dispboot import storage
from dispboot.analysis.convergence import VERDICT_COLUMNS
from dispboot.analysis.outer.rows import BESIDE_COLUMNS
from dispboot.config.study import Study
from dispboot.csvfile import read_table, write_csv
from dispboot.plots import boundary, outer, outer_trends, trends, typeset
from dispboot.plots.labels import describe
from dispboot.plots.saving import save
from dispboot.plots.style import plain

# A study's table, by the stem of its file.
Tables = Callable[[Study, str], pd.DataFrame]


def tables_beside(shown: Sequence[Study], files: Sequence[str]) -> Tables:
    """From one file of each study."""
    folders = {study.name: Path(file).parent for study, file in zip(shown, files, strict=True)}
    return lambda study, stem: read_table(folders[study.name] / f"{stem}.csv")


def region_figure(alike: Sequence[Study], table: Tables) -> Figure:
    study = alike[0]
    assert study.axes
    regions: dict[str, pd.DataFrame] = {}
    polygons: dict[str, pd.DataFrame] = {}
    for shown in alike:
        cases = table(shown, "boundary").groupby("case", sort=False)
        beside = table(shown, "dual_boundary") if shown.has_dual else None
        for case, (label, rows) in zip(shown.cases, cases, strict=True):
            parts = [plain(shown.name)] if len(alike) > 1 else []
            sizes = describe(list(case.truncation), tuple(case.truncation.values()))
            named = shown.label(case.name, label)
            parts += [plain(named)] if named else [] if parts else [sizes]
            name = ", ".join(parts)
            while name in regions or name in polygons:
                name += " "
            (polygons if shown.is_outer else regions)[name] = rows
            if beside is not None:
                polygons[name] = beside[beside["case"] == label]
    curves = {label: curve.drawn for label, curve in study.overlays.items()}
    almond = set(study.axes) == {"g0", "g2"} and not study.held and not study.entry.particles
    unfixed = not any(shown.held for shown in alike)
    return boundary.boundary_figure(study.axes, regions, curves, almond, unfixed, polygons)


def write_convergence(study: Study, bounds_file: Path, stem: Path) -> None:
    bounds, case = read_table(bounds_file), study.cases[0]
    settings = _varied_settings(study, bounds)
    named = ["name"] if bounds["name"].any() else []
    columns = ["goal", *settings, *named, *case.truncation, "value", "status", "audit"]
    # `reason` is what tells of a loose outer bound beside an estimate.
    added = [*BESIDE_COLUMNS, "reason"] if study.has_dual else ["rigour"] * study.is_outer
    table = bounds.sort_values(["goal", *settings], kind="stable")
    write_csv(stem.with_suffix(".csv"), table[[*columns, *VERDICT_COLUMNS, *added]])

    parts = [table[columns + added], table[["goal", *settings, *VERDICT_COLUMNS]].drop_duplicates()]
    storage.write_text(stem.with_suffix(".md"), "\n".join(map(typeset.markdown, parts)))
    storage.write_text(stem.with_suffix(".tex"), "\n".join(map(typeset.latex, parts)))
    save(lambda: convergence_figure(study, bounds), stem)


def convergence_figure(study: Study, bounds: pd.DataFrame) -> Figure:
    return trends.convergence_figure(_marked(study, bounds), _varied_settings(study, bounds))


def _varied_settings(study: Study, bounds: pd.DataFrame) -> list[str]:
    return [column for column in study.cases[0].setting if bounds[column].nunique() > 1]


def scan_figure(shown: Sequence[Study], table: Tables) -> Figure:
    study = shown[0]
    bounds = pd.concat(_marked(s, table(s, "bounds")).assign(method=_kind(s)) for s in shown)
    bounds = bounds.dropna(subset=study.scanned)
    return trends.scan_figure(bounds, study.scanned, ["method", *study.cases[0].setting])


def _kind(study: Study) -> str:
    return f"{outer.NAME}: {study.name}" if study.is_outer else study.entry.method


def _marked(study: Study, bounds: pd.DataFrame) -> pd.DataFrame:
    return bounds.assign(**{outer_trends.IS_OUTER: study.is_outer})


def analysed_solutions(shown: Sequence[Study], out: Path) -> dict[str, Path]:
    """By their labels."""
    solutions = {}
    for study in shown:
        for label, row in _analysed(study, out):
            notes = [study.name] if study is not shown[0] else []
            notes += filter(None, [study.label(row["name"], row["case"])])
            suffix = f" ({', '.join(notes)})" if notes else ""
            solutions[label + suffix] = out / study.name / row["solution"]
    return solutions


def _analysed(study: Study, out: Path) -> list[tuple[str, pd.Series]]:
    """The optimal bounds, and in each case the boundary point nearest to each chosen angle."""
    chosen = []
    if study.goals:
        bounds = read_table(out / study.name / "bounds.csv").query("status == 'optimal'")
        chosen += [(row["goal"], row) for _, row in bounds.iterrows()]
    if angles := study.entry.analysis.points:
        points = read_table(out / study.name / "boundary.csv").query("status == 'optimal'")
        for _, rows in points.groupby("case", sort=False):
            for angle in angles:
                away = ((rows["theta"] - float(angle) + math.pi) % math.tau - math.pi).abs()
                row = rows.loc[away.idxmin()]
                chosen.append((f"theta {row['theta']:.4f}", row))
    return chosen
