"""Inner bounds against published values, closed forms and the proved outer bounds."""

import math
from fractions import Fraction

import pytest
from reaches import reached

from dispboot.audit.inner import check
from dispboot.physics.observables import G0, G2, Coupling

# The rho ansatz at degree 20 in SDPB gives this; arXiv:1708.06765 has 2.6613.
MAX_G0 = 2.661331
COUPLING = Coupling("b")


def checked(*question, **options):
    """The check also holds the values against the proved outer bounds."""
    record = reached(*question, **options)
    assert [report["audit"] for report in check([record])] == ["ok"]
    return record.values


def test_max_g0_reaches_the_published_one_and_hardly_passes_it():
    assert MAX_G0 < checked(20, "max g0", gap=1e-7)[G0] < MAX_G0 + 2e-5


def test_a_larger_ansatz_reaches_further():
    small, large = (checked(nmax, "min g0")[G0] for nmax in (8, 14))
    assert -7.266659 < large < small - 1 < -4


def test_a_state_at_the_threshold_has_the_coupling_of_the_threshold_law():
    """With S_0 = (k + kappa) / (k - kappa) near k = 0, g**2 is 128 pi kappa."""
    law = 128 * math.pi * math.sqrt(1e-6)
    assert 0.98 < checked(12, "max g_b", Fraction("3.999999"))[COUPLING] / law < 1.002


def test_a_coupling_that_is_held_at_zero_leaves_the_theory_without_its_state():
    values = checked(8, "max g0", Fraction(2), 1e-7, g_b=0)
    assert values[COUPLING] < 1e-12
    assert values[G0] == pytest.approx(reached(8, "max g0", gap=1e-7).values[G0], rel=1e-6)


def test_the_free_theory_gives_a_bound_of_exactly_zero():
    assert checked(6, "min g2")[G2] == 0


@pytest.mark.parametrize("g0", [3, -6])
def test_a_held_value_that_the_ansatz_cannot_reach_gives_no_amplitude(g0):
    record = reached(6, "max g2", g0=g0)
    assert (record.solution.status, record.extremum) == ("infeasible", None)
    assert "larger nmax" in record.solution.reason


@pytest.mark.slow
def test_min_g0_and_the_cubic_coupling_pass_the_published_values():
    """They are those of arXiv:2605.06613 and arXiv:1708.06765."""
    assert checked(48, "min g0")[G0] < -7.056
    assert checked(32, "max g_b", Fraction(1))[COUPLING] > 48.8**2
