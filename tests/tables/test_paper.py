"""A study's table.tex, from made-up rows and from published tables."""

import math
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from commands import ROOT, TINY, rows, write_config

from dispboot.config.load import load_file
from dispboot.methods.problem import Side
from dispboot.physics.goals import Goal
from dispboot.physics.observables import G0, Coupling
from dispboot.tables.csvfile import read_table
from dispboot.tables.headings import goal_tex, heading
from dispboot.tables.paper import paper_table, write_paper_table
from dispboot.tables.ranges import range_rows

PUBLISHED = ROOT / "results" / "published"
GRID = TINY.replace("kmax: 4", "kmax: [4, 6, 8]")
BOTH = "dual: {nt: 8, nmax: 10}, inner: {nmax: 12}"
SOLVED = {"goal": "max g0", "value": 2.5, "status": "optimal", "audit": "ok", "reason": ""}
BOUNDED = {"dual": 2.70000001, "dual_status": "optimal", "rigour": "checked"}
BOUNDED |= {"inner": 2.40000009, "inner_status": "optimal"}
LACKING = {"value": math.nan, "audit": ""}


@pytest.fixture
def study_of(tmp_path):
    return lambda keys: load_file(write_config(tmp_path / "c.yaml", {"a": keys})).studies["a"]


def table_of(study, changes):
    """Each change makes a row, and they go through the study's cases in turn."""
    cases = study.cases * len(changes)
    own = (case.truncation | case.setting for case in cases)
    return paper_table(study, [SOLVED | next(own) | change for change in changes])


def body(table: str) -> list[list[str]]:
    lines = re.findall(r"(?m)^(.*) \\\\\[0\.4ex\]$", table)[1:]
    return [re.sub(r"\\textsuperscript|\\,|[${}]", "", line).split(" & ") for line in lines]


def test_the_notes_name_the_bound_states_and_the_conventions_in_use(study_of):
    keys = f"truncation: {TINY}, particles: {{b_1: {{mass: 1.6}}}}, bounds: "
    taylor = table_of(study_of(f"{keys}max g0"), [SOLVED])
    length = table_of(study_of(f"{keys}min length(0)"), [SOLVED | {"goal": "min length(0)"}])
    assert r"The bound state is b\_1 (mass 1.6, spin 0)." in taylor
    assert ["less its scalar poles" in table for table in (taylor, length)] == [True, False]
    assert ["over the momentum" in table for table in (taylor, length)] == [False, True]


def almond(tmp_path, *names: str) -> str:
    study = replace(load_file(ROOT / "config" / "config.yaml").studies["almond"], goals=[])
    files = [PUBLISHED / "config" / "almond" / f"{name}.csv" for name in names]
    write_paper_table(study, files, tmp_path / "table.tex")
    return (tmp_path / "table.tex").read_text("ascii")


def test_it_has_the_largest_solved_estimate_between_its_bounds_rounded_the_safe_way(study_of):
    study = study_of(f"truncation: {GRID}, {BOTH}, bounds: max g0")
    changes = [{"value": 2.65}, {"value": 2.6}, LACKING | {"status": "stalled"}]
    table = table_of(study, [BOUNDED | change for change in changes])
    assert body(table) == [[r"\maxg_0", "2.4", "2.6", "2.700001"]]
    assert "& inner bound & estimate & outer bound" in table and "no proof" in table
    assert re.search(r"largest solved, \(.*\)~= \(4,~6,~12,~16,~16\)", table)
    assert "~= (8,~10)." in table and "~= 12." in table


def test_a_bound_is_the_tightest_and_a_letter_tells_its_truncation(study_of):
    study = study_of("method: dual, truncation: {nt: [8, 10], nmax: 10}, bounds: [max g0, min g0]")
    values = [("max g0", 2.7, "certified"), ("max g0", 2.8, "checked")]
    values += [("min g0", -8.0, "checked"), ("min g0", -7.50000001, "checked")]
    changes = [dict(zip(("goal", "value", "rigour"), own, strict=True)) for own in values]
    changes[-1]["audit"] = "loose bound"
    table = table_of(study, changes)
    assert body(table) == [[r"\maxg_0", r"2.7a,\ast"], [r"\ming_0", r"-7.500001b,\ddag"]]
    assert "(8,~10)~[a]; (10,~10)~[b]" in table and "are certified" in table and "loose" in table

    study = study_of("method: inner, truncation: {nmax: [8, 10]}, bounds: min g0")
    table = table_of(study, [{"goal": "min g0", "value": v} for v in (-6.00000009, -5.0)])
    assert body(table) == [[r"\ming_0", "-6"]] and "~= 8." in table


def test_each_setting_has_a_row_with_its_flags_or_its_status(study_of):
    states = "particles: {b: {mass2: [1, 2, 3]}}"
    study = study_of(f"truncation: {TINY}, {states}, {BOTH}, bounds: max g0")
    lacking = {"dual": math.nan, "dual_status": "unbounded", "status": "infeasible"}
    lacking |= LACKING | {"inner": math.nan, "inner_status": "skipped"}
    changes = [{"audit": "coarse grid", "verdict": "drifting"}, {"audit": "light state"}, lacking]
    table = table_of(study, [BOUNDED | change for change in changes])
    assert [row[1:] for row in body(table)] == [
        ["1", "2.4", r"2.5\dag,\S", "2.700001"],
        ["2", "2.4", r"2.5\dag", r"2.700001\dag"],
        ["3", "skipped", "infeasible", "unbounded"],
    ]
    assert "Flagged by the audit: coarse grid, light state." in table and "not settled" in table


def test_a_ladder_gives_the_error_and_the_sizes_of_each_side(study_of):
    steps = {"error": 0.031, "verdict": "settled", "nt": 12, "nmax": 18, "inner_nmax": 32}
    table = table_of(study_of("bounds: max g0"), [BOUNDED | steps])
    assert body(table) == [[r"\maxg_0", "2.4", r"2.50\pm0.04", "2.700001"]]
    assert "~= (12,~18)." in table and "~= 32." in table


def test_a_boundary_gives_the_ranges_of_its_axes(tmp_path):
    names = ("inner_boundary", "boundary", "dual_boundary")
    found = body(almond(tmp_path, *names))
    assert [row[0] for row in found] == [r"\ming_0", r"\maxg_0", r"\ming_2", r"\maxg_2"]
    for column, name in enumerate(names, 1):
        points = rows(PUBLISHED / "config" / "almond" / f"{name}.csv")
        g0, g2 = ([float(point[axis]) for point in points] for axis in ("g0", "g2"))
        shown = [float(found[row][column]) for row in (0, 1, 3)]
        assert shown == pytest.approx([min(g0), max(g0), max(g2)], rel=1e-6)
    assert body(almond(tmp_path, "boundary"))[0][1::2] == ["failed", "failed"]


def test_the_end_of_a_coarse_sweep_is_marked_and_its_error_reaches_its_tangents():
    """The points are the corners of a diamond in g0 and g_b^2, and its top tangent is tilted."""
    points = [(1, 4, 1, 5), (0, 9, -1, 16), (-1, 4, -1, 0), (0, 0, 1, 0)]
    table = [
        SOLVED
        | {"case": "", "error": 0.01, "g0": x, "g_b": y**0.5}
        | {"outer_g0": corner_x, "outer_g_b": corner_y**0.5}
        for x, y, corner_x, corner_y in points
    ]
    ends = list(range_rows((G0, Coupling("b")), Side.ESTIMATE, {Side.ESTIMATE: table}))
    assert [end["has_slack"] for end in ends] == [False, False, False, True]
    assert (ends[1]["value"], ends[1]["error"]) == pytest.approx((1, 0.02))
    assert ends[3]["value"] == 3 and ends[3]["value"] + ends[3]["error"] > 4


def test_a_sweep_that_broke_off_gives_its_status(study_of):
    study = study_of(f"truncation: {TINY}, boundary: {{angles: 4}}")
    point = SOLVED | study.cases[0].truncation | {"case": "", "g0": 1.0, "g2": 0.1}
    point |= {"outer_g0": math.nan, "outer_g2": math.nan}
    table = [point | {"status": status} for status in ("optimal", "skipped", "unbounded")]
    ends = range_rows(study.axes, Side.ESTIMATE, {Side.ESTIMATE: table})
    assert {row[1] for row in body(paper_table(study, ends))} == {"unbounded"}


def test_goals_and_settings_are_set_in_maths():
    expected = r"$\min\,(-g_0+\frac{1}{2}\,g_2-10^{-3}\,|g_{\mathrm{G}^{*}}|^2)$"
    assert goal_tex(Goal.named("min -g0 + 1/2*g2 - 1e-3 g_G*^2")) == expected
    assert [heading(name) for name in ("mass2_b", "fix_g0 + 8 g2", "min_g2", "a_b")] == [
        r"$m^2_{\mathrm{b}}$",
        r"$g_0+8\,g_2$",
        r"$g_2\ge{}$",
        r"a\_b",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="there is no pdflatex")
def test_it_compiles_without_a_package_and_fits_the_page(tmp_path, study_of):
    names = ["σ'", "G**", "a_1+", "f'*'"]
    states = ", ".join(f'"{name}": {{mass2: [1.234{i}, 2.345{i}]}}' for i, name in enumerate(names))
    study = study_of(f"truncation: {TINY}, particles: {{{states}}}, {BOTH}, bounds: max g0")
    goals = [f"max g_{name}" for name in names] + ["min g0 - 1/2*g2 + 1e-3 g3 + g_σ'^2 - 2 g4"]
    doubted = BOUNDED | {"audit": "light state", "verdict": "drifting", "value": 123.4567}
    tables = [table_of(replace(study, name="a_b %\n}"), [doubted | {"goal": g} for g in goals])]
    tables.append(almond(tmp_path, "boundary", "dual_boundary", "inner_boundary"))
    orders = load_file(ROOT / "config" / "paper" / "fractional.yaml").studies["orders"]
    published = read_table(PUBLISHED / "fractional" / "orders" / "bounds.csv")
    tables.append(paper_table(orders, published.to_dict("records")))
    for index, table in enumerate(tables):
        (tmp_path / f"{index}.tex").write_text(table, "ascii")
    floats = "".join(rf"\begin{{table}}\input{{{i}}}\end{{table}}" for i in range(len(tables)))
    document = rf"\documentclass{{article}}\begin{{document}}{floats}\end{{document}}"
    (tmp_path / "a.tex").write_text(document, "ascii")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-1500:]


def test_the_conditions_that_no_scan_varies_are_stated_below_the_table(study_of):
    keys = "fix: {g2: [0.1, 0.2], g3: {min: 0}}, cutoff: {s: 8, absorption: 0.5}"
    table = table_of(study_of(f"truncation: {TINY}, bounds: max g0, {keys}"), [{}, {}])
    stated = "g3 at least 0; an absorption of at most 0.5 below the cutoff; the cutoff at s = 8."
    assert f"conditions: {stated}" in table
