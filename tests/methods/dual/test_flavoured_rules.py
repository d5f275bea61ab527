"""Every sum rule with flavours, on O(N) amplitudes in closed form.

The channels are written out here as the manual defines them, so a wrong sign in the product fails.
"""

from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from closed_forms import BITS, along_the_cut, channel, mixed, spectral
from scipy.integrate import fixed_quad
from scipy.special import eval_legendre

from dispboot.methods.dual.kernels import OnLine
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.observables import lines_for, null_names_for, sum_rule
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.rules import null_rule
from dispboot.physics.observables import TAYLOR_COEFFICIENTS, Length, observable_named
from dispboot.physics.theory import Theory
from dispboot.precision.reals import working_precision

FIXED = [Line.of_fixed(Fraction(t)) for t in ("0", "-1/3", "-3", "1/2", "4/3")]
LINES = (*FIXED, *(Line(Fraction(a), Fraction(0)) for a in ("-1/4", "-1/2", "-4")))
UNIT = 32 * np.pi


@cache
def kernels_on(line, flavours, isospin):
    with working_precision(BITS):
        return OnLine(line, along_the_cut(line)[1], 1, flavours, isospin)


@cache
def taken_as(line, amplitude, flavours, isospin):
    """What the kernels multiply: T_0, T_2, and s T_1 / (t - u)."""
    s, t, u = along_the_cut(line)[2]
    with working_precision(BITS):
        own = channel(amplitude, flavours, isospin, s, t, u)
        return (own * s / (t - u) if isospin == 1 else own).astype(complex)


def given_by(rule, lines=LINES, flavours=3, amplitude=mixed, p_wave_sign=1):
    """The rule's integral, and the size of what cancels in it."""
    parts = []
    for kernel, factor in rule.items():
        line = lines[kernel.line]
        for isospin, sign in enumerate((1, p_wave_sign, 1)):
            with working_precision(BITS):
                values = kernels_on(line, flavours, isospin).kernel(kernel).astype(complex)
            integrand = (values * taken_as(line, amplitude, flavours, isospin)).imag
            parts.append(sign * float(factor) * (along_the_cut(line)[0] @ integrand) / np.pi / UNIT)
    return sum(parts), max(map(abs, parts))


def by_its_rule(name, flavours=3, amplitude=mixed):
    own = observable_named(name)
    lines = lines_for(DualProblem(nt=2, nmax=2, theory=Theory(flavours=flavours)), [own])
    return given_by(sum_rule(own, lines, flavours), lines, flavours, amplitude)[0]


@pytest.mark.parametrize("flavours", [2, 7])
def test_the_null_rules_vanish(flavours):
    names = null_names_for(LINES, 3, [Length(0, 0)], flavours)
    assert len({(name.kind, name.component) for name in names}) == 9
    for name in names:
        total, size = given_by(null_rule(LINES, name, flavours), flavours=flavours)
        assert abs(total) < 1e-6 * size, name


def test_a_wrong_sign_of_the_p_wave_breaks_every_kind_of_null_rule():
    broken = set()
    for name in null_names_for(LINES, 1, [Length(0, 0)], 3):
        total, size = given_by(null_rule(LINES, name, 3), p_wave_sign=-1)
        broken |= {(name.kind, name.component)} if abs(total) > 1e-2 * size else set()
    assert len(broken) == 9


def test_the_taylor_rules_give_the_coefficients_of_one_flavour_on_itself():
    circle = 0.15 * np.exp(2j * np.pi * np.arange(32) / 32)
    s, t = np.meshgrid(circle, circle, indexing="ij")
    values = channel(mixed, 1, 0, 4 / 3 + s, 4 / 3 + t, 4 / 3 - s - t)
    series = np.fft.fft2(values).real / 32**2 / 0.15 ** np.add.outer(range(32), range(32)) / UNIT
    expected = [series[0, 0], series[2, 0] / 2, -series[2, 1], series[4, 0] / 4, -series[4, 1] / 2]
    found = [given_by(sum_rule(own, LINES, 4), flavours=4)[0] for own in TAYLOR_COEFFICIENTS]
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(("s", "t"), [(2, 0.7), (3.9, -0.5), (-1.5, 3.8), (0, 1.5)])
def test_the_rule_of_a_point_gives_each_amplitude_there(s, t):
    point = s, t, 4 - s - t
    expected = {f"T({i}, {s}, {t})": channel(mixed, 5, i, *point) for i in range(3)}
    expected |= {f"A({s}, {t})": mixed(*point), f"M({s}, {t})": channel(mixed, 1, 0, *point)}
    assert {name: by_its_rule(name, 5) for name in expected} == pytest.approx(expected, rel=1e-6)


def wave(amplitude, spin, isospin, s):
    z, weights = np.polynomial.legendre.leggauss(40)
    values = channel(amplitude, 3, isospin, s, (4 - s) * (1 - z) / 2, (4 - s) * (1 + z) / 2)
    return weights @ (eval_legendre(spin, z) * values.real) / UNIT


@pytest.mark.parametrize(("spin", "isospin"), [(0, 0), (1, 1), (2, 2), (3, 1)])
def test_the_rule_of_a_wave_below_the_threshold_gives_its_integral_over_the_angle(spin, isospin):
    found = by_its_rule(f"a({spin}, {isospin}, 2.5)")
    assert found == pytest.approx(wave(mixed, spin, isospin, 2.5), rel=1e-4)


@pytest.mark.parametrize(("spin", "isospin"), [(0, 0), (1, 1), (0, 2)])
def test_the_rule_of_a_forward_length_leaves_out_only_a_positive_part(spin, isospin):
    """What is left out has the wave's own absorptive part, between the poles at 4 - 1e-6 and 4."""
    circle = np.exp(2j * np.pi * np.arange(64) / 64)
    series = np.fft.fft(channel(spectral, 3, isospin, 4, circle, -circle)).real / 64
    length, gap = series[spin] / 1.5**spin / UNIT, 1e-6 * (4 - 1e-6)

    def left_out(k):
        s, above = 4 + k * k, k * k * (4 + k * k)
        weight = (2 / (s - 2), (1 / k**2 - (3 * s - 4) / (4 * s * (s - 2))) / 0.75, 1)[isospin]
        absorptive = channel(spectral, 3, isospin, s + 1e-200j, 0, -k * k).imag
        assert weight > 0 and absorptive > -1e-15
        return 4 * k * (s - 2) * weight * absorptive * gap / above / (above + gap) / np.pi / UNIT

    edges = pairwise([3e-3 * spin, 1e-2, 1, 1e4])
    expected = sum(fixed_quad(np.vectorize(left_out), *ends, n=200)[0] for ends in edges)
    shortfall = length - by_its_rule(f"length({spin}, {isospin})", amplitude=spectral)
    assert shortfall == pytest.approx(expected, rel=0.01 if spin else 1e-5)


@pytest.mark.parametrize("spin", [2, 4])
def test_the_rule_of_a_higher_singlet_length_gives_a_little_less_than_it(spin):
    circle = np.exp(2j * np.pi * np.arange(32) / 32)
    series = np.fft.fft(channel(spectral, 3, 0, 4, circle, -circle)).real[spin] / 32
    length = series * 2**spin / ((2 * spin + 1) * {2: 3 / 2, 4: 35 / 8}[spin]) / UNIT
    assert 0 < length - by_its_rule(f"length({spin}, 0)", amplitude=spectral) < 0.2 * length
