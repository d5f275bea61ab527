"""A whole run with inner bounds: beside an estimate and an outer bound, and on their own."""

import math

import numpy as np
import pytest
from commands import DISPBOOT, KNOWN, rows, run, stamps, write_config

import dispboot

pytestmark = pytest.mark.runs

STUDIES = {
    "beside": f"{KNOWN}, bounds: [max g0, min g0], boundary: {{angles: 5}}, inner: {{nmax: 6}}, "
    "dual: {nt: 3, nmax: 6}, analyse: [phase_shifts], analysis: {points: [3]}",
    "scan": "method: inner, truncation: {nmax: 6}, particles: {b: {mass2: [3, 3.5]}}, "
    "fix: {g0: -1}, bounds: max g_b",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inner")
    write_config(folder / "c.yaml", STUDIES)
    (folder / "printed").write_text(run(*DISPBOOT, "run", "c.yaml", cwd=folder).stdout, "utf-8")
    return folder


def result_of(folder, name):
    before = stamps(folder)
    with pytest.warns(dispboot.ReliabilityWarning) if name == "beside" else np.errstate():
        result = dispboot.solve(folder / "c.yaml", folder / "results", name=name)
    assert stamps(folder) == before
    return result


def test_each_bound_is_bracketed_and_quoted(folder):
    highest, lowest = rows(folder / "results/beside/bounds.csv")
    assert 2.6 < float(highest["inner"]) < 2.661343 < float(highest["dual"])
    assert float(lowest["dual"]) < float(lowest["value"]) < float(lowest["inner"]) < -2
    for text in ("printed", "results/report.html"):
        assert highest["inner"] in (folder / text).read_text("utf-8")


def test_the_inner_polygon_lies_within_the_outer_one(folder):
    points = rows(folder / "results/beside/inner_boundary.csv")
    assert [(row["status"], row["audit"]) for row in points] == [("optimal", "ok")] * 5
    assert all(float(row["inner"]) <= float(row["dual"]) for row in points)
    for edge in rows(folder / "results/beside/dual_boundary.csv"):
        if edge["normal_g0"]:
            along = [
                sum(float(edge[f"normal_{x}"]) * float(row[x]) for x in ("g0", "g2"))
                for row in (edge, *points)
            ]
            assert max(along[1:]) <= along[0] + 1e-5


def test_python_gets_the_amplitudes_and_the_analyses_have_them(folder):
    result = result_of(folder, "beside")
    amplitude = result.amplitude("min g0", side="inner")
    with pytest.warns(dispboot.ReliabilityWarning):  # The estimate is flagged at this tiny size.
        named, usual = (result.amplitude("min g0", side=side) for side in ("estimate", None))
    assert named.observables == usual.observables != amplitude.observables
    g0 = amplitude(4 / 3, 4 / 3).real / (32 * math.pi)
    assert g0 == pytest.approx(result.bounds["inner"][1], abs=1e-6) and amplitude.audit == "ok"
    points = result.tables["inner_boundary"]
    for point in (result.amplitude(2, side="inner"), result.amplitude(points.iloc[2])):
        assert point.observables["g2"] == pytest.approx(points["g2"][2])
    phases = result.tables["phase_shifts"]
    inner = phases[phases["goal"].str.endswith(", inner")]
    assert inner["goal"].nunique() == 3 and (inner["eta"] <= 1 + 1e-15).all()
    legend = [text.get_text() for text in result.figures["boundary"].legends[0].get_texts()]
    assert {"inner bound", "outer bound", "reached by unitary amplitudes"} <= set(legend)


def test_on_its_own_it_serves_a_scan_with_a_held_value(folder):
    result = result_of(folder, "scan")
    bounds = result.bounds
    assert (bounds["value"] == bounds["inner"]).all() and bounds["value"].is_monotonic_decreasing
    observables = result.amplitude("max g_b", mass2_b=3.5).observables
    assert observables["g0"] == pytest.approx(-1, abs=1e-9)
    assert 0 <= observables["g_b"] - bounds["value"][1] < 1e-5
    assert result.figures["scan"].axes[0].lines[0].get_ydata().tolist() == bounds["inner"].tolist()
