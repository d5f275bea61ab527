"""The sweep on regions that are known in closed form."""

import math

import numpy as np
import pytest
from problems import assembled, problem

from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Program, Task
from dispboot.solvers.trail import Waypoint
from dispboot.solving.record import Record
from dispboot.solving.sweep import Sweep, round_sizes
from dispboot.solving.warm_start import read_trail, warm_start, write_trail


def region(x, y, positive=(), offset=1.0):
    """A disc of radius 1 about (p, r) = (1, 0), cut by forms >= 0; the third unknown is held."""
    program = Program(
        curvature=np.ones((1, 1)),
        r_rows=np.array([[[0.0, 1, 0]]]),
        p_rows=np.array([[[1.0, 0, 0]]]),
        basis=np.zeros((1, 0, 0)),
        lift=np.zeros((1, 0, 3)),
        lower=np.zeros((1, 0)),
        upper=np.zeros((1, 0)),
        positive=np.array(positive, dtype=float).reshape(-1, 3),
        observables={"x": np.array(x), "y": np.array(y), "one": np.array([0, 0, 1.0])},
    )
    return program, [({"one": 1.0}, offset)]


def swept(program, hold, angles, axes=("x", "y")):
    records, trails = [], {}
    for count in round_sizes(angles):
        sweep = Sweep(axes, hold, list(records))
        for task in sweep.tasks(count) or []:
            start, trail = warm_start(sweep, task, lambda record: trails[id(record)]), []
            solution = solve(program, task, start=start, trail=trail)
            values = (
                {}
                if solution.y is None
                else {k: v @ solution.y for k, v in program.observables.items()}
            )
            records.append(Record(problem(2, 0, 5, 2, 2), 0, "", "", task, solution, values))
            trails[id(records[-1])] = trail
    return Sweep(axes, hold, records), records


def area(points):
    x, y = np.array(points).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize("angles", [4, 5, 7, 16, 48, 2000])
def test_rounds_add_up_to_the_angles(angles):
    assert sum(round_sizes(angles)) == angles


def test_a_long_slanted_ellipse_is_swept_as_well_as_a_circle():
    sweep, records = swept(*region([5.0, 0, -7], [-0.5, 0.05, 1]), 32)
    assert len(sweep.vertices()) == len(records) == 32
    inner = area([vertex.point for vertex in sweep.vertices()])
    outer = area([corner for _, corner, _ in sweep.edges()])
    assert inner < math.pi * 0.25 < outer
    assert sweep.gap() == pytest.approx(outer / inner - 1, rel=1e-2)
    # The best that 32 points can do on any ellipse.
    assert sweep.gap() < 1.25 * math.tan(math.pi / 32) ** 2


def test_points_leave_straight_sides_and_find_corners():
    sweep, _ = swept(*region([1.0, 0, -1], [0, 1.0, 0], [(1, 0, -1), (0, 1, 0)]), 24)
    points = np.array([vertex.point for vertex in sweep.vertices()])
    assert (np.hypot(*points.T) > 1 - 1e-6).sum() >= 12
    assert area(points) == pytest.approx(math.pi / 4, rel=0.01)
    assert area([corner for _, corner, _ in sweep.edges()]) > area(points) * 0.98


def test_couplings_are_swept_evenly_as_they_are_shown():
    """A quarter disc in g**2 is the curve x**4 + y**4 = 1 in |g|, whose ends are a sliver of it."""
    program, hold = region([1.0, 0, -1], [0, 1.0, 0], [(1, 0, -1), (0, 1, 0)])
    program.observables.update(g_a=program.observables["x"], g_b=program.observables["y"])
    missed = {}
    for axes in (("x", "y"), ("g_a", "g_b")):
        points = np.array([vertex.point for vertex in swept(program, hold, 32, axes)[0].vertices()])
        steps = np.linspace(0, 1, 400)[:, None, None]
        sides = points * (1 - steps) + np.roll(points, -1, axis=0) * steps
        ring = np.sqrt(np.abs(sides.transpose(1, 0, 2).reshape(-1, 2)))
        missed[axes[0]] = math.gamma(5 / 4) ** 2 / math.gamma(3 / 2) - area(ring)
    assert 0 < missed["g_a"] < 0.6 * missed["x"]


def test_an_infeasible_region_has_no_points():
    sweep, records = swept(*region([1.0, 0, 0], [0, 1.0, 0], [(0, 0, 1)], offset=-1.0), 8)
    assert [record.solution.status for record in records] == ["infeasible"] * 2
    assert sweep.vertices() == [] and math.isnan(sweep.gap())
    assert (
        sweep.theta(Record(records[0].problem, 0, "", "", Task({"x": -1.0}), records[0].solution))
        == math.pi
    )


def test_warm_starts_reach_the_same_points_in_fewer_steps():
    program = assembled(problem(8, 8, 32, 40, 40)).program
    rays = swept(program, [], 24, ("g0", "g2"))[1][4:]
    cold = [solve(program, ray.task) for ray in rays]
    for ray, scratch in zip(rays, cold, strict=True):
        assert ray.solution.primal_objective == pytest.approx(scratch.primal_objective, abs=2e-7)
    assert sum(ray.solution.iterations for ray in rays) < 0.85 * sum(s.iterations for s in cold)


def test_a_start_outside_the_cones_does_not_change_the_answer():
    program, hold = region([1.0, 0, 0], [0, 1.0, 0])
    start = Waypoint(np.zeros(3), np.array([1.0, 1, 5]), np.array([1.0, 1, 0]))
    solution = solve(program, Task({"x": 1.0}, hold), start=start)
    assert (solution.status, solution.primal_objective) == ("optimal", pytest.approx(2))


def test_a_trail_is_read_back_and_a_lost_one_is_empty(tmp_path):
    program, hold = region([1.0, 0, 0], [0, 1.0, 0])
    path, trail = tmp_path / "0.trail", []
    solve(program, Task({"x": 1.0}, hold), trail=trail)
    write_trail(path, trail)
    assert len(trail) > 1
    for read, written in zip(read_trail(path), trail, strict=True):
        np.testing.assert_equal(vars(read), vars(written))
    path.write_bytes(path.read_bytes()[:900])
    assert read_trail(path) == read_trail(tmp_path / "absent.trail") == []
