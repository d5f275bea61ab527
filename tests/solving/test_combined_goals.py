"""Combinations, against the same questions put to a solver in the observables themselves."""

from fractions import Fraction

import numpy as np
import pytest
from functionals import outer
from problems import assembled, problem, question, rho_problem, scalar

from dispboot.assembly.store import write_program
from dispboot.audit.findings import Finding
from dispboot.audit.solutions import audit
from dispboot.methods.dual.evaluation import evaluate
from dispboot.methods.dual.search import search
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.goals import Goal
from dispboot.physics.observables import G0, G2, quantity_named
from dispboot.physics.questions import Conditions
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task
from dispboot.solving.accuracy import value_text
from dispboot.solving.questions import task_of
from dispboot.solving.record import read_record
from dispboot.solving.shares import Share
from dispboot.solving.solves import Solves
from dispboot.solving.sweep import Sweep, round_sizes
from dispboot.tables.outer import bound_row

H = (scalar(3, "H"),)
DISPERSIVE = problem(6, 6, 12, 24, 24, relation=TwiceSubtracted("tied"), particles=H)
RHO = rho_problem(6, 3, 24, H)


def holding(held):
    return Conditions({quantity_named(name): Fraction(value) for name, value in held.items()})


def record_for(folder, own, goal, held):
    write_program(program := folder / "program.h5", assembled(own))
    Solves(Goal.named(goal), holding(held), program, []).solve(folder / "one.h5")
    return read_record(folder / "one.h5")


@pytest.mark.parametrize("own", [DISPERSIVE, RHO], ids=["dispersion", "rho"])
@pytest.mark.parametrize("power", [-9, 0, 9])
def test_a_bound_on_a_slice_at_any_scale(tmp_path, own, power):
    name = f"1e{power} g0 + 8e{power} g2 + 1e{power - 3} g_H^2"
    held = {f"3e{-power} g3 - 1e{-power} g2": -0.06 / 10**power}
    record = record_for(tmp_path, own, f"max {name}", held)
    task = Task({"g0": 1, "g2": 8, "g_H": 1e-3}, [({"g3": 1, "g2": -1 / 3}, -0.02)])
    expected = solve(assembled(own).program, task).primal_objective
    quantity = quantity_named(name)
    value = quantity.value_in(record.values)
    assert value / 10**power == pytest.approx(expected, rel=1e-7)
    assert len(value_text(quantity, value).partition("e")[0]) >= 7
    if power:
        (report,) = audit([record])
        assert max(report["optimality_gap"], report["grid_violation"]) < 1e-6


def test_a_slice_outside_says_where_its_combination_ends(tmp_path):
    end = solve(assembled(DISPERSIVE).program, Task({"g0": 100, "g2": 800})).primal_objective
    record = record_for(tmp_path, DISPERSIVE, "max g3", {"100 g0 + 800 g2": 1.002 * end})
    assert record.solution.status == "infeasible"
    told = record.solution.reason.partition("the region ends at 100 g0 + 800 g2 = ")[2]
    assert float(told) == pytest.approx(end, rel=1e-6)


def test_a_sweeps_tangents_bound_the_region_whatever_the_scales_of_its_axes(tmp_path):
    axes = quantity_named("1e6 g0 + 8e6 g2"), quantity_named("-1e-9 g2")
    matrix, done = np.array([[1e6, 8e6], [0, -1e-9]]), []
    write_program(program := tmp_path / "program.h5", assembled(DISPERSIVE))
    for number, count in enumerate(round_sizes(8)):
        share = Share(axes, number, range(count), False)
        (folder := tmp_path / f"{number}-0").mkdir()
        Solves(share, Conditions(), program, done).solve(folder)
        done.append(folder)
    records = [read_record(path) for path in sorted(tmp_path.glob("*/*.h5"))]
    sweep = Sweep(axes, Conditions(), records)
    assert len(sweep.vertices()) == 8 and 0.01 < sweep.gap() < 1
    for vertex in sweep.vertices():
        weights = vertex.normal / sweep.units @ matrix
        task = Task(dict(zip(("g0", "g2"), weights.tolist(), strict=True)))
        reach = solve(assembled(DISPERSIVE).program, task).primal_objective
        assert vertex.normal @ vertex.point == pytest.approx(reach, abs=1e-6)


def outer_bound(goal, held):
    goal = Goal.named(goal)
    functional = search(outer(2, 4, particles=H), holding(held).asking(goal.weights))
    found = evaluate(functional)
    finding = Finding(found.status, limit=found.limit, closed=found.closed, excess=found.excess)
    return bound_row(goal, finding)["value"], functional


@pytest.mark.parametrize("power", [-9, 9])
def test_an_outer_bound_at_any_scale(power):
    asked = question({"g0": -1, "g_H": 1e-2}, [({"g2": 1, "g0": 1 / 8}, 0.25)])
    expected = -evaluate(search(outer(2, 4, particles=H), asked)).limit
    name, held = f"1e{power} g0 - 1e{power - 2} g_H^2", {"8e3 g2 + 1e3 g0": 2e3}
    found, _ = outer_bound(f"min {name}", held)
    assert found / 10**power == pytest.approx(expected, rel=2e-3)
    assert expected < -solve(assembled(DISPERSIVE).program, task_of(asked)).primal_objective


def test_a_functional_has_the_exact_coefficients_and_a_square_is_not_negative():
    _, functional = outer_bound("max g0 + 1/3*g2", {})
    assert functional.weights() == {G0: 1, G2: Fraction(1, 3)}
    assert outer_bound("min 2 g_H^2", {})[0] == 0
