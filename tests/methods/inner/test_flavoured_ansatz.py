"""The ansatz with flavours and with peaks, against its formula in mpmath."""

from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from flavoured_solutions import band, through_the_rho
from mpmath.calculus.quadrature import GaussLegendre

from dispboot import Amplitude
from dispboot.methods.inner.ansatz import Ansatz
from dispboot.methods.inner.check import objections
from dispboot.methods.inner.cut import Cut
from dispboot.methods.inner.peaks import Peak, peaks_of
from dispboot.methods.inner.problem import InnerProblem
from dispboot.methods.inner.waves import Discontinuity, Waves
from dispboot.physics.bands import Band, Confinement
from dispboot.physics.observables import observable_named
from dispboot.physics.theory import Theory

WAVES = [(0, 0), (2, 0), (1, 1), (5, 1), (0, 2), (4, 2)]


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(40):
        yield


class Written:
    """A as docs/flavours.md writes it, with the functions of docs/inner.md."""

    def __init__(self, ansatz, unknowns):
        self.a, self.b, self.d, self.e = map(mp.matrix, ansatz.layout.named(unknowns).values())
        self.centres, self.flavours = ansatz.basis.centres, ansatz.theory.flavours
        self.is_regular = ansatz.is_regular

    def f(self, x):
        k = mp.sqrt(4 - x)
        values, product = [0 if self.is_regular else 1 / k], 1
        for modulus, *real in self.centres:
            c = mp.mpc(real[0], mp.sqrt(modulus**2 - real[0] ** 2)) if real else modulus
            own = [2 * c.real * x / (k + c.conjugate()) for x in (k, modulus)] if real else [c]
            values += [x / (k + c) * product for x in own]
            product *= mp.fprod((k - x) / (k + x) for x in {c, c.conjugate()})
        return mp.matrix(values[: len(self.a)])

    def orders(self, s, t):
        x, y, z = map(self.f, (s, t, 4 - s - t))
        return [
            32 * mp.pi * (self.a.T * x + (self.b.T + x.T * self.d) * (y + z) + y.T * self.e * z)[0]
            for x, y, z in ((x, y, z), (y, x, z), (z, x, y))
        ]

    def channels(self, s, t):
        a_s, a_t, a_u = self.orders(s, t)
        return self.flavours * a_s + a_t + a_u, a_t - a_u, a_t + a_u

    def waves(self, s, waves=WAVES):
        nodes = GaussLegendre(mp.mp).get_nodes(0, 1, 5, mp.mp.prec)
        values = [(z, w, self.channels(s, (s - 4) * (z - 1) / 2)) for z, w in nodes]
        return [
            mp.fsum(w * mp.legendre(l, z) * own[i] for z, w, own in values) / (16 * mp.pi)
            for l, i in waves
        ]

    def scaled(self, q):
        s = 4 + mp.mpf(q) ** 2
        return [mp.sqrt(1 - 4 / s) * own for own in self.waves(mp.mpc(s, 1e-35))]


def random_amplitude(peaks=(), is_regular=False):
    ansatz = Ansatz(InnerProblem(nmax=5, theory=Theory(flavours=4), peaks=peaks), is_regular)
    return ansatz, np.random.default_rng(0).normal(size=ansatz.size)


def waves_at(cut, q):
    spins, channels = np.array(WAVES).T
    return Waves(cut, q, spins.astype(float), channels)


@pytest.mark.parametrize("peaks", [(), (Peak(5.0, 0.5),), (Peak(2.0, 1 / 512),)])
@pytest.mark.parametrize("q", [0.3, 2.0, 7.0])
def test_each_wave_is_the_integral_of_its_channel_over_the_angle(q, peaks):
    ansatz, unknowns = random_amplitude(peaks)
    waves, amplitude = waves_at(cut := Cut(ansatz), q), Discontinuity.of(cut, unknowns)
    expected = np.array(Written(ansatz, unknowns).scaled(q), complex)
    assert waves.scaled(amplitude).real == pytest.approx(expected.real, rel=1e-10, abs=0)
    assert waves.scaled(amplitude).imag == pytest.approx(expected.imag, rel=1e-10, abs=0)
    assert pytest.approx(np.array(waves.forms(amplitude))) == (waves.discs().rows @ unknowns).T


def test_each_observable_is_that_of_the_formula():
    ansatz, unknowns = random_amplitude((Peak(5.0, 0.5),), is_regular=True)
    written, s, t = Written(ansatz, unknowns), mp.mpf(2.5), mp.mpf(-1)
    expected = {"A(2.5, -1)": written.orders(s, t)[0], "M(2.5, -1)": sum(written.orders(s, t))}
    expected |= {f"T({i}, 2.5, -1)": own for i, own in enumerate(written.channels(s, t))}
    expected["g0"] = sum(written.orders(mp.mpf(4) / 3, mp.mpf(4) / 3)) / (32 * mp.pi)
    with mp.workdps(70):
        near, few = 4 - mp.mpf(10) ** -20, [(0, 0), (1, 1), (2, 2)]
        each = (written.waves(x, few) for x in (mp.mpf(3), mp.mpc(9, 1e-35), near))
        for (l, i), below, above, last in zip(few, *each, strict=True):
            expected |= {
                f"a({l}, {i}, 3)": below,
                f"length({l}, {i})": last / 2 / (near / 4 - 1) ** l,
            }
            expected |= {f"Re a({l}, {i}, 9)": above.real, f"Im a({l}, {i}, 9)": above.imag}
    found = {name: ansatz.row_of(observable_named(name)).to_floats()[0] for name in expected}
    for name, value in expected.items():
        assert found[name] @ unknowns == pytest.approx(float(mp.re(value)), rel=1e-8), name


def test_the_check_finds_a_p_wave_of_the_wrong_sign():
    """A positive d_00 gives every channel absorption. A larger e_00 turns that of T_1 negative."""
    problem = InnerProblem(nmax=4, theory=Theory(flavours=3))
    layout, causes = Ansatz(problem).layout, []
    for e in (0.5, 1.5):
        places = layout.named(np.arange(len(layout.degrees), dtype=float))
        unknowns = np.zeros(len(layout.degrees))
        for letter, value in zip("abde", (3, 1, 1, e), strict=True):
            unknowns[int(places[letter].flat[0])] = 1e-3 * value
        causes += objections(problem, [unknowns], Confinement())
    assert causes[0] == "" and "isospin 1" in causes[1]


def test_a_resonance_in_the_data_gives_its_pole_and_a_slow_phase_none():
    s = np.linspace(6, 60, 80)
    pole = np.sqrt(4 - complex(5.5, 0.2) ** 2)
    phase = np.arctan2(pole.real, abs(pole) - np.sqrt(s - 4))
    noise = np.random.default_rng(0).normal(0, 0.02, len(s))
    ((modulus, real),) = peaks_of((Band(1, tuple(s), tuple(phase + noise), (0.05,) * len(s), 1),))
    assert modulus == pytest.approx(abs(pole), rel=0.02) and real == pytest.approx(
        pole.real, rel=0.2
    )
    assert peaks_of((band(0, 0, (10, 30, 50), energies=(5.0, 20.0, 90.0)),)) == ()
    assert peaks_of((band(0, 0, (10,), energies=(5.0,)),)) == ()


def test_a_small_ansatz_with_its_peak_goes_through_the_rho():
    record = through_the_rho()
    amplitude, (data,) = Amplitude(record), record.question.confinement.bands
    s = np.concatenate([np.linspace(*pair, 7) for pair in pairwise(data.energies)])
    delta, error = data.at(s)
    assert (np.abs(np.angle(amplitude.s_matrix(1, s) * np.exp(-2j * delta))) <= 2 * error).all()
    unknowns = record.extremum.unknowns.to_floats()
    assert objections(record.problem, [unknowns], record.question.confinement) == [""]


@pytest.mark.parametrize("q", [1.0, 5.1])
def test_the_slack_of_that_amplitude_is_right_to_within_its_stated_rounding(q):
    record = through_the_rho()
    ansatz, unknowns = Ansatz(record.problem), record.extremum.unknowns.to_floats()
    waves = waves_at(cut := Cut(ansatz, 1.43), q)
    slack, rounding = waves.slack(Discontinuity.of(cut, unknowns))
    exact = [w.imag - abs(w) ** 2 / 2 for w in Written(ansatz, unknowns).scaled(q)]
    exact = np.array(exact, float) / waves.curvature
    assert (exact > 0).all() and (np.abs(slack - exact) < rounding).all()
