"""The row of each observable, on an amplitude in closed form and in each ansatz."""

from fractions import Fraction
from math import comb

import mpmath as mp
import numpy as np
import pytest
from problems import rows_of
from reaches import inner_problem
from stored_solutions import PROBLEMS

from dispboot.methods.inner.ansatz import Ansatz, ExactRows
from dispboot.methods.observables import row_of
from dispboot.physics.observables import Length, Taylor, ThresholdPole, WavePart, observable_named
from dispboot.physics.theory import Particle, Theory
from dispboot.precision.fixed import Fixed, low_for
from dispboot.precision.reals import real, working_precision

MASS2 = Fraction(3)


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(40):
        yield


class ClosedForm:
    """An ansatz with two unknowns: the factor of a function of s, t and u, and a scalar's g**2."""

    bits, size, positive, has_higher_threshold_poles = 120, 2, ("g_b",), True
    theory = Theory((Particle("b", MASS2),))

    def __init__(self, function):
        self.function = function

    def amplitude(self, bits, points):
        with working_precision(bits + 300):
            values = (
                [[self.function(real(s), real(t), real(4 - s - t)), real(0)] for s in energies]
                for t, energies in points.items()
            )
            return [Fixed.from_reals(np.array(own, object), low_for(bits)) for own in values]


def pairs(*variables):
    a, b, c = (1 / (1 + (4 - x) ** 0.5) for x in variables)
    return a + b + c - 7 * (a * b + b * c + c * a)


def poles(*variables):
    return sum(1 / (int(MASS2) - x) for x in variables)


def row(observable, rows):
    own = observable_named(observable) if isinstance(observable, str) else observable
    return row_of(own, rows).to_floats()[0]


def wave(function, spin, s):
    def integrand(z):
        return mp.legendre(spin, z) * function(s, (4 - s) * (1 - z) / 2, (4 - s) * (1 + z) / 2)

    return mp.quad(integrand, [0, 1]) / (16 * mp.pi)


@pytest.mark.parametrize(("m", "n"), [(1, 0), (1, 1), (3, 0), (0, 2), (2, 3), (15, 0), (0, 10)])
def test_a_taylor_coefficient_is_that_of_three_poles_at_the_threshold(m, n):
    """They add up to (3 mu**2 - sigma / 2) / (mu**3 - mu sigma / 2 - s't'u'), with mu = 8/3."""
    mu = 8 / 3

    def of_the_denominator(m):
        return comb(m + n, n) * (mu / 2) ** m / mu ** (3 * (m + n + 1)) if m >= 0 else 0

    expected = (3 * mu**2 * of_the_denominator(m) - of_the_denominator(m - 1) / 2) / (32 * np.pi)
    found = row(Taylor(m, n), ClosedForm(lambda *variables: sum(1 / (4 - x) for x in variables)))
    assert found == pytest.approx([expected, 0], rel=1e-10, abs=0)


@pytest.mark.parametrize(("s", "t"), [(2, 0.5), (-3.5, 3.75), (0.25, 3.5)])
def test_a_point_has_the_amplitude_and_its_poles(s, t):
    expected = [function(s, t, 4 - s - t) for function in (pairs, poles)]
    assert row(f"M({s}, {t})", ClosedForm(pairs)) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(("spin", "s"), [(0, "1.25"), (2, "3.5"), (6, "2")])
def test_a_wave_below_the_threshold_is_the_integral_over_the_angle(spin, s):
    expected = [float(wave(function, spin, mp.mpf(s))) for function in (pairs, poles)]
    assert row(f"a({spin}, {s})", ClosedForm(pairs)) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("spin", [0, 2, 4])
def test_a_scattering_length_is_the_limit_of_its_wave(spin):
    with mp.workdps(150):
        s = 4 - mp.mpf(10) ** -20
        expected = [float(wave(f, spin, s) / 2 / (s / 4 - 1) ** spin) for f in (pairs, poles)]
    assert row(Length(spin), ClosedForm(pairs)) == pytest.approx(expected, rel=1e-8, abs=0)
    assert row(ThresholdPole(spin), ClosedForm(pairs)) == pytest.approx([0, 0], abs=1e-15)


def test_a_pole_at_the_threshold_is_seen():
    singular = ClosedForm(lambda *variables: sum(1 / (4 - x) ** 0.5 for x in variables))
    assert row(ThresholdPole(0), singular) == pytest.approx([1 / (32 * np.pi), 0])


ANSATZE = {
    "inner": lambda: ExactRows(Ansatz(inner_problem(4, 3))),
    **{kind: lambda kind=kind: rows_of(PROBLEMS[kind]) for kind in ("tied", "rho", "spinning")},
}


def wave_row(rows, spin, s):
    parts = (WavePart(part, spin, Fraction(s.real), Fraction(s.imag)) for part in ("Re", "Im"))
    return np.dot([1, 1j], [row(part, rows) for part in parts])


@pytest.mark.parametrize("kind", ANSATZE)
def test_a_wave_is_one_analytic_function_below_above_and_on_its_cut(kind):
    """Its rows come from three different formulas. An analytic function is its mean on a circle."""
    rows, tiny = ANSATZE[kind](), 1e-13j

    def close(expected):
        return pytest.approx(expected, abs=1e-6 * np.abs(expected).max())

    # The row below the threshold uses crossing, which a single dispersive unknown does not have.
    if kind in ("inner", "rho"):
        assert wave_row(rows, 2, 3.5 + tiny) == close(row("a(2, 3.5)", rows))
    assert wave_row(rows, 2, 6.5 + tiny) == close(wave_row(rows, 2, 6.5 + 0j))
    circle = 6 + 2j + np.exp(2j * np.pi * np.arange(6) / 6) / 16
    assert np.mean([wave_row(rows, 0, s) for s in circle], axis=0) == close(
        wave_row(rows, 0, 6 + 2j)
    )
