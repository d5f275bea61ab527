"""Whitening and magnification keep a program's optimum, and so does its file."""

import numpy as np
import pytest
from problems import assembled, bound, problem, solved

from dispboot.analysis.audit import audit
from dispboot.assembly.store import read_program, write_program
from dispboot.assembly.whitening import whiten
from dispboot.precision.fixed import Fixed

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


def test_a_thin_feasible_set_is_magnified_and_keeps_its_optimum():
    case = problem(54, 10, 72, 50, 80)
    assert assembled(case).magnification.discs.max() > 10
    # The same program, solved without magnification in 143 steps.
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
