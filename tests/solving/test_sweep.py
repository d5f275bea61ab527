"""The sweep on regions that are known in closed form."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from problems import assembled, problem

from dispboot.physics.observables import G0, G2, G3, Coupling, observable_named
from dispboot.physics.questions import Conditions, Question
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Program
from dispboot.solvers.trail import Waypoint
from dispboot.solving.questions import task_of
from dispboot.solving.record import Record
from dispboot.solving.sweep import Sweep, round_sizes
from dispboot.solving.warm_start import read_trail, warm_start, write_trail

# The made-up programs borrow the names of three observables.
X, Y, ONE = G0, G2, G3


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
        observables={X.name: np.array(x), Y.name: np.array(y), ONE.name: np.array([0, 0, 1.0])},
    )
    return program, Conditions({ONE: Fraction(offset)})


def swept(program, conditions, angles, axes=(X, Y)):
    records, trails = [], {}
    for count in round_sizes(angles):
        sweep = Sweep(axes, conditions, list(records))
        for asked in sweep.questions(count) or []:
            start, trail = warm_start(sweep, asked, lambda record: trails[id(record)]), []
            solution = solve(program, task_of(asked), start=start, trail=trail)
            rows = {} if solution.y is None else program.observables
            values = {observable_named(name): row @ solution.y for name, row in rows.items()}
            records.append(Record(problem(2, 0, 5, 2, 2), 0, "", "", asked, solution, values))
            trails[id(records[-1])] = trail
    return Sweep(axes, conditions, records), records


def area(points):
    x, y = np.array(points).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize("angles", [4, 5, 7, 16, 48, 2000])
def test_rounds_add_up_to_the_angles(angles):
    assert sum(round_sizes(angles)) == angles


def test_a_long_slanted_ellipse_is_swept_as_well_as_a_circle():
    """Its area is pi times the determinant of the map from the disc, 5 * 0.05."""
    sweep, records = swept(*region([5.0, 0, -7], [-0.5, 0.05, 1]), 32)
    assert len(sweep.vertices()) == len(records) == 32
    inner = area([vertex.point for vertex in sweep.vertices()])
    outer = area([corner for _, corner, _ in sweep.edges()])
    assert inner < math.pi * 0.25 < outer
    assert sweep.gap() == pytest.approx(outer / inner - 1, rel=1e-2)
    # The best that 32 points can do on any ellipse.
    assert sweep.gap() < 1.25 * math.tan(math.pi / 32) ** 2


@pytest.mark.parametrize("angles", [6, 16])
def test_a_sweep_finds_the_ends_of_both_axes(angles):
    """The ellipse reaches to y = +-hypot(0.3, 1), and the outermost ray would fall short."""
    sweep, _ = swept(*region([1.0, 0, -1], [0.3, 1.0, -0.3]), angles)
    points = np.array([vertex.point for vertex in sweep.vertices()])
    ends = np.array([1, math.hypot(0.3, 1)])
    assert len(points) == angles
    assert points.max(axis=0) == pytest.approx(ends) == -points.min(axis=0)


def test_no_solve_is_spent_on_an_end_that_is_known():
    """A half disc has its lowest y on its straight side, which round 1 has met."""
    sweep, records = swept(*region([1.0, 0, -1], [0.3, 1.0, -0.3], [(0.3, 1, -0.3)]), 8)
    assert [sweep.is_ray(record.question) for record in records[4:]] == [False, True, True, True]


def test_points_leave_straight_sides_and_find_corners():
    """The region is a quarter of the unit disc."""
    sweep, _ = swept(*region([1.0, 0, -1], [0, 1.0, 0], [(1, 0, -1), (0, 1, 0)]), 24)
    points = np.array([vertex.point for vertex in sweep.vertices()])
    assert (np.hypot(*points.T) > 1 - 1e-6).sum() >= 12
    assert area(points) == pytest.approx(math.pi / 4, rel=0.01)
    assert area([corner for _, corner, _ in sweep.edges()]) > area(points) * 0.98


def test_couplings_are_swept_evenly_as_they_are_shown():
    """A quarter disc in g**2 is the curve x**4 + y**4 = 1 in |g|, whose ends are a sliver of it."""
    program, conditions = region([1.0, 0, -1], [0, 1.0, 0], [(1, 0, -1), (0, 1, 0)])
    program.observables.update(g_a=program.observables[X.name], g_b=program.observables[Y.name])
    missed = {}
    for axes in ((X, Y), (Coupling("a"), Coupling("b"))):
        sweep, _ = swept(program, conditions, 32, axes)
        points = np.array([vertex.point for vertex in sweep.vertices()])
        steps = np.linspace(0, 1, 400)[:, None, None]
        sides = points * (1 - steps) + np.roll(points, -1, axis=0) * steps
        ring = np.sqrt(np.abs(sides.transpose(1, 0, 2).reshape(-1, 2)))
        # The area under that curve, in closed form.
        missed[axes[0]] = math.gamma(5 / 4) ** 2 / math.gamma(3 / 2) - area(ring)
    assert 0 < missed[Coupling("a")] < 0.6 * missed[X]


def test_an_infeasible_region_has_no_points():
    sweep, records = swept(*region([1.0, 0, 0], [0, 1.0, 0], [(0, 0, 1)], offset=-1.0), 8)
    assert [record.solution.status for record in records] == ["infeasible"] * 2
    assert sweep.vertices() == [] and math.isnan(sweep.gap())
    assert sweep.theta(replace(records[0], question=Question({X: -1.0}))) == math.pi


def test_warm_starts_reach_the_same_points_in_fewer_steps():
    program = assembled(problem(8, 8, 32, 40, 40)).program
    rays = swept(program, Conditions(), 24, (G0, G2))[1][4:]
    cold = [solve(program, task_of(ray.question)) for ray in rays]
    for ray, scratch in zip(rays, cold, strict=True):
        assert ray.solution.primal_objective == pytest.approx(scratch.primal_objective, abs=2e-7)
    assert sum(ray.solution.iterations for ray in rays) < 0.7 * sum(s.iterations for s in cold)


def test_a_start_outside_the_cones_does_not_change_the_answer():
    """The disc ends at p = 2."""
    program, conditions = region([1.0, 0, 0], [0, 1.0, 0])
    start = Waypoint(np.zeros(3), np.array([1.0, 1, 5]), np.array([1.0, 1, 0]))
    solution = solve(program, task_of(conditions.asking({X: 1.0})), start=start)
    assert (solution.status, solution.primal_objective) == ("optimal", pytest.approx(2))


@pytest.mark.parametrize("seed", range(10))
def test_steps_from_any_start_inside_the_cones_reach_the_edge_of_the_disc(seed):
    """The furthest point along (a, b) has the value a + hypot(a, b). No second solve may help."""
    rng, lines = np.random.default_rng(seed), []
    (a, b), (program, conditions) = rng.normal(size=2), region([1.0, 0, 0], [0, 1.0, 0])
    s, z = (np.append(rng.uniform(1, 3, 2), rng.uniform(-0.9, 0.9)) for _ in range(2))
    task, start = task_of(conditions.asking({X: a, Y: b})), Waypoint(rng.normal(size=3), s, z)
    solution = solve(program, task, start=start, log=lines.append)
    assert solution.primal_objective == pytest.approx(a + math.hypot(a, b), abs=1e-7)
    assert [int(line.split()[0]) for line in lines] == list(range(len(lines)))


def test_a_start_does_not_hide_that_a_task_has_no_optimum():
    program, conditions = region([1.0, 0, 0], [0, 1.0, 0])
    start = Waypoint(np.array([1.0, 0, 1]), np.array([1.0, 1, 0]), np.array([1.0, 1, 0]))
    outside = task_of(conditions.asking({X: 1.0}, ({Y: 1.0}, 2.0)))
    assert solve(program, outside, start=start).status == "infeasible"


def test_a_trail_is_read_back_and_a_lost_one_is_empty(tmp_path):
    program, conditions = region([1.0, 0, 0], [0, 1.0, 0])
    path, trail = tmp_path / "0.trail", []
    solve(program, task_of(conditions.asking({X: 1.0})), trail=trail)
    write_trail(path, trail)
    assert len(trail) > 1
    for read, written in zip(read_trail(path), trail, strict=True):
        np.testing.assert_equal(vars(read), vars(written))
    path.write_bytes(path.read_bytes()[:900])
    assert read_trail(path) == read_trail(tmp_path / "absent.trail") == []
