"""Where a ladder stops and what it then says, with made-up values at its rungs."""

from dataclasses import dataclass

import pytest
from commands import rows
from outer_tables import FAILED, SOLVED, found

from dispboot.audit.findings import Finding, write_findings
from dispboot.campaign.campaign import Campaign
from dispboot.config.load import load_mapping
from dispboot.errors import DispbootError, StorageError
from dispboot.ladder import kinds
from dispboot.ladder.climb import Climb, Decision
from dispboot.ladder.deciding import cost_text, decide, first_decision
from dispboot.ladder.tables import write_bounds, write_steps
from dispboot.methods.problem import Side

STEADY, BOUNDS = [2.0, 2.001, 2.0015], [2.2, 2.105, 2.1]
NO_NUMBER = {"status": "infeasible", "reason": "", "value": None}


def climb_of(folder, goal="max g0", **keys):
    loaded = load_mapping({"studies": {"s": {"bounds": [goal], "inner": False} | keys}})
    return Campaign(loaded, folder).ladders["s"].climb


@dataclass
class Ended:
    climb: Climb
    last: Decision
    row: dict

    @property
    def heights(self):
        return self.last.heights


@pytest.fixture
def climbed(tmp_path, monkeypatch):
    """Climb through these estimates and outer bounds. The last of each list goes on for ever."""

    def climb_through(estimates, bounds=BOUNDS, slowness=None, **keys):
        climb = climb_of(tmp_path, **keys)
        (goal,), rungs = climb.study.goals, climb.tracks[0].rungs

        class Rows(kinds.ROWS[Side.ESTIMATE]):
            def __init__(self, study, rung, answers, folder):
                self.own = estimates[min(rungs.index(rung), len(estimates) - 1)]

            def bounds(self):
                own = self.own if isinstance(self.own, dict) else {"value": self.own}
                row = {"goal": str(goal), "solution": "", **SOLVED} | own
                return [row if row["status"] == "optimal" else row | {"audit": ""}]

        monkeypatch.setitem(kinds.ROWS, Side.ESTIMATE, Rows)
        for index, step in enumerate(step for steps in climb.steps[1:] for step in steps):
            own = bounds[min(index, len(bounds) - 1)]
            finding = own if isinstance(own, Finding) else found(own, goal)
            write_findings(step.answers[0].checks[0], [finding])
        for step in (step for steps in climb.steps for step in steps if slowness):
            for file, seconds in step.work.items():
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_text(f"s\tcpu_time\n{slowness * seconds}\tNA\n")
        last, turn = first_decision(climb), 0
        while not last.is_final:
            last = decide(climb, last, turn := turn + 1)
        write_bounds(climb, last, tmp_path / "bounds.csv")
        (row,) = rows(tmp_path / "bounds.csv")
        return Ended(climb, last, row)

    return climb_through


def test_three_steady_steps_settle_and_give_one_row(climbed):
    end = climbed(STEADY)
    assert end.heights == [3, 3]
    assert [end.row[key] for key in ("verdict", "advice", "audit")] == ["settled", "", "ok"]
    assert (float(end.row["value"]), float(end.row["dual"])) == (2.0015, pytest.approx(2.1))
    assert float(end.row["error"]) == pytest.approx(0.0015)
    assert int(end.row["lmax"]) == end.climb.tracks[0].rungs[2].lmax


def test_a_minimum_climbs_like_a_maximum(climbed):
    end = climbed([-6.8, -7.0, -7.02, -7.03], [-7.6, -7.31, -7.3], goal="min g0")
    assert end.heights == [4, 3] and end.row["verdict"] == "settled"
    assert float(end.row["error"]) == pytest.approx(0.03)


@pytest.mark.parametrize("values", [[1.9, 1.9, 2.0], [1.9, 2.0, 2.0]], ids=["first", "last"])
def test_two_steps_that_agree_do_not_stop_it(climbed, values):
    end = climbed(values)
    assert end.heights[0] == values.index(2.0) + 3 and end.row["verdict"] == "settled"


def test_a_tighter_accuracy_climbs_higher(climbed):
    values = [2.0, 2.01, 2.015, 2.016, 2.0161]
    assert climbed(values).heights[0] == 3
    assert climbed(values, accuracy="0.1%", budget="1 d").heights[0] == 5


def test_a_flag_is_climbed_past(climbed):
    end = climbed([2.0, 2.0, {"value": 2.0, "audit": "coarse grid"}, 2.0])
    assert (end.heights[0], end.row["audit"], end.row["verdict"]) == (4, "ok", "settled")


def test_a_flag_of_the_spectrum_is_not_and_never_settles(climbed):
    end = climbed([{"value": 2.0, "audit": "light state"}])
    assert (end.heights[0], end.row["verdict"]) == (3, "drifting")
    assert end.row["advice"].endswith("no further step can mend that")


def test_a_failed_step_is_neither_shown_nor_counted(climbed):
    end = climbed([2.0, 2.0, {"status": "stalled", "value": None}, 2.0])
    assert (end.heights[0], end.row["verdict"]) == (4, "settled")


def test_an_answer_has_not_settled_while_its_last_step_has_failed(climbed):
    stalled = {"status": "stalled", "value": None}
    end = climbed([2.0, 2.0, 2.0, stalled], dual=False)
    last = Decision([4], [2], True)
    write_bounds(end.climb, last, end.climb.folder / "later.csv")
    (row,) = rows(end.climb.folder / "later.csv")
    assert (row["value"], row["verdict"]) == ("2.0", "drifting") and "“stalled”" in row["advice"]


def test_an_error_a_little_above_the_accuracy_does_not_read_as_equal_to_it(climbed):
    assert "its error is just over 1%" in climbed([2.0, 2.0204] * 5).row["advice"]


def test_an_outer_bound_climbs_until_it_stops_moving(climbed):
    assert climbed(STEADY, [2.5, 2.4, 2.3, 2.2, 2.19], budget="1 d").heights == [3, 5]


def test_a_bound_that_moves_by_more_than_its_gap_climbs_on_and_shows_an_overshoot(climbed):
    end = climbed(STEADY, [2.03, 2.02, 2.005, 1.99])
    assert end.heights[0] > 3 and end.row["verdict"] == "drifting"
    assert end.row["audit"] == "past outer bound"
    assert float(end.row["error"]) == pytest.approx(2.0015 - 1.99, rel=1e-3)


@pytest.mark.parametrize("unsound", [FAILED, found(2.1, loose=True)], ids=["failed", "loose"])
def test_an_unsound_outer_step_does_not_count(climbed, unsound):
    assert climbed(STEADY, [2.1, 2.1, unsound, 2.1]).heights == [3, 4]


def test_the_tightest_outer_bound_is_shown_whichever_step_found_it(climbed):
    row = climbed(STEADY, [2.2, 2.1, 2.101]).row
    assert (float(row["dual"]), row["nt"]) == (pytest.approx(2.1), "10")


def test_an_outer_bound_that_is_given_sizes_or_is_left_out_does_not_climb(climbed):
    assert climbed(STEADY, dual={"nt": 6}).heights == [3, 1]
    end = climbed(STEADY, dual=False)
    assert (end.heights, end.row["verdict"]) == ([3], "settled") and "dual" not in end.row


def test_an_estimate_does_not_settle_without_the_outer_bound_that_was_asked_for(climbed):
    end = climbed(STEADY, [FAILED], dual={"nt": 6})
    assert (end.heights, end.row["verdict"]) == ([3, 1], "drifting")
    assert "is stalled; no further step" in end.row["advice"]
    assert climbed(STEADY, [Finding("infeasible")]).row["verdict"] == "drifting"


def test_held_values_are_out_of_reach_only_if_the_outer_bound_agrees(climbed):
    end = climbed([NO_NUMBER], [Finding("infeasible")])
    assert (end.heights, end.row["status"], end.row["advice"]) == ([3, 3], "infeasible", "")
    end = climbed([NO_NUMBER] * 3 + [2.0], budget="1 d")
    assert (end.heights[0], end.row["verdict"]) == (6, "settled")
    assert "its outer bound does not confirm" in climbed([NO_NUMBER]).row["advice"]


DRIFTING = [1 + step / 10 for step in range(9)]


def test_it_stops_within_its_budget_and_says_what_the_next_step_costs(climbed):
    end = climbed(DRIFTING, budget="5 min")
    higher = [end.heights[0] + 1, end.heights[1]]
    assert end.climb.seconds(end.heights) <= 300 < end.climb.seconds(higher)
    assert end.row["verdict"] == "drifting"
    for words in ("its error is", "its budget of 5 min", "the next step would take"):
        assert words in end.row["advice"]


def test_a_slow_machine_gets_fewer_steps_for_a_budget_but_the_same_by_default(climbed):
    default, given = (climbed(DRIFTING, **keys).heights for keys in ({}, {"budget": "20 min"}))
    assert climbed(DRIFTING, slowness=5).heights == default
    assert climbed(DRIFTING, slowness=5, budget="20 min").heights[0] < given[0]


def test_at_its_last_rung_it_says_so(climbed):
    end = climbed(DRIFTING, budget="30 d")
    assert end.heights[0] == end.climb.top[0] and "no further rung" in end.row["advice"]


def test_a_budget_for_two_steps_gives_a_flag_and_no_error(climbed, tmp_path):
    seconds = climb_of(tmp_path, dual=False).seconds([2])
    row = climbed(STEADY, dual=False, budget=f"{seconds + 1:.0f} s").row
    assert (row["error"], row["audit"], row["verdict"]) == ("", "too few steps", "drifting")


def test_a_budget_for_no_step_is_refused(tmp_path):
    with pytest.raises(DispbootError, match=r"studies\.s\.budget: .* first step alone"):
        climb_of(tmp_path, budget="1 s")


def test_the_plan_has_the_least_and_the_most(tmp_path):
    text = cost_text(climb_of(tmp_path, budget="5 min"))
    assert "at least" in text and text.endswith("at most 5 min, which is its budget")
    assert cost_text(climb_of(tmp_path, budget="1 d")).endswith("with all its rungs")


def test_the_table_of_steps_has_both_sides_in_turn(climbed, tmp_path):
    end = climbed([1.9, 2.0])
    table = write_steps(end.climb, end.last, tmp_path / "convergence")
    assert table["value"].tolist() == [1.9, 2.0, 2.0, 2.0]
    assert table["move"].tolist()[1:] == pytest.approx([0.05, 0, 0])
    assert table["dual"].dropna().tolist() == pytest.approx(BOUNDS)


@pytest.mark.parametrize(
    ("text", "cause"), [("{", "damaged"), ("[]", "damaged"), ('{"format_version": 2}', "later")]
)
def test_a_decision_that_cannot_be_read_is_named(tmp_path, text, cause):
    (tmp_path / "1.json").write_text(text)
    with pytest.raises(StorageError, match=cause):
        Decision.read(tmp_path / "1.json")
