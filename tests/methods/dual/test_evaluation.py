"""The integral of a functional, against plain sums, and on functionals that are wrong."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import mpmath
import numpy as np
import pytest
from functionals import SCALAR, breaks, found, gauss
from numpy.polynomial.legendre import legvander
from scipy.interpolate import CubicSpline
from stored_solutions import extreme, stored

from dispboot import open_solution
from dispboot.methods.dual import chebyshev
from dispboot.methods.dual.energies import SCALING, Energies
from dispboot.methods.dual.evaluation import evaluate
from dispboot.methods.dual.integral import integrate
from dispboot.methods.dual.kernels import OnLine, terms
from dispboot.methods.dual.panels import Profile, profile_of
from dispboot.methods.dual.sample import basis_at
from dispboot.methods.dual.waves import NewtonForm, growth, stable_order
from dispboot.physics.observables import observable_named
from dispboot.precision.reals import reals, working_precision
from dispboot.solvers.program import Status


def plain_forms(functional, s, spins):
    """v + i u at [energy, spin], with the measure of the waves, term by term in doubles."""
    with working_precision(100):
        kernels = (OnLine(line, reals(s)) for line in functional.lines)
        own = terms(kernels, functional.rule()).astype(complex)
    cosines = 1 + 2 * np.array([float(line.t) for line in functional.lines]) / (s[:, None] - 4)
    forms = np.einsum("ej,ejl->el", own, legvander(cosines, spins.max())[..., spins.ravel()])
    return forms * (2 * spins + 1) / (2 * np.pi * np.sqrt(1 - 4 / s))[:, None]


def profile(functional):
    return profile_of(Energies(functional.lines), functional.rule(), functional.problem.nmax, 120)


def test_newtons_form_keeps_the_digits_that_the_terms_cancel():
    t = np.array([*(-3.9 * np.sin(np.linspace(0, np.pi / 2, 14)) ** 2), 1.3, 2.6, 3.9])
    spins = np.array([[0, 2, 14, 40, 300]])
    for excess in (0.01, 2.0, 300.0):
        angles = (4 * t * (excess + t) / excess**2)[None]
        order = stable_order(angles)
        form = NewtonForm(order, angles[:, order[0]], np.ptp(angles, axis=1) / 4)
        weights = np.random.default_rng(0).normal(size=len(t))
        with mpmath.workdps(60):
            exact = np.array([[mpmath.mpf(x) for x in form.angles[0]]])
            own = NewtonForm(order, exact, form.unit).inverse()[0] @ weights
            waves = [
                [mpmath.legendre(int(l), mpmath.sqrt(1 + x)) for x in exact[0]] for l in spins[0]
            ]
            scales = [mpmath.exp(l * growth(form.angles[0, -1])) for l in spins[0]]
            expected = (np.array(waves) @ own / scales).astype(float)
        basis = basis_at(form, spins)[0]
        assert (np.abs(basis @ weights - expected) < 1e-11 * np.abs(basis) @ np.abs(weights)).all()


def test_the_integral_is_that_of_a_plain_sum_over_the_true_spins():
    functional, total = found("g0", -1), 0
    for edges in pairwise([*breaks(functional), 12, *np.geomspace(30, 2e5, 8)]):
        s, weights = gauss(edges, 100 if edges[0] < 100 else 20)
        forms = plain_forms(functional, s, np.arange(0, 24 + 8 * np.sqrt(s[-1] - 4), 2, dtype=int))
        v, u = forms.real, forms.imag
        total += weights @ np.where(v > 0, v + abs(forms), u * u / (abs(forms) + abs(v))).sum(
            axis=1
        )
    assert total < evaluate(functional).limit < total * (1 + 1e-4)


def test_a_scaled_energy_stands_for_all_of_its_spins():
    functional = found("g0", -1)
    own, position = profile(functional), np.array([Energies(functional.lines).pieces - 0.3])
    s = own.panels.energies.excess(position) + 4
    assert s > 4 * SCALING
    spins, form = np.arange(0, 1200, 2)[None], own.panels.form(position)
    weights = own.panels.interpolated(own.weights, position)[0, 0]
    scaled = basis_at(form, spins)[0] @ weights * np.exp(spins[0] * growth(form.angles[0, -1]))
    true = plain_forms(functional, s, spins)[0].real / (2 * spins[0] + 1)
    true *= 2 * np.pi * np.sqrt(1 - 4 / s) * s**3
    squares = (spins[0] + 0.5) ** 2 + 1 / 12
    between = CubicSpline(squares, true)(squares[:100] * s / SCALING)
    assert (np.abs(between - scaled[:100]) < 1e-6 * np.maximum.accumulate(abs(between))).all()


@pytest.mark.filterwarnings("ignore::dispboot.ReliabilityWarning")
@pytest.mark.parametrize(
    ("kind", "observable", "particles"), [("rho", "g0", ()), ("rho scalar", "g_b", (SCALAR,))]
)
def test_the_waves_of_a_rho_solution_give_its_observable(kind, observable, particles, tmp_path):
    functional, record = found(observable, 1, particles), extreme(kind, 1)
    amplitude = open_solution(stored(record, tmp_path / "solution.h5"))
    s, weights = gauss([*breaks(functional), 20, 100, 1000], 16)
    waves = amplitude.partial_wave(amplitude.spins, s[:, None]) * np.sqrt(1 - 4 / s)[:, None]
    total = weights @ (plain_forms(functional, s, amplitude.spins) * waves).imag.sum(axis=1)
    value = record.values[observable_named(observable)]
    # The solution has no waves above spin 10, and those of a light pole fall slowly.
    assert total == pytest.approx(value, rel=0.02 if particles else 5e-3)
    assert value < evaluate(functional).limit


def test_a_functional_that_is_right_only_on_its_sample_gives_no_bound(monkeypatch):
    monkeypatch.setattr("dispboot.methods.dual.search._ROUNDS", 1)
    functional = found.__wrapped__("g0", -1)
    assert functional.objective == pytest.approx(found("g0", -1).objective, rel=0.01)
    evaluation = evaluate(functional)
    assert evaluation.status == Status.FAILED and np.isnan(evaluation.limit)


@pytest.mark.parametrize("seed", range(3))
def test_a_narrow_window_of_the_wrong_sign_is_found(seed):
    """The leading term is a parabola that is positive on a ten-thousandth of one panel."""
    sound, random = profile(found("g0")), np.random.default_rng(seed)
    panels, values = sound.panels, sound.values.copy()
    panel = random.integers(len(panels.cells))
    (start, end), share = panels.cells[panel], random.uniform(0.1, 0.9)
    for width, finite in ((-1e-4, True), (1e-4, False)):
        shares = (panels.nodes[panel] - start) / (end - start)
        values[panel] = 0
        values[panel, :, :, 0, -1] = (width * abs(width) - (shares - share) ** 2)[:, None]
        values[panel, :, 0, 0] = panels.form(panels.nodes[panel]).weights(values[panel, :, 1, 0])
        wrong = Profile(panels, values, 0 * sound.errors)
        integral = integrate(wrong, 3, 1e-5, chebyshev.split(panels.cells, 3))
        assert ((integral.values + integral.errors).sum() < 4) == finite


def test_a_functional_with_too_little_at_the_pole_gives_no_bound():
    functional = found("g_b", 1, (SCALAR,))
    weaker = {name: value * Fraction(999, 1000) for name, value in functional.coefficients.items()}
    evaluation = evaluate(replace(functional, coefficients=weaker))
    assert evaluation.status == Status.FAILED and "pole of b" in evaluation.reason


def test_the_limit_does_not_follow_the_searchs_objective():
    functional = found("g0")
    sound, boasting = evaluate(functional), evaluate(replace(functional, objective=2.5))
    assert boasting.limit == pytest.approx(sound.limit, rel=1e-5)
    assert sound.closed and not boasting.closed


def test_a_bound_far_inside_what_its_search_saw_holds_but_is_loose():
    functional = found("g0")
    sound, misled = (
        evaluate(replace(functional, objective=x * functional.objective)) for x in (1, 1.1)
    )
    assert (
        sound.closed and not misled.closed and misled.limit == pytest.approx(sound.limit, rel=1e-4)
    )
