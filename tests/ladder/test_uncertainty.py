"""The error of an estimate, on sequences whose limits are known in closed form."""

import math

import numpy as np
import pytest

from dispboot.config import rungs
from dispboot.ladder.uncertainty import error_of, reach_along
from dispboot.physics.theory import Theory

DEGREES = [sizes["kmax"] for sizes in rungs.estimate_rungs(Theory(), False)]


def test_two_values_give_no_error_however_well_they_agree():
    assert math.isnan(error_of([2.0, 2.0], 2.0))


def test_two_values_that_agree_by_chance_keep_the_move_before_them():
    assert error_of([2.0, 2.3, 2.3], 2.3) == pytest.approx(0.3)


def test_a_tiny_move_the_other_way_does_not_remove_the_tail():
    errors = [error_of([1.0, 1.0 + wiggle, 1.01], 1) for wiggle in (-1e-9, 0, 1e-9)]
    assert errors == pytest.approx([0.04] * 3)


def test_equal_values_still_have_an_error_which_each_step_lowers():
    errors = [error_of([2.0] * steps, 2.0) for steps in (3, 4, 5)]
    assert errors[0] > errors[1] > errors[2] > 0


@pytest.mark.parametrize("side", [1, -1], ids=["from inside", "from outside"])
@pytest.mark.parametrize("ratio", [-0.7, 0.1, 0.5, 0.7, 0.8])
def test_the_limit_of_a_geometric_sequence_lies_within_the_error(ratio, side):
    values = [5 - side * ratio**step for step in range(3)]
    assert abs(5 - values[-1]) <= error_of(values, 5) * (1 + 1e-12)


@pytest.mark.parametrize("power", [2, 3])
@pytest.mark.parametrize("steps", range(3, len(DEGREES)))
def test_the_error_is_about_the_distance_to_the_limit_of_a_power_of_kmax(power, steps):
    """The ratio of such moves grows, so their sum can be a little more than the tail."""
    values = [5 - (10 / kmax) ** power for kmax in DEGREES[:steps]]
    assert 0.9 < error_of(values, 5) / (5 - values[-1]) < 5


def test_an_outer_bound_cuts_short_only_a_tail_that_runs_towards_it():
    assert error_of([1.0, 1.1, 1.2], 1) == pytest.approx(0.4)
    assert error_of([1.0, 1.1, 1.2], 1, room=0.25) == pytest.approx(0.25)
    assert error_of([1.2, 1.1, 1.0], 1, room=0.25) == pytest.approx(0.4)


def test_a_value_past_its_outer_bound_is_wrong_by_at_least_that_much():
    assert error_of([3.0, 3.0, 3.0], 3, room=-0.2) == 0.2


def test_the_error_covers_the_last_three_values_and_scales_with_them():
    chance = np.random.default_rng(0)
    for _ in range(200):
        values, room = chance.normal(size=chance.integers(3, 7)), chance.normal()
        factor, shift = chance.uniform(0.01, 100), chance.normal()
        error = error_of(values.tolist(), 1, room)
        assert np.abs(values[-3:] - values[-1]).max() <= error
        moved = error_of((factor * values + shift).tolist(), factor, factor * room)
        assert moved == pytest.approx(factor * error)


def test_an_ellipse_of_twelve_points_reaches_as_far_as_its_support_function():
    step, axes = 2 * np.pi / 12, np.array([3.0, 0.5])

    def circle(angles):
        return np.column_stack([np.cos(angles), np.sin(angles)])

    points = circle(step * np.arange(12)) * axes
    corners = circle(step * (np.arange(12) + 0.5)) * axes / np.cos(step / 2)
    normals = circle(np.random.default_rng(0).uniform(0, 2 * np.pi, 50))
    exact = np.linalg.norm(normals * axes, axis=1)
    assert reach_along(normals, points, corners) == pytest.approx(exact, rel=1e-3)
