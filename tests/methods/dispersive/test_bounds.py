"""Bounds against the values of separately written programs, and against their own identities."""

from dataclasses import replace
from fractions import Fraction

import pytest
from problems import bound, problem, solved

from dispboot.audit.solutions import audit
from dispboot.methods import primal_of
from dispboot.physics.dispersion import TwiceSubtracted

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
    """A separately written program, which shares no code with dispboot, gave these values.

    A second such program agrees on the first two rows, and on the range of g0 in the last.
    """
    case = problem(*sizes, relation=TwiceSubtracted(subtraction))
    for goal, value in zip(("max g0", "min g0", "max g2"), values, strict=False):
        assert bound(case, goal) == pytest.approx(value, rel=2e-7)


def test_bounds_do_not_depend_on_the_precision_or_on_s0():
    tied = replace(SMALL, relation=TwiceSubtracted("tied"))
    relation = TwiceSubtracted("tied", (Fraction(5, 2), Fraction(4, 3)))
    moved = replace(tied, relation=relation, bits=250, nodes=600)
    assert bound(moved, "min g0") == pytest.approx(bound(tied, "min g0"), rel=1e-7)


def test_free_relaxes_tied_and_a_larger_basis_relaxes_a_smaller():
    values = [
        bound(replace(SMALL, relation=TwiceSubtracted(subtraction), kmax=kmax), "min g0")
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
    """The tip is the published max g0 of Paulos et al., arXiv:1708.06765."""
    case = problem(12, 10, 24, 100, 60, **change)
    assert bound(case, "max g0") == pytest.approx(2.6613, abs=0.04)
    assert audit([solved(case, "max g0")])[0]["grid_violation"] < 1e-7


def test_the_free_theory_is_on_the_boundary():
    assert bound(SMALL, "min g2") == pytest.approx(0, abs=1e-7)


def test_the_stated_limit_of_900_bits_gives_the_same_bound():
    usual = problem(4, 3, 12, 14, 10)
    most = replace(usual, bits=900)
    assert primal_of(most).table().bits == primal_of(primal_of(most).table().problem).bits() >= 900
    assert bound(most, "max g0") == pytest.approx(bound(usual, "max g0"), rel=1e-7)
