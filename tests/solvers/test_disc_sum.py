"""Sums over discs, against a closed form and SciPy's general minimiser SLSQP."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from dispboot.physics.bands import furthest
from dispboot.solvers import disc_sum
from dispboot.solvers.disc_cuts import Cuts
from dispboot.solvers.disc_program import DiscSum, disc_bound
from dispboot.solvers.disc_sum import minimise
from dispboot.solvers.program import Status


def random_sum(seed, blocks=4, discs=6, width=3, size=5):
    random = np.random.default_rng(seed)
    shapes = (blocks, 2, discs, width), (blocks, 2, width, size), (blocks, 2, discs)
    basis, lift, offsets = (random.normal(size=shape) for shape in shapes)
    curvature = 10 ** random.uniform(-1, 0, (blocks, discs))
    positive = random.normal(size=(2, size))
    return DiscSum(curvature, basis, lift, offsets, random.normal(size=size), positive, np.ones(2))


def test_a_term_keeps_its_digits_where_v_is_huge():
    """In closed form, v + hypot(v, u) tends to u**2 / (2 |v|) = 2e-100, and 3 + 5 = 8."""
    assert disc_bound(np.array([-1e100, 3]), np.array([2.0, 4])) == pytest.approx(
        [2e-100, 8], abs=0
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_minimum_and_its_slopes_are_those_of_a_general_minimiser(seed):
    program = random_sum(seed)
    found = minimise(program, 1e-9, 1, 1)
    free = replace(program, positive=0 * program.positive)
    signs = {"type": "ineq", "fun": lambda y: program.positive @ y + 1}
    other = minimize(free.value, np.zeros(5), constraints=signs, method="SLSQP", tol=1e-12)
    assert found.value == pytest.approx(other.fun, rel=1e-6)
    assert program.value(found.y) == pytest.approx(found.value, rel=1e-8)

    # The slopes are compared with a finite difference of the minimum.
    change = 1e-4 * np.random.default_rng(seed).normal(size=program.offsets.shape)
    moved = minimise(replace(program, offsets=program.offsets + change), 1e-9, 1, 1)
    assert moved.value - found.value == pytest.approx((found.slopes * change).sum(), abs=2e-5)


@pytest.mark.parametrize("seed", range(3))
def test_cut_discs_have_the_minimum_of_their_terms_by_plane_geometry(seed):
    """The solver has a multiplier for each half-plane, where `furthest` tries each corner."""
    program, random = random_sum(seed), np.random.default_rng(seed)
    program = replace(program, curvature=0 * program.curvature + 1, positive=0 * program.positive)
    discs, normals = np.arange(0, 24, 2), random.normal(size=(12, 2, 2))
    limits = normals[:, 0] + random.uniform(0.1, 0.5, (12, 2))
    planes = np.tile([0.0, 0.0, 1.0], (24, 2, 1))
    planes[discs] = np.dstack([normals.transpose(0, 2, 1), limits])

    def total(y):
        forms = (program.basis @ (program.lift @ y)[..., None])[..., 0] + program.offsets
        v, u = forms.transpose(1, 0, 2).reshape(2, -1)
        h, r = furthest(planes, v, u)
        return program.cost @ y + v @ h + u @ r

    found = minimise(replace(program, cuts=Cuts(discs, normals, limits)), 1e-9, 1, 1)
    assert total(found.y[:5]) == pytest.approx(found.value, rel=1e-6)
    assert (
        min(total(found.y[:5] + step) for step in 1e-2 * random.normal(size=(200, 5))) > found.value
    )


def test_nearly_dependent_unknowns_leave_the_minimum_as_it_is():
    """A change of unknowns with the condition number 1e10 squares to 1e20 in a Gram matrix."""
    program, random = random_sum(1), np.random.default_rng(1)
    left, right = np.linalg.qr(random.normal(size=(2, 5, 5)))[0]
    change = left * np.logspace(0, -10, 5) @ right
    changed = {name: getattr(program, name) @ change for name in ("lift", "cost", "positive")}
    found = minimise(replace(program, **changed), 1e-5, 1, 1)
    assert found.value == pytest.approx(minimise(program, 1e-9, 1, 1).value, rel=1e-4)


def test_the_second_attempt_finds_a_minimum_that_the_first_did_not_reach(monkeypatch):
    expected = minimise(random_sum(2), 1e-9, 1, 1)
    monkeypatch.setattr(disc_sum, "_HOPEFUL_ITERATIONS", 2)
    found = minimise(random_sum(2), 1e-9, 1, 1)
    assert found.value == pytest.approx(expected.value, rel=1e-8) and found.iterations > 2


def test_sums_without_a_minimum_are_told_apart():
    """No form f has both f >= 1 and -f >= 1, and a huge linear cost outweighs the terms."""
    program = random_sum(0)
    opposed = replace(program, positive=program.positive[[0, 0]] * [[1], [-1]])
    contradictory = replace(opposed, positive_offsets=-np.ones(2))
    assert minimise(contradictory, 1e-6, 1, 1).status == Status.INFEASIBLE
    assert (
        minimise(replace(program, cost=1e4 * program.cost), 1e-6, 1, 1).status == Status.UNBOUNDED
    )
