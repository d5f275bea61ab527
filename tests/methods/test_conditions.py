"""The three methods share no numerics, so each tests the other two on the same question."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from functionals import outer
from problems import answered, problem
from reaches import inner_problem

from dispboot.amplitudes.amplitude import Amplitude
from dispboot.audit.inner import check
from dispboot.methods import inner_of, outer_of
from dispboot.physics.bands import Band, Confinement, Cutoff
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.goals import Goal
from dispboot.physics.observables import G0, G2, Length
from dispboot.physics.questions import Conditions, Limit, Resonance
from dispboot.solving.reaches import record_of

pytestmark = pytest.mark.filterwarnings("ignore::dispboot.ReliabilityWarning")

TIED = {"relation": TwiceSubtracted("tied"), "t_window": Fraction(2), "grid": "auto"}
ESTIMATE = problem(10, 12, 32, 48, 40, collocate_to=Fraction(20), **TIED)
FREE = Conditions()
CUTOFF = Conditions(confinement=Confinement(Cutoff(Fraction(12), Fraction(1, 10))))
RESONANCE = Conditions(resonances=(Resonance(0, Fraction(3), Fraction(1, 2)),))
LARGE_G2 = Conditions(limits=(Limit(G2, -1, Fraction(1, 5)),))


def measured(energies, degrees):
    band = Band(0, energies, tuple(np.radians(degrees).tolist()), (0.03,) * len(energies))
    return Conditions(confinement=Confinement(None, (band,)))


DATA = measured((5.0, 8.0, 12.0), (10, 20, 25))
# Wigner's bound on the slope of a phase shift forbids so steep a fall.
ACAUSAL = measured((5.0, 5.5, 6.0), (0, -80, -160))


@cache
def amplitudes(goal, conditions, nmax=14):
    """The records of the inner bound and of the estimate."""
    question, inner = conditions.asking(Goal.named(goal).weights), inner_problem(nmax)
    reached = record_of(inner, goal, question, inner_of(inner).searcher()(question, 1e-4, None))
    assert not reached.optimal or check([reached])[0]["audit"] == "ok"
    return reached, answered(ESTIMATE, question, goal)


def outer_bound(goal, conditions, nt=5, nmax=10):
    method, goal = outer_of(outer(nt, nmax)), Goal.named(goal)
    evaluation = method.evaluate(method.search(conditions.asking(goal.weights), None))
    return evaluation.limit / goal.weights[goal.quantity]


@pytest.mark.parametrize(
    ("goal", "conditions", "width"),
    [
        ("max M(2, 1)", FREE, 0.03),
        ("max a(0, 3)", FREE, 0.03),
        ("max g(3, 0)", FREE, 0.8),
        ("max Re a(0, 10)", FREE, 0.001),
        ("max g0", CUTOFF, 0.1),
        ("max g0", LARGE_G2, 0.2),
    ],
)
def test_the_outer_bound_lies_a_little_beyond_the_inner_one_and_the_estimate(
    goal, conditions, width
):
    """The `width` is generous for these small sizes. A wrong factor would still exceed it."""
    quantity, bound = Goal.named(goal).quantity, outer_bound(goal, conditions)
    for record in amplitudes(goal, conditions):
        assert 1 <= bound / quantity.value_in(record.values) < 1 + width


def test_the_amplitudes_keep_to_a_cutoff_and_reach_it():
    s = np.linspace(4.01, 30, 300)
    for record, slack in zip(amplitudes("max g0", CUTOFF), (0, 0.01), strict=True):
        absorption = 1 - Amplitude(record).s_matrix(np.array([[0], [2], [4]]), s).real
        assert 0.099 < absorption[:, s <= 12].max() <= 0.1 + slack


def test_a_resonance_turns_the_phase_as_a_zero_of_the_s_matrix_does():
    """An elastic S_0 is the Blaschke factor of the zero, times a phase that changes slowly."""
    s, zero = np.linspace(6.5, 12, 40), np.sqrt((3 + 0.25j) ** 2 - 4)
    k = np.sqrt(s - 4)
    factor = (k - zero) * (k + zero.conjugate()) / ((k - zero.conjugate()) * (k + zero))
    for record in amplitudes("max g0", RESONANCE):
        rest = np.unwrap(np.angle(Amplitude(record).s_matrix(0, s) / factor))
        assert np.ptp(rest) < 0.5 * np.ptp(np.unwrap(np.angle(factor)))


def test_the_amplitudes_pass_through_measured_phase_shifts():
    (band,) = DATA.confinement.bands
    for record in amplitudes("max g0", DATA):
        misses = np.angle(Amplitude(record).s_matrix(0, band.energies)) / 2 - band.shifts
        assert np.abs(misses).max() < 0.03 + 1e-6
        assert record.values[G0] < outer_bound("max g0", DATA) < 2


def test_phase_shifts_that_fall_too_fast_are_infeasible():
    assert [own.solution.status for own in amplitudes("max g0", ACAUSAL)] == ["infeasible"] * 2


def test_the_smallest_scattering_length_is_bracketed_around_the_published_values():
    """arXiv:1708.06765 reaches about -1.7, and quotes the bound -1.75."""
    reached, estimate = (own.values[Length(0)] for own in amplitudes("min length(0)", FREE, 24))
    assert -1.75 < reached < -1.68 and estimate == pytest.approx(reached, rel=0.1)
    assert -1.9 < outer_bound("min length(0)", FREE, 6, 12) < -1.75


@pytest.mark.parametrize(
    ("goal", "limits", "is_unbounded"),
    [
        ("max length(0)", (), True),
        ("min g0 - length(2)", (), True),
        ("max length(0)", (Limit(Length(2), 1, Fraction(1)),), True),
        ("max length(0)", (Limit(Length(0), 1, Fraction(1)),), False),
        ("min length(0)", (), False),
    ],
)
def test_a_length_grows_without_end_unless_a_limit_stops_it(goal, limits, is_unbounded):
    question = Conditions(limits=limits).asking(Goal.named(goal).weights)
    status = answered(ESTIMATE, question, goal).solution.status
    assert status == ("unbounded" if is_unbounded else "optimal")
