"""The jobs that draw a study's figures, from its tables."""

import math
from pathlib import Path

import pandas as pd

from dispboot import storage
from dispboot.analysis.convergence import VERDICT_COLUMNS
from dispboot.campaign.results import read_table
from dispboot.campaign.summary_jobs import Entries, studies_of
from dispboot.config.overlay import read_curve
from dispboot.config.study import Study
from dispboot.csvfile import write_csv
from dispboot.plots import boundary, trends, typeset
from dispboot.plots.labels import describe
from dispboot.plots.style import plain, save


def boundary_figure(out: Path, key: str, studies: Entries) -> None:
    study, *others = studies_of(studies)
    assert study.axes
    alike = [study, *(other for other in others if other.axes == study.axes)]
    regions: dict[str, pd.DataFrame] = {}
    for shown in alike:
        cases = read_table(out / shown.name / "boundary.csv").groupby("case", sort=False)
        for case, (label, rows) in zip(shown.cases, cases, strict=True):
            parts = [plain(shown.name)] if len(alike) > 1 else []
            sizes = describe(list(case.truncation), tuple(case.truncation.values()))
            named = shown.label(case.name, label)
            parts += [plain(named)] if named else [] if parts else [sizes]
            regions[", ".join(parts) + " " * list(regions).count(", ".join(parts))] = rows
    curves = {
        overlay.label or Path(overlay.file).stem: read_curve(Path(overlay.file), study.axes).rows
        for overlay in study.entry.overlay
    }
    almond = set(study.axes) == {"g0", "g2"} and not study.held and not study.entry.particles
    unfixed = not any(shown.held for shown in alike)
    figure = boundary.boundary_figure(study.axes, regions, curves, almond, unfixed)
    save(figure, out / key / "boundary")


def convergence(out: Path, key: str, studies: Entries) -> None:
    study, folder = studies_of(studies)[0], out / key
    bounds, case = read_table(folder / "bounds.csv"), study.cases[0]
    settings = [column for column in case.setting if bounds[column].nunique() > 1]
    named = ["name"] if bounds["name"].any() else []
    columns = ["goal", *settings, *named, *case.truncation, "value", "status", "audit"]
    table = bounds.sort_values(["goal", *settings], kind="stable")[[*columns, *VERDICT_COLUMNS]]
    write_csv(folder / "convergence.csv", table)

    parts = [table[columns], table[["goal", *settings, *VERDICT_COLUMNS]].drop_duplicates()]
    storage.write_text(folder / "convergence.md", "\n".join(map(typeset.markdown, parts)))
    storage.write_text(folder / "convergence.tex", "\n".join(map(typeset.latex, parts)))
    save(trends.convergence_figure(bounds, settings), folder / "convergence")


def scan_figure(out: Path, key: str, studies: Entries) -> None:
    study, *others = studies_of(studies)
    shown = [study, *(other for other in others if other.goals)]
    bounds = pd.concat(
        read_table(out / s.name / "bounds.csv").assign(method=s.entry.method) for s in shown
    )
    bounds = bounds.dropna(subset=study.scanned)
    figure = trends.scan_figure(bounds, study.scanned, ["method", *study.cases[0].setting])
    save(figure, out / key / "scan")


def analysis(out: Path, key: str, studies: Entries, kind: str) -> None:
    from dispboot.plots.analyses import write_analyses

    shown = studies_of(studies)
    solutions = {}
    for study in shown:
        for label, row in _analysed(study, out):
            notes = [study.name] if study is not shown[0] else []
            notes += filter(None, [study.label(row["name"], row["case"])])
            suffix = f" ({', '.join(notes)})" if notes else ""
            solutions[label + suffix] = out / study.name / row["solution"]
    write_analyses(solutions, [kind], shown[0].analysis_settings, out / shown[0].name)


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
