"""Bounds against the values of separately written programs, and against their own identities."""

from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from problems import assembled, bound, problem, solved

from dispboot.analysis.audit import audit
from dispboot.assembly.observables import taylor_rows
from dispboot.assembly.store import read_program, write_program
from dispboot.assembly.whitening import whiten
from dispboot.precision.fixed import Fixed, low_for
from dispboot.precision.reals import reals, working_precision

SMALL = problem(8, 8, 12, 40, 40)


@pytest.mark.parametrize(
    ("sizes", "subtraction", "values"),
    [
        ((8, 8, 12, 40, 40), "tied", (2.6614196, -6.4450191, 0.7359458)),
        ((14, 10, 32, 40, 40), "tied", (2.6096523, -5.0942863)),
        ((16, 16, 16, 100, 100), "tied", (2.6739448, -7.0192020, 0.9168774)),
        ((8, 8, 12, 40, 40), "free", (2.7693985, -6.7936867)),
        ((16, 20, 32, 140, 300), "free", (2.6669806, -7.2245045, 0.9955960)),
    ],
)
def test_reference_bounds(sizes, subtraction, values):
    case = problem(*sizes, subtraction=subtraction)
    for goal, value in zip(("max g0", "min g0", "max g2"), values, strict=False):
        assert bound(case, goal) == pytest.approx(value, rel=2e-7)


def test_bounds_do_not_depend_on_the_precision_or_on_s0():
    tied = replace(SMALL, subtraction="tied")
    moved = replace(tied, point=(Fraction(5, 2), Fraction(4, 3)), bits=250, nodes=600)
    assert bound(moved, "min g0") == pytest.approx(bound(tied, "min g0"), rel=1e-7)


def test_free_relaxes_tied_and_a_larger_basis_relaxes_a_smaller():
    values = [
        bound(replace(SMALL, subtraction=subtraction, kmax=kmax), "min g0")
        for subtraction, kmax in (("tied", 4), ("tied", 8), ("free", 8))
    ]
    assert values[0] > values[1] > values[2]


@pytest.mark.parametrize(
    "change",
    [
        {"power": 1},
        {"power": 2},
        {"smin": Fraction("4.01")},
        {"ansatz": "finite_scattering_lengths"},
    ],
)
def test_other_grids_and_the_second_ansatz_find_the_right_tip(change):
    case = problem(12, 10, 24, 100, 60, **change)
    assert bound(case, "max g0") == pytest.approx(2.6613, abs=0.04)
    assert audit([solved(case, "max g0")])[0]["grid_violation"] < 1e-7


def test_the_free_theory_is_on_the_boundary():
    assert bound(SMALL, "min g2") == pytest.approx(0, abs=1e-7)


def test_taylor_coefficients_of_a_polynomial():
    def amplitude(bits, points):
        def value(s, t):
            x, y = s - Fraction(4, 3), t - Fraction(4, 3)
            sigma, stu = x * x + y * y + (x + y) ** 2, -x * y * (x + y)
            return (
                2 + 3 * sigma + 5 * stu + 7 * sigma**2 + 11 * sigma * stu + 13 * stu**2 + sigma**3
            )

        with working_precision(bits + 50):
            rows = [reals(value(s, t) for s in energies)[:, None] for t, energies in points.items()]
            return [Fixed.from_reals(row, low_for(bits)) for row in rows]

    found = taylor_rows(amplitude, 80).to_floats()[:, 0] * float(32 * mpmath.pi)
    assert found == pytest.approx([2, 3, 5, 7, 11], rel=1e-14)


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
    assert stored.problem == SMALL
    for ours, theirs in zip(
        stored.program.forms(y), assembled(SMALL).program.forms(y), strict=True
    ):
        assert (ours == theirs).all()
    unknowns = [a.whitening.unwhiten(y[:, None]).to_integers() for a in (stored, assembled(SMALL))]
    assert (unknowns[0] == unknowns[1]).all()
