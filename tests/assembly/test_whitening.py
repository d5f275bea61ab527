"""Whitening and magnification keep a program's optimum, and so does its file."""

from fractions import Fraction

import numpy as np
import pytest
from problems import assembled, bound, problem, solved

from dispboot.assembly.store import read_program, write_program
from dispboot.assembly.whitening import Whitening, polished, whiten, whiten_roughly
from dispboot.audit.solutions import audit
from dispboot.precision.fixed import LIMB_BITS, Fixed

SMALL = problem(8, 8, 12, 40, 40)


def test_whitened_columns_are_orthonormal():
    program = assembled(problem(16, 20, 32, 140, 300)).program
    columns = np.array([np.concatenate(program.forms(y), axis=None) for y in np.eye(program.size)])
    assert np.abs(columns @ columns.T - np.eye(program.size)).max() < 1e-3


@pytest.mark.parametrize("bits", [30, 38, 42])
def test_magnified_rows_are_whitened(bits):
    x = np.polynomial.chebyshev.chebpts1(200)
    rows = np.polynomial.chebyshev.chebvander(x, 99) * np.exp2(bits * (x[:, None] + 1) / 2)
    parts = [Fixed.from_floats(rows)]
    whitening, _ = whiten(parts, -200)
    columns = parts[0].to_floats(whitening.shift)
    assert np.abs(columns.T @ columns - np.eye(100)).max() < 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_a_sketch_whitens_rows_of_which_a_few_decide_a_direction(seed):
    """Powers at many points, which are dependent to 100 bits, and lone rows beside them."""
    rng = np.random.default_rng(seed)
    degree, lone = int(rng.integers(30, 60)), int(rng.integers(1, 80))
    points = rng.integers(0, 2**8, 1500).astype(object)[:, None]
    powers = points ** np.arange(degree) * 2 ** (8 * np.arange(degree)[::-1].astype(object))
    rows = np.zeros((1500 + lone, degree + lone), object)
    rows[:1500, :degree] = powers >> 8 * degree - 200
    rows[1500:] = rng.integers(-9, 9, (lone, degree + lone)).astype(object) << 70
    parts = [Fixed.from_integers(part, 0) for part in np.array_split(rows, 5)]

    rough, error = whiten_roughly(parts, -60)
    found = np.concatenate([part.to_floats(rough.shift) for part in parts])
    sizes = np.linalg.svd(found, compute_uv=False)
    assert error < -60 and 0.3 < sizes.min() < 0.9 and sizes.max() < 4
    whitening = polished(rough, [found])
    assert np.abs(found.T @ found - np.eye(degree + lone)).max() < 1e-12

    y = rng.normal(size=(degree + lone, 1))
    x = whitening.unwhiten(y)
    exact = (rows @ x.to_integers() * Fraction(2) ** (LIMB_BITS * x.low)).astype(float)
    assert np.abs(found @ y - exact).max() < 1e-13


@pytest.mark.parametrize("noise", [0, 20, 45, 70])
def test_a_sketch_of_rows_that_are_dependent_within_their_noise_says_so(noise):
    rng = np.random.default_rng(noise)
    column = rng.integers(1, 2**60, (1200, 1)).astype(object) << 100
    _, error = whiten_roughly([Fixed.from_integers(column * np.arange(1, 9) + 1, 0)], noise)
    assert error > 0


def test_rows_that_would_lose_digits_are_not_polished():
    rows = np.random.default_rng(0).normal(size=(50, 3)) @ [[1, 1, 0], [0, 1e-4, 0], [0, 0, 1]]
    before = rows.copy()
    assert polished(Whitening((), 0), [rows]) is None
    assert (rows == before).all()


def test_a_thin_feasible_set_is_magnified_and_keeps_its_optimum():
    case = problem(54, 10, 72, 50, 80)
    assert assembled(case).magnification.discs.max() > 10
    # A regression value: the embedded solver found it without magnification, in 143 steps.
    assert bound(case, "min g0") == pytest.approx(-6.0407897, rel=2e-7)
    assert audit([solved(case, "min g0")])[0]["grid_violation"] < 1e-7


def test_a_program_survives_its_file(tmp_path):
    write_program(tmp_path / "program.h5", assembled(SMALL))
    stored, y = read_program(tmp_path / "program.h5"), np.arange(50.0)
    assert stored.source == SMALL.to_json()
    for ours, theirs in zip(
        stored.program.forms(y), assembled(SMALL).program.forms(y), strict=True
    ):
        assert (ours == theirs).all()
    unknowns = [a.whitening.unwhiten(y[:, None]).to_integers() for a in (stored, assembled(SMALL))]
    assert (unknowns[0] == unknowns[1]).all()
