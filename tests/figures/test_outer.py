"""Outer bounds in figures, tables and the report. A loose or failed one never looks sound."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.markers import CARETDOWNBASE, CARETUPBASE
from outer_tables import FAILED, corners, estimates, found, outer_bounds, points

from dispboot.figures.boundary import boundary_figure
from dispboot.figures.trends import convergence_figure, scan_figure
from dispboot.physics.goals import Goal
from dispboot.physics.observables import G0, G2, Coupling
from dispboot.report.sentences import bounds_rows, flag_lines, sweep_lines
from dispboot.tables.cells import bound_text
from dispboot.tables.csvfile import write_csv
from dispboot.tables.typeset import latex, markdown

TAYLOR, COUPLINGS = (G0, G2), (Coupling("a"), Coupling("b"))
GAP = "gap between estimate and outer bound"
# Sound, passed by its estimate, sound, loose, failed, sound.
FINDINGS = [found(5), found(6), found(7), found(8, loose=True), FAILED, found(4)]
MASSES = [1, 1.5, 2, 2.5, 3, 3.5]
SCAN = estimates([4, 7, 6, 6, 5, 3], FINDINGS, mass2_b=MASSES)


def drawn(panel, **look):
    """The points of the lines that look like this."""
    lines = [x for x in panel.lines if all(getattr(x, f"get_{k}")() == v for k, v in look.items())]
    return [p for line in lines for p in line.get_xydata().tolist() if np.isfinite(p).all()]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def is_shaded(panel, point):
    return any(p.contains_point(point) for band in panel.collections for p in band.get_paths())


def region_figure(axes, regions, polygons):
    return boundary_figure(axes, regions, {}, False, False, polygons)


def test_a_scan_tells_sound_loose_failed_and_passed_bounds_apart():
    figure = scan_figure(SCAN, ["mass2_b"], ["mass2_b"])
    (panel,) = figure.axes
    assert drawn(panel, linestyle="-") == [[1, 5], [1.5, 6], [2, 7], [3.5, 4]]
    (line,) = (line for line in panel.lines if line.get_marker() == CARETDOWNBASE)
    assert np.isnan(line.get_ydata()[3:5]).all()
    assert drawn(panel, marker="D") == [[2.5, 8]]
    assert drawn(panel, marker="x") == drawn(panel, markerfacecolor="none") == [[1.5, 7]]
    assert is_shaded(panel, (1.05, 4.7)) and is_shaded(panel, (2.2, 6.5))
    assert not is_shaded(panel, (1.5, 6.5)) and not is_shaded(panel, (2.9, 6))
    assert "1 with a loose outer bound; 1 without an outer bound" in panel.get_title("right")
    assert legend(figure)[2:] == ["loose outer bound", GAP, "estimate past its outer bound"]


@pytest.mark.parametrize(("other", "lines"), [({"lmax": 10}, 1), ({"mass2_b": 2}, 2)])
def test_estimates_share_an_outer_bound_only_if_they_share_their_masses(other, lines):
    goal = Goal("min", G0)
    first = estimates([-5, -6], [found(-7, goal)] * 2, goal, kmax=[4, 6], lmax=8, mass2_b=1)
    bounds = pd.concat([first, first.assign(value=[-4, -5], **other)])
    panel = convergence_figure(bounds, ["mass2_b"]).axes[0]
    assert drawn(panel, marker=CARETUPBASE) == [[4, -7], [6, -7]] * lines
    assert is_shaded(panel, (5, -6)) and is_shaded(panel, (5, -5)) == (lines == 2)


def test_a_trend_of_outer_bounds_is_named_so():
    bounds = outer_bounds(FINDINGS, nt=[4, 6, 8] * 2, nmax=[6] * 3 + [8] * 3)
    figure = convergence_figure(bounds, [])
    left, right = figure.axes
    assert left.get_ylabel() == "outer bound on max $g_0$"
    assert [left.get_xlabel(), right.get_xlabel()] == ["$N_t$", r"$N_\mathrm{max}$"]
    assert drawn(left, linestyle="-") == [[4, 5], [6, 6], [8, 7], [8, 4]]
    assert drawn(left, marker="D") == [[4, 8]]
    assert legend(figure) == ["outer bound, pointing inwards", "loose outer bound"]


def test_a_huge_loose_bound_does_not_flatten_a_figure():
    findings = [found(5), found(1e33, loose=True)]
    for bounds in (outer_bounds(findings, nt=[4, 6]), estimates([4, 4], findings, kmax=[4, 6])):
        (panel,) = convergence_figure(bounds, []).axes
        assert panel.get_ylim()[1] < 6 and "(1 off the scale)" in panel.get_title("right")
    box = corners(TAYLOR, sides=4, loose=[0])
    box["g0"] = box["g0"].mask(box["g0"] > 1, 1e33)
    (panel,) = region_figure(TAYLOR, {"a": points(TAYLOR, [0.6] * 8)}, {"a": box}).axes
    assert 1.6 < panel.get_xlim()[1] < 2 and "off the scale" in panel.get_title("right")


def test_estimates_alone_have_no_word_of_outer_bounds():
    figure = scan_figure(
        SCAN[["goal", "value", "status", "mass2_b"]].assign(audit="ok"), ["mass2_b"], []
    )
    assert not (figure.legends or figure.axes[0].collections or figure.axes[0].get_title("right"))


@pytest.mark.parametrize("turn", [1, -1])
def test_only_the_gap_of_a_region_is_shaded(turn):
    estimate = points(TAYLOR, [1.4, *[0.6] * 7])[::turn]
    figure = region_figure(TAYLOR, {"a": estimate}, {"a": corners(TAYLOR)})
    (panel,) = figure.axes
    assert drawn(panel, marker="x") == drawn(panel, markerfacecolor="none") == [[2.4, 1]]
    assert {"outer bound", GAP, "estimate past its outer bound"} <= set(legend(figure))
    figure.set_layout_engine("none")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, 0]
    in_gap, inside, past = panel.transData.transform([(0.2, 0.9), (0.9, 0.9), (2.1, 1.03)])
    assert [pixels[int(y), int(x)] < 230 for x, y in (in_gap, inside, past)] == [True, False, False]


def test_the_edges_of_a_polygon_are_straight_in_squared_couplings():
    (panel,) = region_figure(COUPLINGS, {}, {"a": corners(COUPLINGS)}).axes
    angles = np.arange(8) * np.pi / 4
    reach = (np.square(drawn(panel, linestyle="-")) - 1) @ [np.cos(angles), np.sin(angles)]
    assert len(reach) > 200 and reach.max(axis=1) == pytest.approx(1, abs=1e-5)


def test_a_loose_edge_is_dotted_and_a_failed_direction_is_counted():
    figure = region_figure(TAYLOR, {}, {"a": corners(TAYLOR, loose=[0], failed=[3])})
    (panel,) = figure.axes
    assert max(x for x, _ in drawn(panel, linestyle="-")) < 1.9
    assert [x for x, _ in drawn(panel, marker="D")] == pytest.approx([2] * 2, abs=1e-5)
    assert legend(figure) == ["outer bound: a, 1 of its directions not solved", "loose outer bound"]


def test_a_shared_polygon_is_drawn_once_and_a_missing_one_is_named():
    regions = dict.fromkeys("abc", points(TAYLOR, [0.6] * 8))
    polygons = dict.fromkeys("ab", corners(TAYLOR)) | {"c": corners(TAYLOR, failed=range(5))}
    figure = region_figure(TAYLOR, regions, polygons)
    assert legend(figure)[3:] == ["outer bound: a; b", GAP]
    assert figure.axes[0].get_title("right") == "no outer bound: c (stalled)"


@pytest.mark.parametrize(
    ("goal", "bound", "text"),
    [
        ("max g0", "2.66141901", "2.66142"),
        ("min g0", -7.44400001, "-7.444001"),
        ("min g2", "1.23456789e-05", "1.234567e-05"),
        ("max g0", 2.665931, "2.665931"),
    ],
)
def test_a_bound_is_shortened_outwards(goal, bound, text):
    assert bound_text({"goal": goal, "dual": bound}, "dual") == text


def test_tables_round_outwards_and_mark_a_loose_bound(tmp_path):
    beside = SCAN.iloc[[0, 3]].assign(dual=[5.00000001, 8])
    alone = outer_bounds([found(5)]).assign(value=5.00000001)
    write_csv(tmp_path / "beside.csv", beside)
    write_csv(tmp_path / "alone.csv", alone)
    assert bounds_rows(tmp_path / "beside.csv", ["value", "dual", "dual_gap"])[1:] == [
        ["4", "5.000001", "20%"],
        ["6", "8 (loose)", "25%"],
    ]
    assert bounds_rows(tmp_path / "alone.csv", ["value"])[1] == ["5.000001"]
    assert flag_lines(tmp_path / "beside.csv")[0].startswith("loose bound: it holds")
    assert "| 5.000001 " in markdown(alone) and "| 5.000001 " in markdown(beside)
    assert "| 8‡ " in markdown(beside) and "\n‡ loose outer bound\n" in markdown(beside)
    assert latex(beside).isascii() and "no proof" in latex(beside)


def test_the_sentences_tell_an_outer_bound_from_an_estimate(tmp_path):
    tables = {
        "beside/bounds.csv": SCAN,
        "beside/boundary.csv": points(TAYLOR, [0.9, 0.5] * 2).assign(gap=0.02),
        "beside/dual_boundary.csv": corners(TAYLOR, loose=[0], failed=[3]),
        "alone/boundary.csv": corners(TAYLOR, failed=range(8)),
    }
    for name, frame in tables.items():
        write_csv(tmp_path / name, frame)
    estimate, polygon = sweep_lines(tmp_path / "beside/boundary.csv")
    assert "outer" not in estimate
    assert "checked; directions left out: 1 stalled (no progress); audit: loose bound" in polygon
    # A rhombus of area 0.9, in an octagon of 8 (√2 - 1) with a corner of (√2 - 1)² put back.
    assert polygon.endswith("; the estimate has 25.8% of its area")
    assert sweep_lines(tmp_path / "alone/boundary.csv") == [
        "outer bound: no polygon; 8 stalled (no progress)"
    ]
    header, *body = bounds_rows(tmp_path / "beside/bounds.csv", ["dual", "dual_status", "rigour"])
    assert header == ["dual", "dual status", "rigour"] and "8 (loose)" in [row[0] for row in body]
