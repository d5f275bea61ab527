"""A flagged number never looks like a sound one: in a figure, a table, the report or Python."""

import shutil
import warnings
from dataclasses import replace

import h5py
import numpy as np
import pandas as pd
import pytest
from commands import DISPBOOT, STORED, rows, run, write_config
from stored_solutions import extreme, scaled, stored

from dispboot import ReliabilityWarning, open_solution
from dispboot.config.settings import AnalysisSettings
from dispboot.figures import analyses
from dispboot.figures.boundary import boundary_figure
from dispboot.figures.trends import convergence_figure, scan_figure
from dispboot.identity import stamp
from dispboot.physics.goals import names_of
from dispboot.physics.observables import G0, G2, Coupling
from dispboot.solving.record import read_record
from dispboot.tables.typeset import latex, markdown

RELEASED = STORED / "release-0.1"
BOUNDS = pd.DataFrame(
    {
        "goal": "min g0",
        "kmax": [4, 6, 8, 10],
        "order": [0.25, 0.5, 1, 2],
        "value": [-6.0, -6.5, -7.5, np.nan],
        "status": ["optimal"] * 3 + ["inaccurate"],
        "audit": ["ok", "ok", "loose tail", "inaccurate"],
    }
)
SIZES = "truncation: {lmax: 8, kmax: 8, smax: 12, ns: 60, nlin: %s}"
STUDIES = {
    "sound": f"{SIZES % '[60, 61]'}, dispersion: {{subtraction: tied}}, bounds: max g0",
    "broken": f"{SIZES % 60}, bounds: min g0",
    "halved": f"{SIZES % 60}, dispersion: {{subtraction: tied}}, bounds: max g0",
}


def drawn(panel, marker):
    """The points that have this marker."""
    lines = [line.get_xydata() for line in panel.lines if line.get_marker() == marker]
    return [point for line in lines for point in line.tolist() if np.isfinite(point).all()]


@pytest.mark.parametrize("across", ["kmax", "order"])
def test_a_trend_draws_a_flagged_bound_as_a_cross_off_its_line(across):
    if across == "kmax":
        figure = convergence_figure(BOUNDS, [])
    else:
        figure = scan_figure(BOUNDS.assign(kmax=8), ["order"], ["order"])
    (panel,) = figure.axes
    points = BOUNDS[[across, "value"]].to_numpy().tolist()
    assert (drawn(panel, "o"), drawn(panel, "x")) == (points[:2], points[2:3])
    assert "1 flagged by the audit" in panel.get_title("right")


@pytest.mark.parametrize("axes", [(G0, G2), (Coupling("a"), Coupling("b"))])
def test_a_region_with_a_flagged_point_is_open_there_and_not_filled(axes):
    corners = [[3.0, 1.0], [4.0, 3.0], [3.0, 4.0], [1.0, 3.0]]
    sound = pd.DataFrame(corners, columns=names_of(axes)).assign(status="optimal", audit="ok")
    doubted = sound.assign(audit=["ok", "ok", "coarse grid", "ok"])
    clean, marked = (boundary_figure(axes, {"a": r}, {}, False, True) for r in (sound, doubted))
    assert clean.axes[0].patches and not drawn(clean.axes[0], "x")
    assert not clean.axes[0].get_title("right")

    (panel,) = marked.axes
    assert not panel.patches
    assert drawn(panel, "x") == corners[2:3] and len(drawn(panel, "o")) == 3
    solid = [line for line in panel.lines if line.get_linestyle() == "-"]
    assert corners[2] not in [point for line in solid for point in line.get_xydata().tolist()]
    assert "coarse grid" in panel.get_title("right")
    assert "a, 1 of 4 points flagged" in [text.get_text() for text in marked.legends[0].get_texts()]


def test_a_long_label_with_its_count_of_flags_stays_inside_the_figure():
    points = pd.DataFrame({"g0": [0, 1, 2], "g2": [0, 1, 0], "status": "optimal", "audit": "ok"})
    label = "lmax = 54, kmax = 38, smax = 72, ns = 500, nlin = 1500"
    figure = boundary_figure((G0, G2), {label: points.assign(audit="loose tail")}, {}, True)
    (legend,) = figure.legends
    assert legend.get_window_extent().width < figure.bbox.width


def test_a_typeset_table_marks_a_flagged_value_and_says_why():
    table = BOUNDS[["value", "status", "audit"]]
    assert "| -6.5    | optimal" in markdown(table) and "| -7.5†   | optimal" in markdown(table)
    assert markdown(table).endswith("\n\n† flagged by the audit: loose tail\n")
    assert r"$-7.5$\textsuperscript{\dag} &" in latex(table)
    assert r"{\textsuperscript{\dag} flagged by the audit: loose tail}" in latex(table)
    assert latex(table).isascii()
    assert "dag" not in latex(table[:2]) and "†" not in markdown(table[:2])


def test_an_analysis_marks_a_flagged_solution(tmp_path, monkeypatch):
    figures, record = [], extreme("tied")
    monkeypatch.setattr(analyses, "save", lambda draw, _: figures.append(draw()))
    solutions = {
        label: stored(replace(record, audit={"audit": audit}), tmp_path / f"{label}.h5")
        for label, audit in (("a", "ok"), ("b", "loose tail"))
    }
    analyses.write_analysis(solutions, "cross_section", AnalysisSettings(), tmp_path)
    (figure,) = figures
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["a", "b †"]
    assert figure.get_suptitle() == "† flagged by the audit: loose tail"
    table = rows(tmp_path / "cross_section.csv")
    assert {(row["goal"], row["audit"]) for row in table} == {("a", "ok"), ("b", "loose tail")}


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    """A run, after which one solution is halved, and a second run."""
    folder = tmp_path_factory.mktemp("flagged")
    write_config(folder / "c.yaml", STUDIES)
    run(*DISPBOOT, "run", "c.yaml", "bounds", cwd=folder)
    path = folder / "results/halved/solutions/max_g0.h5"
    with h5py.File(path) as file:
        identity = file.attrs["identity"]
    stamp(stored(scaled(read_record(path), 0.5), path), identity)
    (folder / "results/halved/audit/bounds.json").unlink()
    return folder / "results", run(*DISPBOOT, "run", "c.yaml", cwd=folder).stdout


@pytest.mark.runs
def test_the_terminal_marks_the_value_and_says_what_helps(campaign):
    sound, broken, _ = campaign[1].split("\n\n")[-4:-1]
    assert "flagged" not in sound
    assert "max g0 is drifting: vary lmax, smax and kmax by at least 15%" in sound
    assert " (flagged)  optimal  broken crossing" in broken
    assert "broken crossing: M(s,t) differs from M(t,s); raise lmax" in broken


@pytest.mark.runs
def test_the_report_marks_the_value_and_says_what_helps(campaign):
    page = (campaign[0] / "report.html").read_text("utf-8")
    assert page.count(" (flagged)</td>") == page.count('class="short flagged"') == 1
    assert "<li>broken crossing: " in page and "<li>not optimal: " in page


@pytest.mark.runs
def test_a_halved_solution_loses_its_number(campaign):
    (row,) = rows(campaign[0] / "halved" / "bounds.csv")
    assert (row["status"], row["value"], row["audit"]) == ("inaccurate", "", "not optimal")


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("broken/solutions/min_g0.h5", "flagged .* broken crossing: .* raise lmax"),
        ("halved/solutions/max_g0.h5", "refuted .* not optimal"),
    ],
)
@pytest.mark.runs
def test_a_copy_of_a_flagged_solution_warns(campaign, tmp_path, file, message):
    copy = shutil.copy(campaign[0] / file, tmp_path)
    with pytest.warns(ReliabilityWarning, match=message) as caught:
        assert open_solution(copy).audit != "ok"
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.runs
def test_a_sound_or_an_unaudited_solution_opens_quietly(campaign, tmp_path):
    sound = next(campaign[0].glob("sound/solutions/*/max_g0.h5"))
    alone = shutil.copy(RELEASED / "spinning/solutions/max_g_b.h5", tmp_path)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert (open_solution(sound).audit, open_solution(alone).audit) == ("ok", "not audited")


def test_a_solution_of_version_0_1_warns_from_the_audit_of_its_study():
    with pytest.warns(ReliabilityWarning, match="loose tail"):
        open_solution(RELEASED / "spinning/solutions/max_g_b.h5")


def test_the_solvers_noise_does_not_fill_a_panel():
    noise = BOUNDS.assign(goal="max g0 + 8 g2", value=2.5 + 1e-9 * np.arange(len(BOUNDS)))
    (panel,) = scan_figure(noise.assign(kmax=8), ["order"], ["order"]).axes
    assert np.ptp(panel.get_ylim()) > 1e-5
    assert panel.get_ylabel() == "max ($g_0$ + 8 $g_2$)"
