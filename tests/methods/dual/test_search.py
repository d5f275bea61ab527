"""Outer bounds of small truncations, against amplitudes that exist and against each other."""

from fractions import Fraction

import numpy as np
import pytest
from functionals import SCALAR, found, outer

from dispboot.errors import PrecisionError, Refusal
from dispboot.methods.dual import limits
from dispboot.methods.dual.evaluation import evaluate
from dispboot.methods.dual.functional import read_functional, write_functional
from dispboot.methods.dual.search import search
from dispboot.methods.problem import Problem
from dispboot.physics.theory import Particle
from dispboot.solvers.program import Status, Task


def limit(problem, task):
    evaluation = evaluate(search(problem, task))
    assert evaluation.closed, evaluation
    return evaluation.limit


def test_the_bound_on_g0_lies_between_the_published_amplitude_and_the_published_bound():
    # arXiv:1708.06765 and arXiv:2106.10257
    assert 2.6613 < limit(outer(6, 10), Task({"g0": 1.0})) < 2.7272


def test_g2_is_positive():
    assert 0 <= limit(outer(), Task({"g2": -1.0})) < 1e-5


@pytest.mark.parametrize("seed", range(2))
def test_a_random_spectrum_closes(seed):
    random = np.random.default_rng(seed)
    masses = (Fraction(int(n), 100) for n in random.choice(range(60, 390), seed + 2, False))
    particles = tuple(Particle(f"b{i}", m, 2 * ((seed + i) % 2)) for i, m in enumerate(masses))
    assert limit(outer(4, 8, particles), Task({"g_b0": 1.0})) > 0


def test_a_held_value_gives_a_point_of_the_edge_that_a_direction_touches():
    touching = search(outer(), Task({"g0": 1.0, "g2": 8.0}))
    g0, g2 = touching.point["g0"], touching.point["g2"]
    assert g0 + 8 * g2 == pytest.approx(evaluate(touching).limit, rel=2e-3)
    assert limit(outer(), Task({"g2": 1.0}, [({"g0": 1.0}, g0)])) == pytest.approx(g2, rel=2e-3)


def test_a_held_value_beyond_its_bound_is_infeasible():
    functional = search(outer(), Task({"g2": 1.0}, [({"g0": 1.0}, 4.0)]))
    evaluation = evaluate(functional)
    assert evaluation.status == Status.INFEASIBLE and np.isnan(evaluation.limit)


def test_too_few_bits_are_named():
    problem = Problem(0, method="dual", nt=4, nmax=8, bits=42)
    with pytest.raises(PrecisionError, match="42 bits are too few"):
        search(problem, Task({"g0": 1.0}))


def test_a_goal_without_a_sum_rule_is_refused():
    problem = outer(particles=(Particle("b", Fraction(1), 2),))
    with pytest.raises(Refusal) as refusal:
        limits.check_task(problem, Task({"g_b": 1.0}, [({"g0": 1.0}, 0.0)]))
    assert "no sum rule gives g0" in refusal.value.cause


def test_a_stored_functional_gives_the_same_bound(tmp_path):
    functional = found("g_b", 1, (SCALAR,))
    write_functional(tmp_path / "f.h5", functional)
    read = read_functional(tmp_path / "f.h5")
    assert (read.problem, read.task, read.point) == (
        outer(particles=(SCALAR,)),
        functional.question,
        functional.point,
    )
    assert evaluate(read) == evaluate(functional)
