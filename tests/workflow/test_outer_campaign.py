"""Outer bounds from the command line, with real searches at a small size."""

import re
import shutil

import pytest
from commands import DISPBOOT, rows, run, stamps, write_config

from dispboot.audit.findings import evaluate_files, read_findings
from dispboot.campaign import superseded
from dispboot.campaign.campaign import Campaign
from dispboot.config.load import load_file, load_mapping
from dispboot.physics.goals import Goal
from dispboot.physics.observables import G0
from dispboot.solving.searches import Searches
from dispboot.solving.shares import Share

pytestmark = pytest.mark.runs

SMALL = "{nt: 4, nmax: 6}"
# On this grid the estimate of min g0 is -23.98, which no amplitude reaches.
ESTIMATE = (
    "truncation: {lmax: 6, kmax: 6, smax: 12, ns: 24, nlin: 24}, dispersion: {grid: power}, "
    "bounds: [max g0, min g0], boundary: {angles: 5}"
)
STUDIES = {
    "beside": f"{ESTIMATE}, dual: {SMALL}",
    "outer": f"method: dual, truncation: {SMALL}, particles: {{b: {{mass: 1}}}}, bounds: max g_b",
}
# Values that amplitudes reach.
MAX_G0, MIN_G0, MAX_G2, MAX_CUBIC = 2.66, -7.0, 0.9, 48.8


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outer")
    write_config(folder / "c.yaml", STUDIES)
    return folder, run(*DISPBOOT, "run", "c.yaml", cwd=folder).stdout


def table(campaign, name):
    return rows(campaign[0] / "results" / name)


def test_an_outer_bound_is_the_evaluation_rounded_outwards(campaign):
    (row,) = table(campaign, "outer/bounds.csv")
    assert [row[key] for key in ("status", "rigour", "nt", "nmax")] == ["optimal", "checked", *"46"]
    (found,) = read_findings(campaign[0] / "results/outer/evaluations/max_g_b.json", 1)
    assert MAX_CUBIC**2 < found.limit <= float(row["value"]) ** 2 < found.limit * (1 + 3e-6)
    assert (campaign[0] / "results/outer" / row["solution"]).is_file()


def test_an_estimate_has_its_bound_beside_it_and_is_flagged_past_it(campaign):
    highest, lowest = table(campaign, "beside/bounds.csv")
    assert list(highest)[-4:] == ["dual", "dual_gap", "dual_status", "rigour"]
    assert MAX_G0 < float(highest["dual"]) < 3 and -15 < float(lowest["dual"]) < MIN_G0
    for row in (highest, lowest):
        gap = 1 - float(row["value"]) / float(row["dual"])
        assert float(row["dual_gap"]) == pytest.approx(gap)
        assert "past outer bound" in row["audit"]
    # max g0 lies inside its own loose bound, but past the one that dispboot has proved.
    assert float(lowest["dual_gap"]) < 0 < float(highest["dual_gap"])
    assert "past the proved bound" in highest["reason"]
    assert re.search(r"min g0 +-23\.98\d* \(flagged\) .*% past its outer bound", campaign[1])


def test_the_polygon_holds_what_amplitudes_reach_and_excludes_the_overshoot(campaign):
    corners, points = (table(campaign, f"beside/{n}boundary.csv") for n in ("dual_", ""))
    assert [(row["status"], row["rigour"]) for row in corners] == [("optimal", "checked")] * 5
    g0, g2 = ([float(row[axis]) for row in corners] for axis in ("g0", "g2"))
    assert min(g0) < MIN_G0 and max(g0) > MAX_G0 and min(g2) <= 0 and max(g2) > MAX_G2
    tip = min(points, key=lambda row: float(row["g0"]))
    assert float(tip["dual_gap"]) < -1 and "past outer bound" in tip["audit"]


def test_the_ends_of_the_axes_are_searched_once(campaign):
    assert sorted(stamps(campaign[0] / "results/beside/functionals")) == [
        "boundary/1-0/0.h5",
        *(f"{sense}_{axis}.h5" for sense in ("max", "min") for axis in ("g0", "g2")),
    ]


def test_without_dual_its_files_are_set_aside_and_the_estimates_stay(campaign, tmp_path):
    out = shutil.copytree(campaign[0] / "results", tmp_path / "results")
    assert all(r.was_current for r in Campaign(load_file(campaign[0] / "c.yaml"), out).jobs)
    before = stamps(out / "beside", "[efs]*/**/*.*")
    config = write_config(tmp_path / "c.yaml", {"beside": ESTIMATE})
    superseded.set_aside(Campaign(load_file(config), out), "beside")
    outer = [name for name in before if name[0] in "ef" and ".identity" not in name]
    assert len(outer) == 10 and not any((out / "beside" / name).exists() for name in outer)
    assert all((out / "beside/superseded" / n).exists() for n in [*outer, "dual_boundary.csv"])
    assert stamps(out / "beside", "solutions/**/*.h5") == stamps(
        campaign[0] / "results/beside", "solutions/**/*.h5"
    )


def test_an_impossible_fix_has_no_bound_and_its_later_directions_are_skipped(tmp_path):
    entry = {"method": "dual", "truncation": {"nt": 3, "nmax": 4}, "fix": {"g3": 1000}}
    study = load_mapping({"studies": {"a": entry | {"boundary": {}}}}).studies["a"]
    problem, first = study.cases[0].problem, tmp_path / "max_g0.h5"
    Searches(Goal("max", G0), study.cases[0].conditions, problem, None, []).solve(first)
    evaluate_files(problem, first, tmp_path / "max_g0.json", tmp_path)
    assert [found.status for found in read_findings(tmp_path / "max_g0.json", 1)] == ["infeasible"]
    share = Share(study.axes, 1, range(4), True)
    Searches(share, study.cases[0].conditions, problem, study.axes, [first]).solve(tmp_path / "1-0")
    assert list((tmp_path / "1-0").iterdir()) == []
