"""Slices near the edge of the region, and the digits of small values."""

import random
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from problems import assembled, bound, problem, scalar, solved

from dispboot import Amplitude
from dispboot.assembly.store import write_program
from dispboot.physics.goals import Goal
from dispboot.physics.observables import G0, G3, quantity_named
from dispboot.physics.questions import Conditions
from dispboot.solvers.edge import edge_towards
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task
from dispboot.solving.accuracy import value_text
from dispboot.solving.record import read_record
from dispboot.solving.solves import Solves
from dispboot.tables import typeset

SMALL = problem(6, 6, 12, 24, 24, grid="power")
WITH_POLE = problem(6, 6, 12, 24, 24, particles=(scalar(1),))


@pytest.fixture
def outcome(tmp_path):
    def of(fixed, case=SMALL, refine=None):
        """Return the solution for the largest g3 on a slice, whose values are as shown."""
        write_program(program := tmp_path / "program.h5", assembled(case))
        conditions = Conditions({quantity_named(name): Fraction(v) for name, v in fixed.items()})
        Solves(Goal("max", G3), conditions, program, []).solve(tmp_path / "one.h5", refine)
        return read_record(tmp_path / "one.h5").solution

    return of


@pytest.mark.parametrize(("g0", "tip"), [(2.71, "2.698956"), (-24.1, "-23.98297")])
def test_a_slice_just_outside_is_infeasible(outcome, g0, tip):
    """The tips are regression values."""
    for solution in (outcome({"g0": g0}), outcome({"g0": g0}, refine=(1e-3, 2))):
        assert solution.status == "infeasible"
        assert solution.reason.endswith(f"outside the region; the region ends at g0 = {tip}")


@pytest.mark.parametrize("goal", ["max g0", "min g0"])
def test_a_slice_at_the_printed_tip_has_a_result_or_is_said_to_be_at_the_edge(outcome, goal):
    solution = outcome({"g0": float(value_text(G0, bound(SMALL, goal)))})
    assert solution.status == "optimal" or "what is held lies at the edge" in solution.reason


def test_a_coupling_just_above_its_bound(outcome):
    solution = outcome({"g_b": 1.0009 * bound(WITH_POLE, "max g_b")}, WITH_POLE)
    assert solution.status == "infeasible" and "at the edge" in solution.reason


@pytest.mark.parametrize("seed", range(3))
def test_two_held_values_on_either_side_of_the_edge(outcome, seed):
    generator = random.Random(seed)
    g0, sign = generator.uniform(-20, -3), generator.choice([1.0, -1.0])
    task = Task({"g2": sign}, [({"g0": 1.0}, g0)])
    end = sign * solve(assembled(SMALL).program, task).primal_objective
    assert outcome({"g0": g0, "g2": end * (1 - sign * 1e-3)}).status == "optimal"
    assert outcome({"g0": g0, "g2": end * (1 + sign * 1e-3)}).status == "infeasible"
    assert "at the edge" in outcome({"g0": g0, "g2": end * (1 + sign * 1e-4)}).reason


def test_the_edges_multipliers_prove_that_the_slice_is_empty():
    """The slacks times the multipliers, plus normal @ (g0, g2), are the limit at every point."""
    program, values = assembled(SMALL).program, np.array([-3.0, 0.2533])
    hold = [({"g0": 1.0}, values[0]), ({"g2": 1.0}, values[1])]
    edge = edge_towards(program, Task({"g3": 1.0}, hold))
    duals, rows = edge.solution.duals, np.array([program.observables[g] for g in ("g0", "g2")])
    assert min(part.min() for part in (duals.p, duals.q, duals.lower, duals.upper)) >= 0
    assert (duals.r**2 <= 4 * duals.p * duals.q * (1 + 1e-9)).all()
    reach, generator = np.linalg.norm(edge.solution.y), np.random.default_rng(0)
    for y in generator.normal(size=(5, program.size)) * reach / np.sqrt(program.size):
        p, r, bounded = program.forms(y)
        total = (duals.p * p + duals.q * (2 - program.curvature * p) + duals.r * r).sum()
        total += (duals.lower * (bounded - program.lower)).sum()
        total += (duals.upper * (program.upper - bounded)).sum()
        assert total + edge.normal @ rows @ y == pytest.approx(edge.limit, abs=1e-6)
    assert edge.normal @ values > edge.limit + 1e-5
    assert edge.excludes(values) and not edge.excludes(edge.point)


@pytest.mark.parametrize(("case", "name"), [(WITH_POLE, "g_b"), (SMALL, "g2")])
def test_the_smallest_coupling_is_zero(case, name):
    record = solved(case, f"min {name}")
    assert record.values[quantity_named(name)] != 0
    assert Amplitude(record).observables[name] == 0


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("g0", 2.69895574, "2.698956"),
        ("g2", 0.94408062, "0.9440806"),
        ("g5", -0.00123456789, "-0.0012346"),
        ("g2", 4.2e-9, "0"),
        ("g_b", 44.619497, "44.6195"),
        ("g_b", 0.00123456, "0.00123"),
        ("g_b", 6.9e-6, "0"),
    ],
)
def test_no_digit_below_the_accuracy_is_shown(name, value, text):
    """The digits follow from an accuracy of 1e-8 (1 + |x|), where x is g**2 for a coupling."""
    row = {"goal": f"max {name}", "value": value, "status": "optimal", "audit": "ok"}
    assert typeset.cells(pd.DataFrame([row]))[1][1] == text


def test_a_loose_solve_shows_fewer():
    row = {"goal": "max g2", "value": 0.94408062, "status": "optimal", "audit": "loose solve"}
    assert typeset.cells(pd.DataFrame([row]))[1][1].startswith("0.944081")
