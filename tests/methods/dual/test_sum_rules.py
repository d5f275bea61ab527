"""Every sum rule, on crossing-symmetric amplitudes in closed form."""

from fractions import Fraction
from functools import cache
from math import comb

import numpy as np
import pytest
from closed_forms import along_the_cut, rho
from scipy.integrate import quad
from scipy.special import eval_legendre

from dispboot.methods.dual.kernels import OnLine, pole_terms
from dispboot.methods.dual.lines import Line, lines_of
from dispboot.methods.dual.observables import lines_for, null_names_for, pole_part, sum_rule
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.rules import null_names, null_rule
from dispboot.physics.observables import G0, TAYLOR_COEFFICIENTS, Length, Taylor, observable_named
from dispboot.physics.theory import Particle, Theory
from dispboot.precision.reals import working_precision

FIXED = [Line.of_fixed(Fraction(t)) for t in ("0", "-1/3", "-3", "1/2", "4/3")]
LINES = (*FIXED, *(Line(Fraction(a), Fraction(0)) for a in ("-1/4", "-1/2", "-4", "-12")))
UNIT, SQUARE = 32 * np.pi, 70.0
# At 13/6 the lines t = 1/2 and t = 4/3 meet on the pole.
PARTICLES = {
    "no pole": None,
    "scalar": Particle("b", Fraction(1)),
    "heavy scalar": Particle("b", Fraction(7, 2)),
    "spin 2": Particle("b", Fraction(13, 6), 2),
}


def without_scalars(particle, s, t, u):
    total = 0
    for a, b, c in ((s, t, u), (t, u, s), (u, s, t)):
        total += 3 * np.sqrt(4 - a + 0j) + 40 * rho(a, 0) * (rho(b, -5) ** 2 + rho(c, -5) ** 2)
        if particle and particle.spin:
            mass2 = float(particle.mass2)
            # Off the pole, a trajectory keeps the growth below s**2.
            softening = np.exp(2 * rho(a, mass2) * (np.log(4 - b + 0j) + np.log(4 - c + 0j)))
            total += SQUARE * (3 * ((b - c) / (mass2 - 4)) ** 2 - 1) / 2 * softening / (mass2 - a)
    return total


def amplitude(particle, s, t, u):
    if not particle or particle.spin:
        return without_scalars(particle, s, t, u)
    poles = sum(1 / (float(particle.mass2) - x) for x in (s, t, u))
    return without_scalars(particle, s, t, u) + SQUARE * poles


@cache
def along(line):
    """The weights of nodes on the line's cut, with (s, t, u) and the kernels there."""
    weights, s, variables = along_the_cut(line)
    own = s.astype(float) > 4
    with working_precision(200):
        return weights[own], [x[own].astype(complex) for x in variables], OnLine(line, s[own])


def given_by(rule, particle, lines=LINES, amplitude=amplitude):
    """The rule's integral and its pole term, and the size of what cancels in them."""
    parts = [SQUARE * float(pole_terms(lines, [rule], particle, 70)[0])] if particle else []
    for kernel, factor in rule.items():
        weights, point, kernels = along(lines[kernel.line])
        with working_precision(200):
            values = kernels.kernel(kernel).astype(complex)
        integrand = (values * amplitude(particle, *point)).imag
        parts.append(float(factor) * (weights @ integrand) / np.pi / UNIT)
    return sum(parts), max(map(abs, parts))


@pytest.mark.parametrize("kind", PARTICLES)
def test_the_null_rules_vanish(kind):
    names = null_names(LINES, 4)
    assert {name[0] for name in names} == {"null", "crossing"}
    for name in names:
        total, size = given_by(null_rule(LINES, name), PARTICLES[kind])
        assert abs(total) < 1e-8 * (1 + size), name


@pytest.mark.parametrize("kind", PARTICLES)
def test_the_taylor_rules_give_the_coefficients_without_scalar_poles(kind):
    circle = 0.15 * np.exp(2j * np.pi * np.arange(32) / 32)
    s, t = np.meshgrid(circle, circle, indexing="ij")
    values = without_scalars(PARTICLES[kind], 4 / 3 + s, 4 / 3 + t, 4 / 3 - s - t)
    series = np.fft.fft2(values).real / 32**2 / 0.15 ** np.add.outer(range(32), range(32)) / UNIT
    expected = [series[0, 0], series[2, 0] / 2, -series[2, 1], series[4, 0] / 4, -series[4, 1] / 2]
    found = [given_by(sum_rule(own, LINES), PARTICLES[kind])[0] for own in TAYLOR_COEFFICIENTS]
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-9)


def by_its_rule(name, particle, amplitude=amplitude):
    own = observable_named(name)
    lines = lines_for(DualProblem(nt=3, nmax=2, theory=Theory((particle,) * bool(particle))), [own])
    poles = SQUARE * float(pole_part(own, particle)) if particle else 0
    return given_by(sum_rule(own, lines), particle, lines, amplitude)[0] + poles


@pytest.mark.parametrize(("m", "n"), [(3, 0), (0, 2), (2, 1), (1, 3)])
def test_a_higher_taylor_rule_gives_the_coefficient_of_a_sum_of_poles_in_the_spectrum(m, n):
    """With s' = s - 4/3, the sum of 1/(mu - s') over the three channels is

        (3 mu**2 - sigma / 2) / (mu**3 - mu sigma / 2 - s't'u'),

    and -sqrt(4 - s) has the spectral density sqrt(mu - 8/3) / pi.
    """

    def of_one_pole(mu):
        def of_the_denominator(m):
            return comb(m + n, n) * (mu / 2) ** m / mu ** (3 * (m + n + 1)) if m >= 0 else 0

        return 3 * mu**2 * of_the_denominator(m) - of_the_denominator(m - 1) / 2

    expected = quad(lambda k: 2 * k * k * of_one_pole(8 / 3 + k * k), 0, np.inf, epsabs=0)[0]
    found = by_its_rule(Taylor(m, n).name, None, roots)
    assert found == pytest.approx(expected / np.pi / UNIT, rel=1e-6)


def roots(_, *variables):
    """Its absorptive part is positive, and the same at every t."""
    return -sum(np.sqrt(4 - x + 0j) for x in variables)


@pytest.mark.parametrize("kind", PARTICLES)
@pytest.mark.parametrize(("s", "t"), [(2, 0.7), (3.9, -0.5), (-1.5, 3.8), (0, 2)])
def test_the_rule_of_a_point_gives_the_amplitude_with_its_poles(kind, s, t):
    expected = amplitude(PARTICLES[kind], s, t, 4 - s - t).real
    assert by_its_rule(f"M({s}, {t})", PARTICLES[kind]) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("kind", ["no pole", "heavy scalar"])
@pytest.mark.parametrize("spin", [0, 2])
def test_the_rule_of_a_wave_below_the_threshold_gives_its_integral_over_the_angle(kind, spin):
    z, weights = np.polynomial.legendre.leggauss(40)
    values = amplitude(PARTICLES[kind], 2.5, 0.75 * (1 - z), 0.75 * (1 + z)).real
    expected = weights @ (eval_legendre(spin, z) * values) / UNIT
    assert by_its_rule(f"a({spin}, 2.5)", PARTICLES[kind]) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("spin", [0, 2, 4])
def test_the_rule_of_a_length_gives_a_little_less_than_it(spin):
    """M(4, t) = -4 + t**2 / 32 + 5 t**4 / 8192 + ..., and P_l(z) starts with 3/2 or 35/8 z**l."""
    series = {0: -4, 2: 1 / 32, 4: 5 / 8192}[spin]
    length = series * 2**spin / ((2 * spin + 1) * {0: 1, 2: 3 / 2, 4: 35 / 8}[spin]) / UNIT
    assert 0 < length - by_its_rule(f"length({spin})", None, roots) < 0.2 * abs(length)


def test_the_rules_that_resolve_the_threshold_vanish():
    names = [name for name in null_names_for(LINES, 0, [Length(0)]) if name[0] == "threshold"]
    totals = [given_by(null_rule(LINES, name), PARTICLES["scalar"]) for name in names]
    assert len(names) == 4 and all(abs(total) < 1e-6 * (1 + size) for total, size in totals)


def test_a_lines_angle_is_that_of_its_points():
    for line in LINES:
        s, t, u = (x[(along(line)[1][0].real - 5) ** 2 < 0.8] for x in along(line)[1])
        cosine = (t - u) / (s - 4)
        assert line.angle(s.real - 4) == pytest.approx((cosine**2).real - 1, abs=1e-10)


def test_lines_that_meet_in_one_point_give_independent_rules():
    lines = [Line.of_fixed(Fraction(t)) for t in ("0", "-1", "2", "3")]
    crossings = [name[1:3] for name in null_names(lines, 1) if name[0] == "crossing"]
    assert sorted(crossings) == [(1, 2), (1, 3)]


@pytest.mark.parametrize("mass2", ["1/2", "4/3", "1.34", "2", "3.99"])
def test_the_lines_stay_below_a_spinning_pole(mass2):
    problem = DualProblem(nt=12, nmax=8, theory=Theory((Particle("b", Fraction(mass2), 2),)))
    lines = lines_of(problem)
    assert all(line.is_fixed and -4 < line.t < Fraction(mass2) for line in lines)
    assert len(set(lines)) == len(lines)
    assert any(line.c == 0 for line in lines) == (G0 in problem.theory.observables)
