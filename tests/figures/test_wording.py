"""What figures say of their question, and the outline of a region next to a coupling's axis."""

import math

import numpy as np
import pandas as pd
import pytest
from commands import TINY, write_config
from stored_solutions import extreme

from dispboot.config.load import load_file
from dispboot.figures.analyses import analysis_of
from dispboot.figures.labels import symbol
from dispboot.figures.outline import corners_of
from dispboot.figures.steps import steps_figure
from dispboot.figures.studies import analysed_solutions, region_figure
from dispboot.figures.titles import held_lines
from dispboot.physics.observables import G0, Coupling
from dispboot.tables.csvfile import write_csv
from dispboot.tables.headings import heading

SLICE = f"truncation: {TINY}, boundary: {{axes: [g3, g4], angles: 4}}, fix: {{g0: 1}}"
POINT = {"status": "optimal", "audit": "ok", "case": "", "name": "", "solution": "0.h5"}


def studies_of(tmp_path, **keys):
    return list(load_file(write_config(tmp_path / "c.yaml", keys)).studies.values())


def test_a_region_says_what_is_held(tmp_path):
    a, b = studies_of(tmp_path, a=SLICE + ", particles: {b: {mass: 1.5}}", b=SLICE)
    rows = pd.DataFrame([POINT | a.cases[0].truncation | {"g3": 1, "g4": y} for y in (0, 1)])
    title = region_figure([a], lambda *_: rows).get_suptitle()
    assert title == "With the bound state b (mass 1.5, spin 0); g0 = 1"
    assert held_lines([a, b])[1] == "b: with g0 = 1"


def test_a_legend_names_a_point_by_its_coordinates_and_the_table_keeps_its_angle(tmp_path):
    (study,) = studies_of(tmp_path, a=SLICE + ", analysis: {points: [0]}")
    point = POINT | {"theta": 0.25, "g3": -0.123456, "g4": 0.5}
    write_csv(tmp_path / "a" / "boundary.csv", pd.DataFrame([point]))
    (label,), wording = analysed_solutions([study], tmp_path)
    made = analysis_of({label: extreme("free")}, "cross_section", study.analysis_settings, wording)
    table, figure = made["cross_section"][0], made["cross_section"][1]()
    assert set(table["goal"]) == {"theta 0.2500"} and figure.get_suptitle() == "With g0 = 1"
    assert figure.legends[0].get_texts()[0].get_text() == "g3 = -0.1235, g4 = 0.5"


def test_an_unbounded_goal_has_a_note_in_the_place_of_its_panels():
    step = POINT | {"step": 1, "lmax": 16, "move": math.nan, "error": math.nan}
    unbounded = {"goal": "max length(0)", "value": math.nan, "status": "unbounded"}
    rows = pd.DataFrame([step | {"goal": "max g0", "value": 2.6}, step | unbounded])
    both, alone = (steps_figure(own, own, [], 0.01) for own in (rows, rows[1:]))
    assert len(both.axes) == 2 and not any(panel.axison for panel in alone.axes)
    assert both.get_suptitle() == "max length(0) is not drawn: its status is unbounded."


def test_figures_and_tables_have_one_name_for_the_window():
    assert symbol("t_window") == heading("t_window")


@pytest.mark.parametrize(("height", "foot"), [(0.01, True), (0.5, False)])
def test_an_estimate_follows_a_near_tangent_down_to_the_axis(height, foot):
    """In g**2 the region is the triangle x + y <= 1. The sweep has missed its corner (1, 0)."""
    points = [(1 - height, height, 1, 1), (0, 1, 1, 1), (0, 0.4, -1, 0), (0.4, 0, 0, -1)]
    rows = pd.DataFrame(points, columns=["g_a", "g_b", "normal_g_a", "normal_g_b"]).assign(**POINT)
    rows[["g_a", "g_b"]] = np.sqrt(rows[["g_a", "g_b"]])
    rows.loc[0, "audit"] = "coarse grid"
    corners, doubted = corners_of(rows, (Coupling("a"), Coupling("b")), with_origin=True)
    at_the_foot = np.isclose(corners, (1, 0)).all(axis=1)
    assert doubted[at_the_foot].tolist() == [True] * foot and [0, 0] in corners.tolist()


def test_an_extrapolated_corner_stays_within_the_outer_bound():
    points = [(0.99, 0.01, 1, 1), (0, 1, 1, 1), (0, 0.4, -1, 0), (0.4, 0, 0, -1)]
    rows = pd.DataFrame(points, columns=["g0", "g_b", "normal_g0", "normal_g_b"]).assign(**POINT)
    polygon = pd.DataFrame({"g0": [0, 0.9, 1.1, 0], "g_b": [0, 0, 0.1, 1.1]})
    corners, _ = corners_of(rows.assign(g_b=rows["g_b"] ** 0.5), (G0, Coupling("b")), True, polygon)
    assert corners[corners[:, 1] == 0, 0].max() == 0.9
