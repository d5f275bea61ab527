"""Infinitely many discs that together say x0**2 + x1**2 <= x2 (2 - x2), which is a ball."""

import numpy as np
import pytest

from dispboot.solvers.dense_discs import DenseDiscs
from dispboot.solvers.exchange import Posed, maximise


def discs_at(angles, noise=1e-15):
    rows = [[[0, 0, 1], [np.cos(angle), np.sin(angle), 0]] for angle in angles]
    return DenseDiscs(np.ones(len(rows)), np.array(rows), np.full((len(rows), 2), noise))


def solved(goal, held=(), values=(), noise=1e-15, oracle=None, positive=range(0)):
    def broken(x):
        is_inside = x[0] ** 2 + x[1] ** 2 <= x[2] * (2 - x[2])
        return None if is_inside else discs_at([np.arctan2(x[1], x[0])], noise)

    posed = Posed(
        np.array(goal, float), np.reshape(held, (-1, 3)), np.array(values), positive, 1e3, 1
    )
    return maximise(posed, discs_at([0, 1, 2], noise), oracle or broken, 1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_the_answer_keeps_every_disc_and_is_within_its_gap_of_the_optimum(seed):
    goal = np.random.default_rng(seed).normal(size=3)
    found, optimum = solved(goal), goal[2] + np.linalg.norm(goal)
    assert np.linalg.norm(found.y - [0, 0, 1]) <= 1
    assert found.primal_objective <= optimum <= found.dual_objective
    assert found.error < 3e-4


def test_held_values_and_signs_are_kept():
    found = solved([-1, 1, 0], [0, 0, 1], [0.2], positive=range(1))
    assert found.y == pytest.approx([0, 0.6, 0.2], abs=1e-4) and found.y[0] > 0


def test_a_margin_for_rounding_is_kept_on_both_sides_of_a_disc():
    highest, lowest = (solved([0, 0, sign], noise=1e-3).y for sign in (1, -1))
    assert 1.99 < highest[2] < 2 - 1.9e-3 and 0 < lowest[2] < 1e-3


@pytest.mark.parametrize("held", [([1, 0, 0], [1.1]), ([[1, 0, 0], [2, 0, 0]], [0.1, 0.3])])
def test_held_values_outside_the_region_are_infeasible(held):
    assert solved([0, 1, 0], *held).status == "infeasible"


def test_a_solve_whose_oracle_is_never_satisfied_has_no_point():
    found = solved([1, 1, 0], oracle=lambda x: discs_at([0.5]))
    assert (found.status, found.y) == ("stalled", None)
