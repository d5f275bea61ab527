"""What the tables make of outer bounds that hold, are loose, fail or exclude an estimate."""

import json
from dataclasses import replace

import pytest
from commands import rows

from dispboot.audit.findings import Finding, read_findings, write_findings
from dispboot.config.load import load_mapping
from dispboot.errors import StorageError
from dispboot.methods.problem import Side
from dispboot.physics.goals import Goal, by_quantity
from dispboot.physics.observables import G0, G2, Coupling
from dispboot.solving.shares import Answer, Share
from dispboot.tables.outer import Region, beside_bound
from dispboot.tables.study import write_boundary, write_bounds

STALLED = Finding("stalled", "it did not converge")
INFEASIBLE = Finding("infeasible", "no amplitude has the held values")


def found(limit, excess=1e-4, **maximise):
    weights = by_quantity(maximise)
    return Finding("optimal", "", weights, limit, 1e-9, excess, excess <= 0.002, "embedded")


BOX = [found(2, g0=1), found(6, g0=-1), found(1, g2=1), found(0, g2=-1)]


def tabulated(folder, write, cases, **keys):
    """`cases` has the findings of each; None is a job that did not finish."""
    study = load_mapping({"studies": {"a": {"method": "dual", **keys}}}).studies["a"]
    answers = [[] for _ in cases]
    for case, findings in enumerate(cases):
        for index, finding in enumerate(findings):
            path = folder / f"{case}-{index}.json"
            asked = study.goals[index] if study.goals else Share(study.axes, 0, range(1), True)
            answers[case].append(Answer(asked, folder / "functionals", [path]))
            if finding:
                write_findings(path, [finding])
    write(study, {Side.OUTER: answers}, folder / "table.csv")
    return rows(folder / "table.csv")


def estimate(**columns):
    return {"status": "optimal", "audit": "ok", "reason": "", **columns}


def test_a_bound_is_rounded_outwards_marked_if_loose_and_absent_if_it_failed(tmp_path):
    findings = [found(2.66520001), found(7.40000001, 0.031), found(2601.0001), STALLED, None]
    goals = "max g0, min g0, max g_b, max g2, min g2"
    table = tabulated(
        tmp_path, write_bounds, [findings], bounds=goals, particles={"b": {"mass": 1}}
    )
    assert ",".join(table[0]).startswith("goal,value,status,lmax,kmax,smax,ns,nlin,g0,g2,")
    assert [(row["value"], row["status"], row["audit"], row["rigour"]) for row in table] == [
        ("2.665201", "optimal", "ok", "checked"),
        ("-7.400001", "optimal", "loose bound", "checked"),
        ("51.00001", "optimal", "ok", "checked"),
        ("", "stalled", "", ""),
        ("", "failed", "", ""),
    ]
    assert "3.1%" in table[1]["reason"]


def test_outer_bounds_with_a_state_below_mass_1_are_flagged(tmp_path):
    keys = {"particles": {"b": {"mass2": ["1/2", 1]}}}
    table = tabulated(tmp_path, write_bounds, [[found(100)]] * 2, bounds="max g_b", **keys)
    assert [row["audit"] for row in table] == ["light state", "ok"]
    corners = tabulated(tmp_path, write_boundary, [BOX] * 2, boundary={"angles": 4}, **keys)
    assert [row["audit"] for row in corners] == ["light state"] * 4 + ["ok"] * 4


def test_the_tightest_of_a_grid_is_the_result(tmp_path):
    cases = [[found(7.6)], [found(7.4)], [found(7.5)], [STALLED]]
    grid = {"nt": [4, 6, 8, 10], "nmax": 6}
    table = tabulated(tmp_path, write_bounds, cases, bounds="min g0", truncation=grid)
    assert [row["nt"] for row in table] == ["4", "6", "8", "10"]
    assert table[0]["advice"].startswith("the tightest is -7.400001, at nt 6; a larger truncation")


def test_a_boundary_has_corners_in_order_and_no_number_for_a_failed_direction(tmp_path):
    findings = [*BOX, found(2.5, 0.01, g0=1, g2=1), replace(STALLED, maximise={G0: -1, G2: 1})]
    *corners, failed = tabulated(tmp_path, write_boundary, [findings], boundary={})
    assert ",".join(failed).startswith("theta,g0,g2,status,")
    assert [(float(row["g0"]), float(row["g2"]), row["audit"]) for row in corners] == [
        (2, 0.5, "loose bound"),
        (1.5, 1, "loose bound"),
        (-6, 1, "ok"),
        (-6, 0, "ok"),
        (2, 0, "ok"),
    ]
    assert {row["rigour"] for row in corners} == {"checked"}
    assert (failed["status"], failed["g0"], failed["rigour"]) == ("stalled", "", "")


@pytest.mark.parametrize(
    ("findings", "status", "reason"),
    [
        ([STALLED, *BOX[1:]], "stalled", "do not close"),
        ([found(-7, g0=1), *BOX[1:]], "infeasible", "leave no point"),
        ([STALLED, INFEASIBLE, *BOX[2:]], "infeasible", "held values"),
    ],
)
def test_without_a_polygon_there_is_a_cause_and_no_corner(findings, status, reason):
    region = Region((G0, G2), findings)
    assert region.rows()[0]["status"] == status and reason in region.rows()[0]["reason"]
    assert not any("g0" in row for row in region.rows())
    point = region.beside(estimate(g0=0, g2=0.5))
    assert point["dual_status"] == status and "dual_gap" not in point and "rigour" not in point
    assert (point["audit"] == "past outer bound") == (status == "infeasible")


@pytest.mark.parametrize(
    ("goal", "value", "limit", "gap", "reason"),
    [
        ("min g0", -7.2, 8, 0.1, ""),
        ("min g0", -8.4, 8, -0.05, "it lies 5% past its outer bound, -8"),
        ("max g0", 2.5003, 2.5, -0.00012, "it lies 0.012% past its outer bound, 2.5"),
        ("max g_b", 45, 2500, 0.1, ""),
        ("max g_b", 55, 2500, -0.1, "it lies 10% past its outer bound, 50"),
        ("min g2", -1e-9, 0, 0, ""),
    ],
)
def test_an_estimate_past_its_bound_is_flagged_with_the_amount(goal, value, limit, gap, reason):
    row = beside_bound(estimate(value=value, audit="loose tail"), Goal.named(goal), found(limit))
    assert (row["dual_gap"], row["reason"]) == (pytest.approx(gap), reason)
    assert row["audit"] == "loose tail" + "; past outer bound" * bool(reason)


def test_an_estimate_says_what_became_of_its_bound():
    goal, row = Goal("max", G0), estimate(value=2.0)
    failed, loose = beside_bound(row, goal, STALLED), beside_bound(row, goal, found(3, 0.1))
    assert (failed["dual_status"], failed["audit"], failed.get("dual")) == ("stalled", "ok", None)
    assert (loose["dual"], loose["audit"]) == (3, "ok") and "is loose" in loose["reason"]
    assert beside_bound(row, goal, INFEASIBLE)["audit"] == "past outer bound"
    unsolved = beside_bound({"status": "stalled", "reason": ""}, goal, found(3))
    assert unsolved["dual"] == 3 and "dual_gap" not in unsolved


def test_a_points_gap_is_one_less_its_gauge_in_solved_units():
    """The box has its centre at (-2, 50), so the gauges are 3/4 and (121 - 50) / 50."""
    box = [found(2, g0=1), found(6, g0=-1), found(100, g_b=1)]
    region = Region((G0, Coupling("b")), box)
    inside = region.beside(estimate(g0=1, g_b=8, normal_g0=1, normal_g_b=0))
    assert (inside["dual"], inside["dual_gap"], inside["audit"]) == (2, pytest.approx(0.25), "ok")
    past = region.beside(estimate(g0=0, g_b=11))
    assert past["dual_gap"] == pytest.approx(-0.42)
    assert (past["audit"], past["reason"]) == (
        "past outer bound",
        "it lies 42% past the outer polygon",
    )


def test_an_evaluation_is_plain_json_and_says_its_version(tmp_path):
    write_findings(path := tmp_path / "max_g0.json", [STALLED, BOX[0]])
    data = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert [finding.status for finding in read_findings(path, 2)] == ["stalled", "optimal"]
    path.write_text(json.dumps(data | {"format_version": 2}))
    with pytest.raises(StorageError, match="upgrade dispboot"):
        read_findings(path, 2)
    path.write_text("{")
    with pytest.raises(StorageError, match="damaged"):
        read_findings(path, 2)
    write_findings(path, [])
    assert [finding.status for finding in read_findings(path, 2)] == ["skipped"] * 2
