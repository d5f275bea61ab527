"""A program's low-rank form against its dense rows."""

from dataclasses import replace

import numpy as np
import pytest
from problems import assembled, fractional, problem, rho_problem

from dispboot.solvers.low_rank import spanned

CASES = {
    "plain": problem(16, 20, 32, 140, 300),
    "fractional": problem(4, 3, 32, 48, 20, relation=fractional("1", (9, 16), (3, 3))),
    "rho": rho_problem(nmax=3, lmax=4, ns=16),
}


def dense_forms(program):
    """Return the rows of p, r and the bounded forms, each as [wave, row, unknown]."""
    columns = zip(*map(program.forms, np.eye(program.size)), strict=True)
    return [np.stack(form, axis=-1) for form in columns]


@pytest.mark.parametrize("case", CASES)
def test_its_forms_their_transpose_and_their_gram_matrix_are_the_dense_ones(case):
    program, rng = assembled(CASES[case]).program, np.random.default_rng(0)
    dense, y = dense_forms(program), rng.normal(size=program.size)
    for found, rows in zip(program.low_rank.forms(y), dense, strict=True):
        assert found == pytest.approx(rows @ y, abs=1e-12)

    weights = [rng.normal(size=rows.shape[:2]) for rows in dense]
    expected = sum(np.tensordot(w, rows) for w, rows in zip(weights, dense, strict=True))
    assert program.low_rank.adjoint(*weights) == pytest.approx(expected, abs=1e-11)

    (p, r, bounded), discs = dense, rng.normal(size=(3, *program.curvature.shape, 1))
    scaled = [discs[0] * r + discs[1] * p, discs[2] * p, weights[2][..., None] * bounded]
    rows = np.concatenate(scaled, axis=1).reshape(-1, program.size)
    factor = np.empty_like(program.low_rank.lift)
    program.low_rank.write_factor(discs[..., 0], weights[2], factor)
    assert np.abs(factor.T @ factor - rows.T @ rows).max() < 1e-11


def test_a_wave_has_far_fewer_combinations_than_energies():
    """The factor of 2 is a regression value: no theory gives the rank."""
    program = assembled(CASES["plain"]).program
    assert program.low_rank.used.shape[1] < program.curvature.shape[1] / 2


def test_a_changed_program_has_a_form_of_its_own():
    program = assembled(CASES["rho"]).program
    y = np.ones(program.size)
    before = program.low_rank.forms(y)[1]
    after = replace(program, r_rows=2 * program.r_rows).low_rank.forms(y)[1]
    assert after == pytest.approx(2 * before)


@pytest.mark.parametrize("seed", range(12))
def test_rows_of_any_rank_and_size_are_spanned_to_rounding(seed):
    rng = np.random.default_rng(seed)
    count, size = rng.integers(1, 150, 2)
    rank, known = rng.integers(0, min(count, size) + 1), rng.integers(0, size // 2 + 1)
    spread = 10.0 ** -rng.uniform(0, 10, rank)
    rows = rng.normal(size=(count, rank)) * spread @ rng.normal(size=(rank, size))
    rows *= 10.0 ** rng.integers(-100, 100)
    first = np.linalg.qr(rng.normal(size=(size, known)))[0].T
    coordinates, directions = spanned(rows, first)
    assert np.abs(coordinates @ directions - rows).max() <= 1e-13 * np.abs(rows).max()
    assert directions @ directions.T == pytest.approx(np.eye(len(directions)), abs=1e-13)
    assert (directions[:known] == first).all()
    assert len(directions) <= known + rank
