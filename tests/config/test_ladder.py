"""A study without a truncation: its choices, its keys, and the config that records its steps."""

import random
from fractions import Fraction

import pytest
import yaml

from dispboot.campaign.foresight import warning_lines
from dispboot.config.load import load_mapping
from dispboot.config.resolved import resolved_text
from dispboot.errors import DispbootError
from dispboot.methods.problem import Side

SIZES = {"lmax": 4, "kmax": 4, "smax": 12, "ns": 16, "nlin": 16}
SPINNING = {"a": {"mass2": 1.3}, "h": {"mass2": 3.1, "spin": 2}}
ALONE = {"dual": False, "inner": False}
ESTIMATE = "estimate of the bounds"


def study(**keys):
    return load_mapping({"studies": {"s": {"bounds": ["max g0"]} | keys}}).studies["s"]


def test_particles_and_bounds_are_a_whole_study_with_outer_bounds():
    ladder = study(particles=SPINNING, bounds=["max g_a", "max g_h"]).ladder
    assert [track.side for track in ladder.tracks] == [Side.ESTIMATE, Side.OUTER, Side.OUTER]
    assert (ladder.accuracy, ladder.budget) == (0.01, None)


def test_no_rung_of_a_random_spectrum_is_known_to_be_unsound_and_each_raises_the_sizes():
    chance = random.Random(0)
    for count in [1, 2, 3] * 5:
        masses = chance.sample(range(100, 400), count)
        states = ({"mass2": f"{mass}/100", "spin": chance.choice([0, 2])} for mass in masses)
        own = study(particles=dict(zip("abc", states, strict=False)), bounds=["max g_a"])
        problems = own.problems(Side.ESTIMATE)
        assert not any("warning" in line for line in warning_lines([own])) and len(problems) > 5
        assert all(problem.t_window < problem.theory.t_limit for problem in problems)
        for size in ("lmax", "kmax", "ns", "nlin"):
            values = [getattr(problem, size) for problem in problems]
            assert values == sorted(set(values))


def test_a_choice_of_the_user_is_kept():
    problems = study(dispersion={"t_window": 1}).problems(Side.ESTIMATE)
    assert {problem.t_window for problem in problems} == {1}


def test_a_fractional_order_needs_no_splits():
    (case,) = study(dispersion={"order": 1}).cases
    assert sum(split.power for split in case.problem.relation.splits) == Fraction(1, 2)


@pytest.mark.parametrize("text", ["0.5%", "0.5 %", 0.005, "5e-3", "1/200", "0.5 percent"])
def test_an_accuracy_is_a_share_or_a_percentage(text):
    assert study(accuracy=text).ladder.accuracy == 0.005


@pytest.mark.parametrize("text", ["90 min", "1.5h", "1 h 30 min", "1:30:00", "1.5 core-hours"])
def test_a_budget_is_a_time_with_its_unit(text):
    assert study(budget=text).ladder.budget == 5400


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"accuracy": 1}, "accuracy: .* such as 1% or 0.01"),
        ({"accuracy": "0%"}, "accuracy: .* above 0"),
        ({"accuracy": "fine"}, "accuracy: give one share"),
        ({"budget": 20}, "budget: .* with its unit"),
        ({"budget": "0 s"}, "budget: .* above 0"),
        ({"accuracy": "1%", "truncation": SIZES}, "accuracy: .* leave out truncation"),
        ({"budget": "1 h", "method": "dual"}, "budget: .* method: dispersion"),
        ({"method": "rho"}, "truncation: this key is missing"),
        ({"particles": {"h": {"mass2": 3, "spin": 2, "kmax": 4}}}, "kmax: the ladder raises"),
        ({"particles": {"h": {"mass2": 3, "spin": 80}}}, "spin"),
        ({"certify": True, "dual": False}, "certify: only an outer bound"),
        ({"steps": {ESTIMATE: [SIZES]}}, "steps: .* other goals or cases"),
        ({"steps": {ESTIMATE: [{"lmax": 4}]}, **ALONE}, "steps: .* each step needs"),
        ({"steps": {ESTIMATE: [SIZES, SIZES]}, **ALONE}, "steps: .* different steps"),
        ({"steps": {ESTIMATE: [SIZES | {"lmax": 5}]}, **ALONE}, "steps: .*even"),
    ],
)
def test_bad_keys_are_refused_by_name(keys, cause):
    with pytest.raises(DispbootError, match=cause):
        study(**keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"particles": SPINNING, "boundary": {}, "budget": "2 h"},
        {"particles": {"h": {"mass2": [1.5, 3], "spin": 2}}, "dual": {"nt": 6}},
        {"dispersion": {"order": [1, 2]}, "dual": False},
    ],
)
def test_the_resolved_config_has_just_the_steps_that_were_taken(keys):
    first = study(**keys)
    heights = [min(2 + i % 3, len(track.rungs)) for i, track in enumerate(first.ladder.tracks)]
    again = load_mapping(yaml.safe_load(resolved_text([first], {"s": heights}))).studies["s"]
    taken = [track.rungs[:n] for track, n in zip(first.ladder.tracks, heights, strict=True)]
    assert [track.rungs for track in again.ladder.tracks] == taken and again.ladder.is_recorded
