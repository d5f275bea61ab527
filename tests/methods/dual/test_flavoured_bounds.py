"""Outer bounds with flavours: their integral, and how they stand to other bounds."""

from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from flavoured_solutions import band, solution
from functionals import breaks, gauss
from numpy.polynomial.legendre import legvander

from dispboot import Amplitude
from dispboot.methods import inner_of, outer_of
from dispboot.methods.dual.evaluation import evaluate
from dispboot.methods.dual.functional import read_functional, write_functional
from dispboot.methods.dual.kernels import OnLine, terms
from dispboot.methods.dual.problem import DualProblem
from dispboot.physics.bands import Confinement, Cutoff, furthest
from dispboot.physics.goals import Goal
from dispboot.physics.observables import quantity_named
from dispboot.physics.questions import Conditions
from dispboot.physics.theory import Theory
from dispboot.precision.reals import reals, working_precision

FREE = Conditions()


def method(flavours):
    return outer_of(DualProblem(nt=3, nmax=6, theory=Theory(flavours=flavours)))


@cache
def found(goal, flavours=3, conditions=FREE):
    return method(flavours).search(conditions.asking(Goal.named(goal).weights))


def outer(goal, *rest):
    own = Goal.named(goal)
    return evaluate(found(goal, *rest)).limit * own.sign * own.quantity.unit


def plain_forms(functional, s, spins, isospin):
    """v + i u at [energy, spin], with the measure of the waves, term by term in doubles."""
    with working_precision(100):
        kernels = (OnLine(line, reals(s), 1, 3, isospin) for line in functional.lines)
        own = terms(kernels, functional.rule()).astype(complex)
    t = np.array([float(line.t) for line in functional.lines])
    if isospin == 1:
        own *= s[:, None] / (s[:, None] - 4 + 2 * t)
    waves = legvander(1 + 2 * t / (s[:, None] - 4), spins.max())[..., spins]
    forms = np.einsum("ej,ejl->el", own, waves)
    return forms * (2 * spins + 1) / (2 * np.pi * np.sqrt(1 - 4 / s))[:, None]


@pytest.mark.parametrize("bands", [(), (band(1, 1, (5, 20, 40), 5), band(0, 2, (-5, -10, -15), 5))])
def test_the_integral_is_that_of_a_plain_sum_over_the_true_spins_of_all_channels(bands):
    functional, total = found("min g0", 3, Conditions(confinement=Confinement(bands=bands))), 0
    for edges in pairwise([*sorted([*breaks(functional), 6, 9, 12]), *np.geomspace(30, 2e5, 8)]):
        s, weights = gauss(edges, 100 if edges[0] < 100 else 20)
        for isospin in range(3):
            spins = np.arange(isospin % 2, 24 + 8 * np.sqrt(s[-1] - 4), 2, dtype=int)
            forms = plain_forms(functional, s, spins, isospin)
            v, u = forms.real, forms.imag
            each = np.where(v > 0, v + abs(forms), u * u / (abs(forms) + abs(v)))
            for own in (b for b in bands if b.isospin == isospin and 6 <= edges[0] < 12):
                h, r = furthest(own.half_planes(s), v[:, 0], u[:, 0])
                each[:, 0] = v[:, 0] * h + u[:, 0] * r
            total += weights @ each.sum(axis=1)
    assert total < evaluate(functional).limit < total * (1 + 2e-4)


def test_the_waves_of_an_inner_amplitude_give_its_observable_unless_the_p_wave_is_flipped():
    functional, record = found("max a(1, 1, 3)"), solution(3, "min length(1, 1)", FREE)
    amplitude, parts = Amplitude(record), []
    s, weights = gauss([*breaks(functional), 20, 100, 1000], 16)
    for isospin in range(3):
        spins = np.arange(isospin % 2, 61, 2)
        waves = 1j * (1 - amplitude.s_matrix(spins, s[:, None], isospin=isospin))
        parts.append(
            weights @ (plain_forms(functional, s, spins, isospin) * waves).imag.sum(axis=1)
        )
    ((wave, weight),) = functional.question.maximise.items()
    value = weight * inner_of(record.problem).values(record.extremum.unknowns, [wave])[wave]
    assert sum(parts) == pytest.approx(value, rel=5e-3)
    assert sum(parts) - 2 * parts[1] != pytest.approx(value, rel=0.05)


@pytest.mark.parametrize("goal", ["max g0", pytest.param("min g0", marks=pytest.mark.slow)])
def test_the_regions_shrink_as_n_grows_and_lie_inside_that_of_one_scalar(goal):
    sign, each = Goal.named(goal).sign, (1, 3, 20)
    outside = [sign * outer(goal, n) for n in each]
    inside = [sign * Amplitude(solution(n, goal, FREE)).observables["g0"] for n in each]
    assert outside[0] > outside[1] > outside[2] and inside[0] > inside[1] > inside[2]
    assert (np.array(inside) < outside).all()
    # At so small a size, only the upper end shows that the true region has shrunk.
    assert sign < 0 or outside[2] < inside[0]


@pytest.mark.parametrize(
    "goal", [pytest.param("min length(1, 1)", marks=pytest.mark.slow), "min T(2, 3, 0.5) - A(1, 1)"]
)
def test_it_lies_outside_the_inner_bound_under_the_same_conditions(goal):
    cutoff = Confinement(Cutoff(Fraction(8), Fraction(1, 2)))
    conditions = Conditions({quantity_named("a(0, 0, 2)"): Fraction(1, 2)}, confinement=cutoff)
    own, record = Goal.named(goal), solution(3, goal, conditions)
    assert own.sign * own.quantity.value_in(record.values) < own.sign * outer(goal, 3, conditions)


def test_observables_whose_rules_depend_on_each_other_may_stand_in_one_question():
    """Since 3 M = T_0 + 2 T_2, the two conditions decide the goal."""
    held = {quantity_named(f"T({i}, 2, 0)"): Fraction(x) for i, x in ((0, 30), (2, -6))}
    assert outer("max M(2, 0)", 3, Conditions(held)) == pytest.approx(6, abs=0.01)


def test_a_length_that_is_no_positive_sum_has_no_bound_and_nothing_has_a_certificate():
    assert found("min length(2, 2)").status == "skipped"
    assert outer("min length(2, 0)") == pytest.approx(0, abs=1e-6)
    assert "flavours" in method(3).lack_of_certificate(found("min g0"))


def test_a_stored_functional_comes_back_whole(tmp_path):
    write_functional(tmp_path / "f.h5", functional := found("min g0"))
    back = read_functional(tmp_path / "f.h5")
    assert (back.problem, back.rule()) == (functional.problem, functional.rule())
