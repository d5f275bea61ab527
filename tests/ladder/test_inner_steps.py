"""How far an inner bound climbs, with made-up values at its rungs."""

import pytest
from commands import rows
from outer_tables import SOLVED, found

from dispboot.audit.findings import write_findings
from dispboot.campaign.campaign import Campaign
from dispboot.config.load import load_mapping
from dispboot.ladder.deciding import decide, first_decision
from dispboot.ladder.tables import write_bounds
from dispboot.methods.problem import Side
from dispboot.tables.study import ROWS


@pytest.fixture
def climbed(tmp_path, monkeypatch):
    """Return each side's number of steps, and the answer. Each list's last value goes on."""

    def climb_through(inner, estimates=(2.0,), outer=2.2, **keys):
        entry = {"bounds": "max g0", "budget": "1 d"} | keys
        climb = Campaign(load_mapping({"studies": {"s": entry}}), tmp_path).ladders["s"].climb
        tracks = {track.side: index for index, track in enumerate(climb.tracks)}

        def stand_in(side, values):
            def bounds(self):
                rungs = climb.tracks[tracks[side]].rungs
                value = values[min(rungs.index(self._problem), len(values) - 1)]
                row = {"goal": "max g0", "solution": "", **SOLVED}
                row |= (
                    {"status": value, "reason": ""} if isinstance(value, str) else {"value": value}
                )
                own = {"inner": row.get("value"), "inner_status": row["status"]}
                return [row | own if side is Side.INNER else row]

            monkeypatch.setattr(ROWS[side], "bounds", bounds)

        stand_in(Side.ESTIMATE, estimates)
        stand_in(Side.INNER, inner)
        for step in climb.steps[tracks[Side.OUTER]]:
            write_findings(step.answers[0].checks[0], [found(outer, climb.study.goals[0])])
        last, turn = first_decision(climb), 0
        while not last.is_final:
            last = decide(climb, last, turn := turn + 1)
        write_bounds(climb, last, tmp_path / "bounds.csv")
        (row,) = rows(tmp_path / "bounds.csv")
        return {side.name.lower(): last.heights[index] for side, index in tracks.items()}, row

    return climb_through


@pytest.mark.parametrize(
    ("values", "height", "best"),
    [
        ([1.5, 1.99], 2, 1.99),  # It has reached the estimate.
        ([1.5, 1.7, 1.8, 1.81], 4, 1.81),  # It has stopped moving.
        ([1.7, 1.69], 2, 1.7),  # A step that fell back is not the answer.
        ([1.7, 1.2, 1.8, 1.99], 4, 1.99),  # One that fell far has not converged.
        (["infeasible", "not unitary", 1.7, 1.99], 4, 1.99),
        ([1.5, 1.7, "stalled", 1.701], 4, 1.701),
    ],
)
def test_it_climbs_until_it_meets_the_estimate_or_stops_moving(climbed, values, height, best):
    heights, row = climbed(values)
    assert (heights, row["verdict"]) == ({"estimate": 3, "outer": 3, "inner": height}, "settled")
    assert float(row["inner"]) == best


def test_an_answer_whose_inner_bound_is_still_moving_or_missing_says_so(climbed):
    _, moving = climbed([1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6])
    assert moving["verdict"] == "drifting" and "inner bound last moved by 6" in moving["advice"]
    _, missing = climbed(["stalled"])
    assert (missing["inner"], missing["inner_status"], missing["verdict"]) == (
        "",
        "stalled",
        "drifting",
    )


def test_an_estimate_short_of_its_inner_bound_climbs_on_and_does_not_stop_that_bound(climbed):
    heights, row = climbed([2.05, 2.1, 2.11], [2.0, 2.0, 2.0, 2.0, 2.11])
    assert (heights["estimate"], heights["inner"], row["audit"]) == (7, 3, "ok")
    _, stuck = climbed([2.1])
    assert (stuck["audit"], stuck["verdict"]) == ("short of inner bound", "drifting")


@pytest.mark.parametrize(("inner", "error"), [(1.9993, 7e-4), (1.99, 1e-3), (2.0, 1e-3 / 8)])
def test_an_error_below_the_least_share_needs_the_inner_bound_to_confirm_it(climbed, inner, error):
    heights, row = climbed([inner], [1.0, 1.5, 1.8, 2.0])
    assert heights["estimate"] == 6 and float(row["error"]) == pytest.approx(error)


@pytest.mark.parametrize(("inner", "is_narrow"), [(2.19, True), (2.1, False)])
def test_a_flagged_estimate_points_to_its_bracket_if_that_is_narrow(climbed, inner, is_narrow):
    _, row = climbed([inner], [2.21])
    assert (row["audit"], row["verdict"]) == ("past outer bound", "drifting")
    assert ("only 0.45% apart, so you can quote them" in row["advice"]) == is_narrow
    assert ("quote" in row["advice"]) == is_narrow


@pytest.mark.parametrize("method", ["dispersion", "inner"])
def test_an_inner_bound_past_the_outer_one_is_reported_as_a_bug(climbed, method):
    _, row = climbed([2.3], [2.3], method=method)
    assert "crossed bounds" in row["audit"] and row["verdict"] == "drifting"


def test_on_its_own_it_gives_the_value_and_stops_near_its_outer_bound(climbed):
    heights, row = climbed([1.5, 2.0, 2.19], method="inner")
    assert heights == {"inner": 3, "outer": 3} and row["verdict"] == "settled"
    assert [row[name] for name in ("value", "inner", "error", "nmax")] == ["2.19", "2.19", "", "32"]


@pytest.mark.parametrize(
    ("values", "height"),
    [
        ([2.15, 2.16, 2.17, 2.18, 2.19], 4),  # Its moves are small, but they close the bracket.
        ([2.15, 2.16, 2.161], 3),  # Its last move does not narrow the bracket noticeably.
        ([1.0, 1.005], 2),  # Nor does one within the accuracy, if the bracket is wide.
    ],
)
def test_without_an_estimate_it_climbs_while_that_narrows_the_bracket(climbed, values, height):
    heights, row = climbed(values, flavours=3)
    assert (heights["inner"], row["verdict"]) == (height, "settled")


def test_a_bracket_that_is_still_closing_at_the_last_rung_says_how_wide_it_is(climbed):
    _, row = climbed([2.1, 2.11, 2.12, 2.13, 2.14, 2.15], flavours=3)
    assert row["verdict"] == "drifting" and "its bounds are 2.3% apart" in row["advice"]
