"""The amplitudes and the waves of a solution with flavours, against their definitions."""

import numpy as np
import pytest
from flavoured_solutions import BANDS, FLAVOURS, GOAL, one_scalar, solution
from scipy.special import eval_legendre
from stored_solutions import stored

from dispboot import Amplitude, DispbootError, ReliabilityWarning, open_solution
from dispboot.physics.goals import Goal

WAVES = [(0, 0), (1, 1), (0, 2), (2, 0), (3, 1), (2, 2)]


@pytest.fixture(scope="module")
def amplitude(tmp_path_factory):
    return open_solution(stored(solution(), tmp_path_factory.mktemp("flavours") / "solution.h5"))


def test_it_lists_its_flavours_its_spins_and_its_waves(amplitude):
    assert amplitude.flavours == FLAVOURS and "3 flavours" in repr(amplitude)
    assert amplitude.spins.tolist() == list(range(61))
    expected = {(l, i) for l in range(61) for i in ((1,) if l % 2 else (0, 2))}
    assert sorted(amplitude.waves) == sorted(expected)
    scalar = Amplitude(one_scalar())
    assert (scalar.flavours, scalar.waves) == (1, [(l, None) for l in range(0, 61, 2)])


def test_a_has_the_value_that_was_maximised_and_is_symmetric_in_t_and_u_only(amplitude):
    assert amplitude.A(2, 1) == pytest.approx(solution().values[Goal.named(GOAL).quantity])
    s, t = np.array([1.0, 7.0, 30.0]), np.array([0.3, -1.0, -4.0])
    assert amplitude.A(s, t) == pytest.approx(amplitude.A(s, 4 - s - t))
    assert amplitude.A(2, 1) != pytest.approx(amplitude.A(1, 2), rel=1e-2)


def test_m_and_the_isospins_are_sums_of_the_three_orders_of_a(amplitude):
    s, t = np.array([1.0, 3.5, -1.0]), np.array([0.3, -2.0, 2.5])
    u = 4 - s - t
    a_s, a_t, a_u = amplitude.A(s, t), amplitude.A(t, u), amplitude.A(u, s)
    assert amplitude(s, t) == pytest.approx(a_s + a_t + a_u)
    for isospin, expected in enumerate([FLAVOURS * a_s + a_t + a_u, a_t - a_u, a_t + a_u]):
        assert amplitude(s, t, isospin=isospin) == pytest.approx(expected)


def test_the_isospins_cross_with_the_matrix_of_pions_at_complex_s(amplitude):
    """The matrix is the usual one that exchanges s and u."""
    matrix = np.array([[2, -6, 10], [-2, 3, 5], [2, 3, 1]]) / 6
    s, t = 7 + 3j, -0.7
    direct, crossed = ([amplitude(x, t, isospin=i) for i in range(3)] for x in (s, 4 - s - t))
    assert direct == pytest.approx(matrix @ crossed)


@pytest.mark.parametrize(("spin", "isospin"), WAVES)
def test_a_wave_is_the_integral_of_its_amplitude_over_the_angle(amplitude, spin, isospin):
    """One energy is among those of the file, and the others are not."""
    s = np.array([5.3, 21.0, amplitude.energies[amplitude.energies > 10][0]])
    z, weights = np.polynomial.legendre.leggauss(100)
    values = amplitude(s[:, None], (s[:, None] - 4) * (z - 1) / 2, isospin=isospin)
    expected = values @ (weights * eval_legendre(spin, z)) / (32 * np.pi)
    assert amplitude.partial_wave(spin, s, isospin=isospin) == pytest.approx(expected, abs=1e-9)
    matrix = 1 + 1j * np.sqrt(1 - 4 / s) * expected
    assert amplitude.s_matrix(spin, s, isospin=isospin) == pytest.approx(matrix)
    eta = amplitude.inelasticity(spin, s, isospin=isospin)
    assert eta * np.exp(2j * amplitude.phase_shift(spin, s, isospin=isospin)) == pytest.approx(
        matrix
    )


def test_the_cross_sections_obey_the_optical_theorem(amplitude):
    s, totals = 9.0, []
    for isospin in range(3):
        spins = np.array([l for l, own in amplitude.waves if own == isospin])
        losses = 1 - amplitude.s_matrix(spins, s, isospin=isospin).real
        totals.append(16 * np.pi / (s - 4) * (2 * spins + 1) @ losses)
        assert amplitude.cross_section(s, isospin=isospin) == pytest.approx(totals[-1])
    on_itself = (totals[0] + (FLAVOURS - 1) * totals[2]) / FLAVOURS
    assert amplitude.cross_section(s) == pytest.approx(on_itself)


def test_each_wave_keeps_to_its_own_conditions(amplitude):
    assert amplitude.partial_wave(1, 8).real == pytest.approx(0.1)
    for band in BANDS:
        away = amplitude.phase_shift(band.spin, band.energies, isospin=band.isospin) - band.shifts
        assert (np.abs(np.sin(away)) <= np.sin(band.errors)).all()


def test_isospins_are_broadcast_and_an_odd_spin_needs_none(amplitude):
    spins, isospins = np.array(WAVES).T[:, :, None]
    together = amplitude.phase_shift(spins, [7, 11], isospin=isospins)
    apart = [amplitude.phase_shift(l, [7, 11], isospin=None if l % 2 else i) for l, i in WAVES]
    assert together == pytest.approx(np.array(apart))


def test_a_warns_outside_the_reliable_range_at_the_call(amplitude):
    with pytest.warns(ReliabilityWarning) as caught:
        amplitude.A(1, 5)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda a: a.partial_wave(0, 5), "spin 0 needs isospin=0 or isospin=2"),
        (lambda a: a.phase_shift([1, 2], 5), "spin 2 needs isospin=0 or isospin=2"),
        (lambda a: a.s_matrix(2, 5, isospin=1), "isospin=2; got 1"),
        (lambda a: a.inelasticity(1, 5, isospin=0), "needs the isospin 1; got 0"),
        (lambda a: a.partial_wave(0, 5, isospin=0.5), "0, 1 or 2; got 0.5"),
        (lambda a: a.partial_wave(61, 5), "has the spins up to 60"),
        (lambda a: a(5, 0, isospin=-1), "0, 1 or 2; got -1"),
        (lambda a: a.cross_section(5, isospin=[0, 2]), "must be one number"),
    ],
)
def test_a_bad_isospin_is_named(amplitude, call, message):
    with pytest.raises(DispbootError, match=message):
        call(amplitude)


@pytest.mark.parametrize(
    "call",
    [
        lambda a: a(5, 0, isospin=0),
        lambda a: a.A(5, 0),
        lambda a: a.phase_shift(0, 5, isospin=0),
        lambda a: a.cross_section(5, isospin=2),
    ],
)
def test_one_scalar_has_no_isospin(call):
    with pytest.raises(DispbootError, match="one scalar"):
        call(Amplitude(one_scalar()))
