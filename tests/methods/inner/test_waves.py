"""The ansatz and its partial waves, against mpmath and the formula of the manual."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from reaches import inner_problem, reached

from dispboot import Amplitude
from dispboot.methods.inner.ansatz import Ansatz
from dispboot.methods.inner.cut import Cut, second_kind
from dispboot.methods.inner.waves import Discontinuity, Waves
from dispboot.physics.observables import G0, G2

GAUSS = mp.calculus.quadrature.GaussLegendre(mp.mp)


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(50):
        yield


class Written:
    """M as docs/inner.md writes it. Each argument is a k = sqrt(4 - x)."""

    def __init__(self, ansatz, unknowns):
        self.a, self.b = (part.tolist() for part in ansatz.layout.named(unknowns).values())
        self.couplings = ansatz.couplings(unknowns).tolist()
        self.centres = ansatz.basis.moduli.tolist()
        self.masses2 = [
            mp.mpf(b.mass2.numerator) / b.mass2.denominator for b in ansatz.problem.theory.particles
        ]

    def f(self, k):
        values, product = [1 / k], 1
        for c in self.centres:
            values.append(c / (k + c) * product)
            product *= (k - c) / (k + c)
        return values

    def pair(self, first, second):
        return mp.fdot(first, [mp.fdot(row, second) for row in self.b])

    def __call__(self, *ks):
        each = list(map(self.f, ks))
        terms = sum(
            mp.fdot(self.a, own) + self.pair(own, each[i - 1]) for i, own in enumerate(each)
        )
        poles = zip(self.couplings, self.masses2, strict=True)
        return 32 * mp.pi * terms + sum(g2 / (m2 - 4 + k * k) for g2, m2 in poles for k in ks)

    def waves(self, q, spins):
        """sqrt(1 - 4/s) a_l by the integral over the angle, in a variable that opens its peaks."""
        excess, totals = mp.mpf(q) ** 2, [0] * len(spins)
        reach = mp.log(1 + excess / 4)
        for v, weight in GAUSS.get_nodes(-1, 1, 6 if q < 20 else 7, mp.mp.prec):
            below_t = (excess + 8) / (1 + mp.exp(reach * v))
            below_u = excess + 8 - below_t
            value = self(mp.mpc(0, -q), mp.sqrt(below_t), mp.sqrt(below_u))
            value *= weight * below_t * below_u * reach / ((excess + 8) * excess)
            z = (below_u - below_t) / excess
            totals = [own + value * mp.legendre(l, z) for own, l in zip(totals, spins, strict=True)]
        return [mp.sqrt(excess / (excess + 4)) * own / (16 * mp.pi) for own in totals]


def random_amplitude(seed, nmax=5, mass2="1.3"):
    ansatz = Ansatz(inner_problem(nmax, mass2))
    return ansatz, np.abs(np.random.default_rng(seed).normal(size=ansatz.size))


@pytest.mark.parametrize("spin", [0, 2, 26.5, 1000])
def test_the_second_kind_is_mpmaths(spin):
    xi = np.array([1e-12, 1e-3, 0.4, 30.0])
    expected = [
        mp.sqrt(mp.pi) * mp.gammaprod([spin + 1], [spin + 1.5])
        * mp.hyp2f1(0.5, spin + 1, spin + 1.5, mp.exp(-2 * mp.mpf(x)))
        for x in xi
    ]  # fmt: skip
    assert second_kind(np.array([spin]), xi)[0] == pytest.approx(
        np.array(expected, float), rel=3e-14
    )


@pytest.mark.parametrize("q", [0.02, 1.0, 7.0, 60.0])
def test_each_wave_is_the_integral_over_the_angle_however_small_it_is(q):
    ansatz, unknowns = random_amplitude(0)
    cut, spins = Cut(ansatz), [0, 2, 6]
    waves = Waves(cut, q, np.array(spins, float))
    expected = np.array(Written(ansatz, unknowns).waves(q, spins), complex)
    found = waves.scaled(Discontinuity.of(cut, unknowns))
    assert found.real == pytest.approx(expected.real, rel=1e-10, abs=0)
    assert found.imag == pytest.approx(expected.imag, rel=1e-10, abs=0)
    rows = waves.discs().rows @ unknowns
    assert (
        pytest.approx(np.array(waves.forms(Discontinuity.of(cut, unknowns))), rel=1e-11) == rows.T
    )


@pytest.mark.parametrize("q", [0.8, 12.0, 60.0])
def test_the_slack_of_an_extremal_amplitude_is_right_to_within_its_stated_rounding(q):
    ansatz, unknowns = (
        Ansatz(inner_problem(14)),
        reached(14, "min g0").extremum.unknowns.to_floats(),
    )
    assert np.abs(unknowns).max() > 1e5, "its terms must cancel"
    cut, spins = Cut(ansatz, 1.43), [0, 2, 8, 24]
    waves = Waves(cut, q, np.array(spins, float))
    slack, rounding = waves.slack(Discontinuity.of(cut, unknowns))
    exact = [w.imag - abs(w) ** 2 / 2 for w in Written(ansatz, unknowns).waves(q, spins)]
    exact = np.array(exact, float) / waves.curvature
    assert (exact > 0).all() and (np.abs(slack - exact) < rounding / 2).all()


def test_the_edges_of_the_chart_are_the_limits_of_the_double_spectral_density():
    """With rho(s, t) = sum b_nm Im f_n(s) Im f_m(t), p tends to q_s q_t rho at t = 4."""
    ansatz, unknowns = random_amplitude(1, mass2=None)
    cut, pairs = Cut(ansatz), ansatz.layout.named(unknowns)["b"]
    at_infinity = np.append(1, ansatz.basis.moduli)
    for q, factors in (
        (1e-20, np.eye(6)[0]),
        (3.0, 3 * ansatz.basis(np.array(-3j)).imag),
        (1e21, at_infinity),
    ):
        spins = np.array([2, 1e20 * np.sqrt(4 + q * q)])
        p, _ = Waves(cut, q, spins).forms(Discontinuity.of(cut, unknowns))
        assert p[1] == pytest.approx(factors @ pairs[:, 0], rel=1e-12)
    # At a fixed spin and high energy, t is large too.
    assert p[0] == pytest.approx(at_infinity @ pairs @ at_infinity, rel=1e-12)


def test_the_amplitude_and_its_observables_are_those_of_the_formula():
    ansatz, unknowns = random_amplitude(2, mass2=None)
    written, third = Written(ansatz, unknowns), mp.mpf(4) / 3

    def at(s, t):
        return written(*(mp.sqrt(x) for x in (4 - s, 4 - t, s + t)))

    s, t = np.array([9 + 2j, -30 + 0.1j, 1 + 1e-100j]), np.array([-3.0, 2.5, 0.5])
    expected = [complex(at(mp.mpc(x), mp.mpf(y))) for x, y in zip(s, t, strict=True)]
    assert ansatz.values(unknowns, s, t) == pytest.approx(expected, rel=1e-13)
    g0, g2 = (ansatz.row_of(own).to_floats()[0] @ unknowns for own in (G0, G2))
    assert g0 == pytest.approx(float(at(third, third) / (32 * mp.pi)), rel=1e-13)
    curvature = mp.diff(lambda s: at(s, third), third, 2) / (4 * 32 * mp.pi)
    assert g2 == pytest.approx(float(curvature), rel=1e-12)


def test_a_solutions_amplitude_is_symmetric_unitary_and_has_its_own_waves():
    record = reached(10, "max g_b", Fraction(3))
    amplitude = Amplitude(record)
    assert amplitude(-7.0, 1.5) == pytest.approx(amplitude(1.5, -7.0), rel=1e-13)
    s = 4 + np.geomspace(1e-8, 1e12, 60)
    assert (amplitude.inelasticity(amplitude.spins[:, None], s) <= 1 + 1e-15).all()
    written = Written(Ansatz(record.problem), record.extremum.unknowns.to_floats())
    expected = np.array(written.waves(2.0, [0, 4]), complex) / np.sqrt(0.5)
    assert amplitude.partial_wave([0, 4], 8.0) == pytest.approx(expected, rel=1e-9)
    # A wave far below 1e-87 falls with the spin as the exchange of the bound state makes it.
    tiny = amplitude.partial_wave([58, 60], 4.01).real
    assert tiny[1] / tiny[0] == pytest.approx(np.exp(-4 * np.arcsinh(np.sqrt(300))), rel=0.02)
