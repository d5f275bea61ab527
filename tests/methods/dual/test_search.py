"""Outer bounds of small truncations, against amplitudes that exist and against each other."""

from fractions import Fraction

import numpy as np
import pytest
from functionals import SCALAR, found, outer
from problems import question

from dispboot.config.load import load_mapping
from dispboot.errors import ConfigError, PrecisionError
from dispboot.methods.dual.evaluation import evaluate
from dispboot.methods.dual.functional import read_functional, write_functional
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.search import search
from dispboot.physics.observables import G0, G2
from dispboot.physics.theory import Particle
from dispboot.solvers.program import Status


def limit(problem, asked):
    evaluation = evaluate(search(problem, asked))
    assert evaluation.closed, evaluation
    return evaluation.limit


def test_the_bound_on_g0_lies_between_the_published_amplitude_and_the_published_bound():
    # arXiv:1708.06765 and arXiv:2106.10257
    assert 2.6613 < limit(outer(6, 10), question({"g0": 1.0})) < 2.7272


@pytest.mark.slow
def test_more_lines_tighten_the_bound_in_few_rounds_although_steep_ones_alternate():
    limits = []
    for nt in (12, 20):
        rounds = []
        evaluation = evaluate(search(outer(nt, 18), question({"g0": -1.0}), rounds.append))
        assert evaluation.closed and len(rounds) <= 3, rounds
        limits.append(evaluation.limit)
    assert limits[0] > limits[1]


def test_g2_is_positive():
    assert 0 <= limit(outer(), question({"g2": -1.0})) < 1e-5


@pytest.mark.parametrize("seed", range(2))
def test_a_random_spectrum_closes(seed):
    random = np.random.default_rng(seed)
    masses = (Fraction(int(n), 100) for n in random.choice(range(60, 390), seed + 2, False))
    particles = tuple(Particle(f"b{i}", m, 2 * ((seed + i) % 2)) for i, m in enumerate(masses))
    assert limit(outer(4, 8, particles), question({"g_b0": 1.0})) > 0


def test_a_held_value_gives_a_point_of_the_edge_that_a_direction_touches():
    touching = search(outer(), question({"g0": 1.0, "g2": 8.0}))
    g0, g2 = touching.point[G0], touching.point[G2]
    assert g0 + 8 * g2 == pytest.approx(evaluate(touching).limit, rel=2e-3)
    assert limit(outer(), question({"g2": 1.0}, [({"g0": 1.0}, g0)])) == pytest.approx(g2, rel=2e-3)


def test_a_held_value_beyond_its_bound_is_infeasible():
    functional = search(outer(), question({"g2": 1.0}, [({"g0": 1.0}, 4.0)]))
    evaluation = evaluate(functional)
    assert evaluation.status == Status.INFEASIBLE and np.isnan(evaluation.limit)


def test_too_few_bits_are_named():
    problem = DualProblem(nt=4, nmax=8, bits=42)
    with pytest.raises(PrecisionError, match="42 bits are too few"):
        search(problem, question({"g0": 1.0}))


def test_a_goal_without_a_sum_rule_is_refused():
    study = {"method": "dual", "bounds": ["max g_b"], "fix": {"g0": 0}}
    study["particles"] = {"b": {"mass2": 1, "spin": 2}}
    with pytest.raises(ConfigError, match="g0 is taken at t = 4/3, beyond the lightest spinning"):
        load_mapping({"studies": {"a": study}})


def test_a_stored_functional_gives_the_same_bound(tmp_path):
    functional = found("g_b", 1, (SCALAR,))
    write_functional(tmp_path / "f.h5", functional)
    read = read_functional(tmp_path / "f.h5")
    assert (read.problem, read.question, read.point) == (
        outer(particles=(SCALAR,)),
        functional.question,
        functional.point,
    )
    assert evaluate(read) == evaluate(functional)
