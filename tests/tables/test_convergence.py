"""Verdicts on bounds. The rows are made up, unless a test solves for them."""

import pandas as pd
import pytest
from problems import bound, problem

from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.tables.verdicts import judge, with_verdicts


def rows(values, goal="min g0", subtraction="free", audit="ok", **sizes):
    columns = {"lmax": 24, "kmax": 20, "smax": 32, "ns": 100, "nlin": 100} | sizes
    status = ["stalled" if value is None else "optimal" for value in values]
    fixed = {"goal": goal, "subtraction": subtraction, "audit": audit}
    return pd.DataFrame({"value": values, "status": status, **fixed, **columns})


@pytest.mark.slow
def test_tied_collapses_and_free_does_not():
    """The two values of the free subtraction are from a separately written program."""
    spins, tied = [16, 24, 32], TwiceSubtracted("tied")
    for goal in ("max g0", "min g0"):
        values = [bound(problem(l, 20, 32, 140, 300, relation=tied), goal) for l in spins]
        found = judge(rows(values, goal, "tied", lmax=spins))
        assert found.verdict == "collapsing"
        assert "collocate_to: auto" in found.advice
    free = problem(42, 20, 32, 140, 300)
    assert bound(free, "max g0") == pytest.approx(2.666369, rel=1e-6)
    assert bound(free, "min g0") == pytest.approx(-6.992113, rel=1e-6)


def test_the_spread_is_over_the_neighbours_of_the_largest_truncation():
    found = judge(rows([-5, -7.01, -7.04, -7.05], lmax=[24, 24, 32, 32], kmax=[20, 30, 20, 30]))
    assert (found.verdict, found.spread) == ("drifting", pytest.approx(0.04))
    assert found.advice == "raise lmax"
    sizes = {"lmax": [32, 32, 24, 32, 32], "kmax": [10, 20, 30, 30, 30]}
    found = judge(rows([-6, -7.04, -7.04, -7.06, -7.05], smax=[72, 72, 72, 48, 72], **sizes))
    assert (found.verdict, found.advice) == ("settled", "not varied: ns, nlin")


@pytest.mark.parametrize(
    ("sizes", "needed"),
    [
        ({"nlin": [40, 41]}, "lmax, smax and kmax"),
        ({"nlin": [40, 400], "ns": [100, 200]}, "lmax, smax and kmax"),
        ({"lmax": [40, 42], "kmax": [20, 21], "smax": [48, 72]}, "lmax and kmax"),
        ({"lmax": [24, 32], "kmax": [20, 21], "smax": [48, 72]}, "kmax"),
        ({"lmax": [24, 32], "kmax": [20, 30]}, "smax"),
        ({"lmax": [24, 32], "kmax": [20, 30], "smax": [70, 72]}, "smax"),
        ({"kmax": [20, 30], "smax": [48, 72]}, "lmax"),
        ({"lmax": [24, 32], "kmax": None, "smax": None, "nmax": 10}, "nmax"),
    ],
)
def test_a_steady_bound_is_not_settled_without_real_steps_in_its_basis(sizes, needed):
    found = judge(rows([-7.05, -7.05], **sizes))
    assert (found.verdict, found.advice) == ("drifting", f"vary {needed} by at least 15%")


def test_a_small_last_step_does_not_hide_the_drift_before_it():
    found = judge(rows([-6.5, -7.05, -7.05], lmax=[24, 40, 42], kmax=[20, 30, 31]))
    assert (found.verdict, found.spread) == ("drifting", pytest.approx(0.55))


def test_a_bound_is_not_settled_if_its_largest_case_failed_or_is_flagged():
    sizes = {"lmax": [16, 32, 42], "kmax": [16, 24, 32], "smax": [32, 48, 72]}
    found = judge(rows([-7.04, -7.05, None], **sizes))
    assert (found.verdict, found.advice.split("; ")[0]) == (
        "drifting",
        "a larger truncation failed",
    )
    found = judge(rows([-7.05] * 3, audit=["ok", "ok", "loose tail"], **sizes))
    assert found.verdict == "drifting" and "audit" in found.advice
    assert judge(rows([-7.05] * 3, audit=["loose tail", "ok", "ok"], **sizes)).verdict == "settled"


def test_sizes_that_grow_together_are_one_sequence():
    found = judge(rows([-6, -6.8, -7], lmax=[8, 16, 24], kmax=[8, 16, 24]))
    assert (found.verdict, found.advice) == ("drifting", "raise lmax and kmax")


def test_an_overshoot_that_comes_down_is_no_collapse():
    assert judge(rows([-8.0, -7.2, -7.05], smax=[12, 32, 72])).verdict == "drifting"
    loose = ["under-constrained", "ok"]
    assert judge(rows([-36, -7.1], audit=loose, lmax=[12, 24])).verdict == "drifting"


def test_a_steady_value_outside_the_dual_range_is_not_settled():
    found = judge(rows([-9.0, -9.0], audit="under-constrained", kmax=[8, 12]))
    assert found.verdict == "drifting"


def test_a_row_past_a_known_bound_is_never_settled():
    sizes = {"lmax": [16, 24, 32], "kmax": [20, 24, 28], "smax": [32, 48, 72], "goal": "max g0"}
    audits = ["past outer bound", "ok", "ok"]
    judged = with_verdicts(rows([2.665, 2.6622, 2.662], audit=audits, **sizes), [])
    assert judged["verdict"].tolist() == ["drifting", "settled", "settled"]
    found = judge(rows([2.665] * 3, audit="past outer bound", **sizes))
    assert found.verdict == "drifting" and "collocate_to: auto" in found.advice


def test_a_failed_point_is_left_out_and_each_setting_is_judged_alone():
    free = rows([None, -7.04, -7.05], lmax=[16, 32, 42], kmax=[16, 24, 32], smax=[32, 48, 72])
    tied = rows([-6.6, -5.0, -2.0], subtraction="tied", lmax=[16, 32, 42])
    judged = with_verdicts(pd.concat([free, tied], ignore_index=True), ["subtraction"])
    assert judged["verdict"].tolist() == ["settled"] * 3 + ["collapsing"] * 3
    assert "1 of its solves failed" in judged["advice"][0]
