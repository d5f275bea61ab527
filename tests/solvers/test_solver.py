"""The embedded solver against closed forms and Clarabel."""

import math
from dataclasses import replace

import numpy as np
import pytest
from peers import solve_with_clarabel
from problems import assembled, fractional, problem, scalar

from dispboot.solvers import embedded
from dispboot.solvers.embedded import Settings, solve
from dispboot.solvers.program import Program, Status, Task


def disc(curvature=1.0):
    """Return a program of one disc, r**2 <= p (2 - curvature p), in the unknowns (p, r)."""
    return Program(
        curvature=np.array([[curvature]]),
        r_rows=np.array([[[0.0, 1.0]]]),
        p_rows=np.array([[[1.0, 0.0]]]),
        basis=np.zeros((1, 0, 0)),
        lift=np.zeros((1, 0, 2)),
        lower=np.zeros((1, 0)),
        upper=np.zeros((1, 0)),
        positive=np.zeros((0, 2)),
        observables={"p": np.array([1.0, 0.0]), "r": np.array([0.0, 1.0])},
    )


def random_program(seed):
    """Return a feasible program with random rows, whose p are dense if the seed is odd."""
    rng = np.random.default_rng(seed)
    waves, energies, bounded, combinations, size = 3, 9, 4, 3, 10
    dense = seed % 2
    basis = rng.normal(size=(waves, bounded + (0 if dense else energies), combinations))
    lift, r_rows = (
        rng.normal(size=(waves, combinations, size)),
        rng.normal(size=(waves, energies, size)),
    )
    p_rows = rng.normal(size=r_rows.shape)
    # The first unknown alone is a strictly feasible point.
    basis[:, :, 0], lift[:, :, 0], r_rows[:, :, 0], p_rows[:, :, 0] = 1, [1, 0, 0], 0, 1
    return Program(
        curvature=10 ** rng.uniform(-3, 0, (waves, energies)),
        r_rows=r_rows,
        p_rows=p_rows if dense else None,
        basis=basis,
        lift=lift,
        lower=-rng.uniform(0, 3, (waves, bounded)),
        upper=rng.uniform(2, 50, (waves, bounded)),
        positive=np.abs(rng.normal(size=(2, size))),
        observables={
            "a": rng.normal(size=size),
            "b": rng.normal(size=size),
            "one": np.eye(size)[0],
        },
    )


def test_a_disc_has_its_closed_form_optimum_and_multiplier():
    """On the unit circle round (p, r) = (1, 0), the largest 3 p + 4 r is 3 + hypot(3, 4) = 8.

    At p = 0.4 the largest r is sqrt(p (2 - p)) = 0.8, and its slope is (1 - p) / r = 0.6 / 0.8.
    """
    free = solve(disc(), Task({"p": 3.0, "r": 4.0}))
    assert free.status == Status.OPTIMAL
    assert (free.primal_objective, free.dual_objective) == pytest.approx((8, 8), abs=1e-7)
    assert max(free.primal_residual, free.dual_residual) < 1e-6
    held = solve(disc(), Task({"r": 1.0}, [({"p": 1.0}, 0.4)]))
    assert held.y == pytest.approx([0.4, 0.8], abs=1e-7)
    assert held.multipliers == pytest.approx([0.6 / 0.8], abs=1e-4)


@pytest.mark.parametrize(
    ("program", "task", "settings", "status"),
    [
        (disc(), Task({"r": 1.0}, [({"p": 1.0}, 2.001)]), None, Status.INFEASIBLE),
        (disc(), Task({"r": 1.0}, [({"p": 1.0}, 1), ({"p": 2.0}, 1)]), None, Status.INFEASIBLE),
        (disc(), Task({"r": 1.0}, [({"p": 1.0}, 1), ({"r": 1.0}, 2)]), None, Status.INFEASIBLE),
        (disc(0.0), Task({"p": 1.0}), None, Status.UNBOUNDED),
        (disc(), Task({"r": 1.0}), Settings(max_iterations=2), Status.STALLED),
    ],
)
def test_what_is_not_optimal_says_so_and_has_no_point(program, task, settings, status):
    """The disc has 0 <= p <= 2 and |r| <= 1. At zero curvature, p has no upper bound."""
    solution = solve(program, task, settings)
    assert (solution.status, solution.y) == (status, None)
    assert solution.reason
    assert math.isnan(solution.primal_objective) or status == Status.STALLED


def test_a_goal_that_is_held_is_its_own_bound():
    solution = solve(disc(), Task({"p": 1.0}, [({"p": 1.0}, 0.5), ({"p": 2.0}, 1.0)]))
    assert (solution.status, solution.primal_objective) == (Status.OPTIMAL, pytest.approx(0.5))


@pytest.mark.parametrize("seed", range(10))
def test_random_programs_match_clarabel(seed):
    program = random_program(seed)
    task = Task({"a": 1.0, "b": -0.5}, [({"one": 1.0}, 0.7)] if seed % 3 else [])
    ours, theirs = solve(program, task), solve_with_clarabel(program, task)
    assert (ours.status, str(theirs.status)) == (Status.OPTIMAL, "Solved")
    assert ours.primal_objective == pytest.approx(-theirs.obj_val, abs=1e-6)
    assert ours.multipliers == pytest.approx(theirs.z[: len(task.hold)], rel=1e-3, abs=1e-4)


def test_a_disc_has_its_closed_form_point_and_duals():
    """The largest 3 p + 4 r is at the centre (1, 0) plus the unit vector (3, 4) / 5.

    The duals follow from 3 p + 4 r + [1 p + 4 (2 - p) - 4 r] = 8, which holds for all p and r.
    """
    solution = solve(disc(), Task({"p": 3.0, "r": 4.0}))
    assert solution.y == pytest.approx([1.6, 0.8], abs=1e-6)
    duals = solution.duals
    assert (duals.p.item(), duals.q.item(), duals.r.item()) == pytest.approx((1, 4, -4), abs=1e-3)


@pytest.mark.parametrize(
    "task", [Task({"g0": -1.0}), Task({"g2": 1.0}, [({"g0": 1.0}, 0.0)]), Task({"g_b": 1.0})]
)
def test_a_bootstrap_program_matches_clarabel(task):
    program = assembled(problem(8, 8, 12, 40, 40, particles=(scalar(1),))).program
    theirs = solve_with_clarabel(program, task)
    assert solve(program, task).primal_objective == pytest.approx(-theirs.obj_val, rel=2e-6)


def test_a_program_with_mixed_forms_matches_clarabel():
    program = assembled(
        problem(4, 3, 32, 48, 20, relation=fractional("1", (9, 16), (3, 3)))
    ).program
    task = Task({"g0": -1.0})
    theirs = solve_with_clarabel(program, task)
    assert program.mixing is not None
    assert solve(program, task).primal_objective == pytest.approx(-theirs.obj_val, rel=2e-6)


def test_qr_finishes_a_solve_that_cholesky_leaves_just_short(monkeypatch):
    """Steps with Cholesky are made to fail near the end. The reference is a normal solve."""
    program, task = assembled(problem(8, 8, 12, 40, 40)).program, Task({"g0": -1.0})
    expected, step = solve(program, task), embedded._Path._step

    def failing_near_the_end(path, point, equations):
        spent = not equations._always_qr and path._report(point, 0).error < Settings.acceptable
        return None if spent else step(path, point, equations)

    short = solve(program, task, Settings(tolerance=Settings.acceptable))
    monkeypatch.setattr(embedded._Path, "_step", failing_near_the_end)
    found = solve(program, task)
    assert found.error <= Settings.tolerance < short.error
    assert found.primal_objective == pytest.approx(expected.primal_objective, rel=1e-7)


@pytest.mark.parametrize("g0", [2.78, 3, 1e3, -6.8, -1e9])
def test_a_value_outside_the_region_is_infeasible(g0):
    """Here g0 ranges from -6.7936867 to 2.7693985, so 2.78 and -6.8 lie just outside.

    A separately written program gave that range; see tests/methods/dispersive/test_bounds.py.
    """
    program = assembled(problem(8, 8, 12, 40, 40)).program
    assert solve(program, Task({"g2": 1.0}, [({"g0": 1.0}, g0)])).status == Status.INFEASIBLE


@pytest.mark.parametrize("name", ["curvature", "p_rows", "lift", "upper", "positive"])
def test_a_shape_that_does_not_fit_is_named(name):
    program = random_program(1)
    with pytest.raises(ValueError, match=name):
        replace(program, **{name: getattr(program, name)[..., 1:]})
