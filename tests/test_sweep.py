"""The sweep on regions that are known in closed form."""

import math

import numpy as np
import pytest
from problems import problem

from dispboot.analysis.record import Record
from dispboot.analysis.sweep import Sweep, round_sizes
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Program, Task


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


def swept(program, hold, angles):
    records = []
    for count in round_sizes(angles):
        for task in Sweep(("x", "y"), hold, records).tasks(count) or []:
            solution = solve(program, task)
            values = (
                {}
                if solution.y is None
                else {k: v @ solution.y for k, v in program.observables.items()}
            )
            records.append(Record(problem(2, 0, 5, 2, 2), 0, "", "", task, solution, values))
    return Sweep(("x", "y"), hold, records), records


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


def test_an_infeasible_region_has_no_points():
    sweep, records = swept(*region([1.0, 0, 0], [0, 1.0, 0], [(0, 0, 1)], offset=-1.0), 8)
    assert [record.solution.status for record in records] == ["infeasible"] * 2
    assert sweep.vertices() == [] and math.isnan(sweep.gap())
    assert (
        sweep.theta(Record(records[0].problem, 0, "", "", Task({"x": -1.0}), records[0].solution))
        == math.pi
    )
