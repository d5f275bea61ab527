"""The published results are sound, and the numbers of the manual are theirs."""

import re

import numpy as np
import pandas as pd
import pytest
from commands import ROOT, rows

from dispboot.config.load import load_file
from dispboot.physics.goals import Goal
from dispboot.tables.cells import bound_text, estimate_text

PUBLISHED = ROOT / "results" / "published"
CONFIGS = sorted(ROOT.glob("config/paper/*.yaml"))
# These configs are about the sizes. All others must leave them to dispboot.
ABOUT_SIZES = {"regge", "convergence", "as-printed"}


def page(name):
    return (ROOT / name).read_text("utf-8").replace("−", "-")


def answers(study):
    return rows(PUBLISHED / study / "bounds.csv")


def line(cells):
    return f"| {' | '.join(cells)} |"


def assert_sound(row):
    assert (row["status"], row["audit"], row["verdict"]) == ("optimal", "ok", "settled")
    sign = Goal.named(row["goal"]).sign
    bracket = [sign * float(row[side]) for side in ("inner", "value", "dual") if side in row]
    assert bracket == sorted(bracket)


def test_make_paper_runs_every_config_and_none_needs_sdpb_or_picks_a_size():
    listed = re.search(r"(?m)^PAPER \?= (.*)", page("Makefile"))[1].split()
    assert sorted(listed) == sorted(config.stem for config in CONFIGS)
    for config in CONFIGS:
        for name, study in load_file(config).studies.items():
            assert (PUBLISHED / config.stem / name / "config.yaml").is_file()
            assert study.entry.solver == "embedded"
            assert config.stem in ABOUT_SIZES or not study.entry.truncation


def test_the_published_files_stay_small():
    assert sum(file.stat().st_size for file in PUBLISHED.rglob("*")) < 15e6


@pytest.mark.parametrize("name", ["README.md", "docs/results.md"])
def test_the_headline_numbers_are_the_published_ones(name):
    studies = ("tips/tips", "cubic/cubic", "glueballs/glueballs")
    headlines = [row for study in studies for row in answers(study)]
    assert len(headlines) == len(re.findall(r"(?m)^\|.*±.*\.json\) \|", page(name))) == 7
    for row in headlines:
        assert_sound(row)
        assert row["rigour"] == "certified"
        cells = line([row.get("inner", "none"), estimate_text(row), f"[{row['dual']}]"])[:-2]
        link = re.search(re.escape(cells) + r"\((.*?)\)", page(name))[1]
        assert f'"bound": "{row["dual"]}"' in ((ROOT / name).parent / link).read_text()


def test_the_cubic_coupling_is_at_the_papers_smax():
    (row,) = answers("cubic/cubic")
    assert float(row["smax"]) == 72


def test_the_mass_scans_of_the_manual_are_the_published_ones():
    for row in answers("masses/scalar") + answers("masses/spin-2"):
        assert_sound(row)
        inner = [bound_text(row, "inner")] if "inner" in row else []
        cells = [f"{float(row['mass2_b']):g}", *inner, estimate_text(row), bound_text(row, "dual")]
        assert line(cells) in page("docs/results.md")


@pytest.mark.parametrize(
    "study", ["boundary/boundary", "glueballs/region-G", "glueballs/region-Gstar"]
)
def test_no_point_of_a_published_region_is_flagged_or_past_its_outer_polygon(study):
    points = rows(PUBLISHED / study / "boundary.csv")
    assert {(p["status"], p["audit"], p["verdict"]) for p in points} == {
        ("optimal", "ok", "settled")
    }
    assert min(float(point["dual_gap"]) for point in points) >= 0


def test_the_glueball_region_ends_on_its_axis_where_the_theory_without_g_does():
    (corner,) = answers("glueballs/without-G")
    points = pd.read_csv(PUBLISHED / "glueballs" / "region-G" / "boundary.csv")
    nearest = points[points["g_G"] < 5]["g_H"].max()
    assert nearest == pytest.approx(float(corner["value"]), abs=float(corner["error"]))
    assert f"{estimate_text(corner)}, with the proved bound [{corner['dual']}]" in page(
        "docs/results.md"
    )


def test_the_regge_exponents_of_the_manual_are_the_published_ones():
    studies = ("left-tip", "branches")
    fits = pd.concat(pd.read_csv(PUBLISHED / "regge" / study / "regge.csv") for study in studies)
    for _, fit in fits.groupby("goal"):
        exponents = np.interp([0, 1, 2, 3, 3.6], fit["t"], fit["alpha"])
        assert line(f"{alpha:.2f}" for alpha in exponents) in page("docs/results.md")


def test_the_fractional_orders_and_the_failures_of_the_manual_are_the_published_ones():
    results = page("docs/results.md")
    for row in answers("fractional/orders"):
        assert f"| {estimate_text(row)}{'†' * (row['audit'] != 'ok')} |" in results
    for study in ("subtraction", "collocation", "grid", "low-smax"):
        assert all(
            f"{float(row['value']):.4g}" in results for row in answers(f"as-printed/{study}")
        )


def test_the_pion_bounds_of_the_manual_are_the_published_ones():
    tables = (PUBLISHED / "pions").glob("*/bounds.csv")
    bounds = [row for table in tables for row in rows(table) if row["status"] == "optimal"]
    assert len(bounds) == 2
    assert all(line([row["dual"], row["inner"]]) in page("docs/pions.md") for row in bounds)
