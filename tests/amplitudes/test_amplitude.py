"""The public API, against stored partial waves, closed forms and mpmath."""

import subprocess
import sys
import warnings
from dataclasses import replace
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
from scipy.special import eval_legendre
from stored_solutions import PROBLEMS, extreme, infeasible, stored

import dispboot
from dispboot import Amplitude, DispbootError, ReliabilityWarning, open_solution
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.cut_integral import CutIntegral
from dispboot.precision.fixed import Fixed
from dispboot.solving.record import Extremum

pytestmark = pytest.mark.filterwarnings("error")

DISPERSIVE = [kind for kind, problem in PROBLEMS.items() if problem.method == "dispersion"]


@cache
def amplitude_of(kind: str, sign: int = -1) -> Amplitude:
    return Amplitude(extreme(kind, sign))


def wave_sum(amplitude: Amplitude, waves: np.ndarray, s: float, t: np.ndarray) -> np.ndarray:
    l = amplitude.spins
    return 16 * np.pi * eval_legendre(l, 1 + 2 * t[:, None] / (s - 4)) @ ((2 * l + 1) * waves)


def projection(function, spins: np.ndarray, s: float) -> np.ndarray:
    z, weights = np.polynomial.legendre.leggauss(120)
    values = function(s, (s - 4) * (z - 1) / 2)
    return eval_legendre(spins[:, None], z) @ (weights * values) / (32 * np.pi)


def assert_matches(kind: str, s: float, waves: np.ndarray) -> None:
    """M at the nodes is the sum of the waves, but with a scalar's poles in full."""
    amplitude = amplitude_of(kind)
    t, poles = amplitude.t_nodes, 0
    if kind == "scalar":
        square = amplitude.observables["g_b"] ** 2
        poles = square * (1 / (1 - s) + 1 / (1 - t) + 1 / (s + t - 3))
        q = [float(mpmath.legenq(l, 0, 1 + 2 / (s - 4), type=3).real) for l in range(0, 9, 2)]
        exchange = 4 * np.array(q) / (s - 4) + (amplitude.spins == 0) / (1 - s)
        waves = waves - square * exchange / (16 * np.pi)
    expected = wave_sum(amplitude, waves, s, t) + poles
    assert amplitude(s, t) == pytest.approx(expected, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("kind", DISPERSIVE)
def test_the_cut_matches_the_stored_waves(kind):
    extremum = extreme(kind).extremum
    # Closer to the threshold the nodes are at such large z that the sum cancels in doubles.
    for s, scaled in zip(extremum.energies[18::3], extremum.waves.T[18::3], strict=True):
        assert_matches(kind, s, scaled / np.sqrt(1 - 4 / s))


@pytest.mark.parametrize("kind", DISPERSIVE)
def test_the_cut_matches_waves_off_the_grid(kind):
    amplitude, s = amplitude_of(kind), np.array([6.5, 9.3, 11.7])
    for energy, waves in zip(s, amplitude.partial_wave(amplitude.spins, s[:, None]), strict=True):
        assert_matches(kind, energy, waves)


@pytest.mark.parametrize("kind", ["rho", "rho scalar"])
def test_a_rho_amplitude_projects_onto_its_waves(kind):
    amplitude = amplitude_of(kind)
    for s in (*amplitude.energies[[10, 30, 45]], 7.77):
        expected = projection(amplitude, amplitude.spins, s)
        assert amplitude.partial_wave(amplitude.spins, s) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("kind", PROBLEMS)
def test_just_above_the_cut_is_continuous_with_it(kind):
    amplitude, s, t = amplitude_of(kind), np.array([4.01, 5.3, 9.5, 11.2, -7.1]), 0.6
    assert amplitude(s + 1e-10j, t) == pytest.approx(amplitude(s, t), rel=1e-6)
    assert amplitude(s - 1e-10j, t) == pytest.approx(amplitude(s, t).conj(), rel=1e-6)


@pytest.mark.parametrize("kind", PROBLEMS)
def test_su_symmetry_and_real_analyticity(kind):
    amplitude, t = amplitude_of(kind), np.array([[-1.2], [0.3], [1.1]])
    s = np.array([2.2 + 3j, 6 + 0.01j, -1.5 - 0.5j])
    values = amplitude(s, t)
    assert values.shape == (3, 3)
    assert amplitude(4 - s - t, t) == pytest.approx(values, rel=1e-10)
    assert amplitude(s.conj(), t) == pytest.approx(values.conj(), rel=1e-10)
    assert amplitude(1.45, 0.3).imag == 0
    # An analytic function is its own mean on a circle.
    circle = amplitude(5 + 2j + np.exp(2j * np.pi * np.arange(64) / 64), 0.3)
    assert circle.mean() == pytest.approx(amplitude(5 + 2j, 0.3), rel=1e-10)


@pytest.mark.parametrize("kind", ["tied", "order 3/2", "order 1/64", "rho"])
def test_the_symmetric_point_gives_g0(kind):
    amplitude = amplitude_of(kind)
    assert amplitude(4 / 3, 4 / 3) / (32 * np.pi) == pytest.approx(amplitude.observables["g0"])


def test_tied_subtraction_is_st_symmetric_also_at_its_removable_singularity():
    amplitude, t = amplitude_of("tied"), np.array([-0.9, 0.2, 2.5, 3.9])
    assert amplitude(4 / 3, t) == pytest.approx(amplitude(t, 4 / 3), rel=1e-9)
    beside = amplitude(6 + 1j, -4 / 3 + np.array([-1e-4, 1e-4])).mean()
    assert amplitude(6 + 1j, -4 / 3) == pytest.approx(beside, rel=1e-6)


def test_a_free_subtraction_follows_the_partial_waves_between_nodes():
    amplitude, t = amplitude_of("free"), np.array([-3.1, -0.7, 1.3, 3.3])
    waves = amplitude.partial_wave(amplitude.spins, 12)
    assert amplitude(12, t) == pytest.approx(wave_sum(amplitude, waves, 12, t), rel=1e-8)


def test_the_residue_of_a_spinning_pole():
    amplitude, t = amplitude_of("spinning"), 0.4
    circle = 0.05 * np.exp(2j * np.pi * (np.arange(32) + 0.5) / 32)
    residue = (circle * amplitude(2 + circle, t)).mean()
    expected = amplitude.observables["g_b"] ** 2 * eval_legendre(2, 1 - t)
    assert -residue == pytest.approx(expected, rel=1e-8)


def basis_integral(kind: str, column: int) -> CutIntegral:
    problem = PROBLEMS[kind]
    return CutIntegral(problem, Fixed.from_floats(np.eye(Ansatz(problem).size)[column]))


@pytest.mark.parametrize("s", [7 + 3j, -9 + 0.2j, 3.9 + 0.01j, 1000j])
def test_the_cut_integral_agrees_with_mpmath(s):
    l, k, t = 4, 7, 2.7

    def integrand(root):
        mu = 4 + root**2
        envelope = (root / (mpmath.sqrt(mu) + 2)) ** (2 * l)
        angular = mpmath.legendre(l, 1 + 2 * t / root**2) * mpmath.legendre(k, 8 / mu - 1)
        kernel = sum(x / (mu * (mu - x)) for x in (s, 4 - s - t))
        return 32 * (2 * l + 1) * mpmath.sqrt(mu) * envelope * angular * kernel

    expected = complex(mpmath.quad(integrand, [0, 0.2, 1, 2, 2.4, 2.5, 2.6, 3, 5, 30, mpmath.inf]))
    value = basis_integral("tied", l // 2 * 9 + k)(np.array([s]), np.array([t]))
    assert value[0] == pytest.approx(expected, rel=1e-10)


def test_the_slow_tail_of_order_one_64th_agrees_with_mpmath():
    s, t, power = 5 + 4j, 1.0, mpmath.mpf(1) / 256

    def integrand(x):
        above = mpmath.exp(x)
        mu = 16 + above
        modulus = ((mu - 10) * (mu + 6 + t) * above * (mu + 12 + t)) ** -power
        kernel = 1 / (mu - s) + 1 / (mu - 4 + s + t)
        return 16 * above * modulus * kernel / mpmath.sqrt(1 - 4 / mu)

    integral = mpmath.quad(integrand, [-60, -10, 0, 3, 10, 100, 1000, 4000])
    factors = [(b - x) ** power for b in (10, 16) for x in (s, 4 - s - t)]
    column = Ansatz(PROBLEMS["order 1/64"]).family_columns[2].start
    value = basis_integral("order 1/64", column)(np.array([s]), np.array([t]))
    assert value[0] == pytest.approx(complex(integral * mpmath.fprod(factors)), rel=1e-10)


def test_the_cross_section_is_the_sum_over_waves():
    amplitude = amplitude_of("free")
    s, l = amplitude.energies[1::6], amplitude.spins[:, None]
    absorbed = ((2 * l + 1) * (1 - amplitude.s_matrix(l, s).real)).sum(axis=0)
    assert amplitude.cross_section(s) == pytest.approx(16 * np.pi * absorbed / (s - 4), rel=1e-6)


@pytest.mark.parametrize("kind", ["scalar", "rho"])
def test_phase_shifts_have_no_jumps_and_ignore_the_grid(kind):
    amplitude, l = amplitude_of(kind), np.array([[0], [2], [4]])
    s = amplitude.energies[amplitude.energies < 40]
    delta = amplitude.phase_shift(l, s)
    assert np.abs(np.diff(delta)).max() < np.pi / 3
    assert np.ptp(delta[0]) > 2
    rebuilt = amplitude.inelasticity(l, s) * np.exp(2j * delta)
    assert rebuilt == pytest.approx(amplitude.s_matrix(l, s))
    assert amplitude.phase_shift(l, s[[-1, 0]]) == pytest.approx(delta[:, [-1, 0]])


def test_a_phase_is_followed_through_two_resonances_between_the_given_energies():
    record, s = extreme("free"), np.linspace(4.1, 12, 400)
    delta = np.arctan2(0.2, 6 - s) + np.arctan2(0.3, 9 - s)
    waves = np.zeros((5, len(s)), complex)
    waves[1] = (np.exp(2j * delta) - 1) / 1j
    planted = Amplitude(replace(record, extremum=Extremum(record.extremum.unknowns, s, waves)))
    assert planted.phase_shift(2, [4.1, 12]) == pytest.approx(delta[[0, -1]])


def test_a_threshold_singularity_is_a_phase_of_plus_half_pi():
    amplitude = amplitude_of("rho", 1)
    assert amplitude.phase_shift(0, 4.001) == pytest.approx(np.pi / 2, abs=0.05)


def test_singular_energies_have_waves():
    amplitude = amplitude_of("free")
    assert np.isfinite(amplitude.s_matrix(0, float(4 + Fraction("3.999") / 2)))
    assert np.isfinite(amplitude_of("order 3/2").s_matrix(0, 10))
    assert np.isfinite(amplitude_of("order 3/2")(10, 0))


def test_thresholds_and_poles_are_nan_and_empty_arrays_stay_empty():
    amplitude = amplitude_of("scalar")
    assert np.isnan(amplitude([4, 0, 1, 3, 2], 0)).tolist() == [True] * 4 + [False]
    assert amplitude([], 0).shape == amplitude.phase_shift(0, []).shape == (0,)


@pytest.mark.parametrize(
    "call",
    [
        lambda a: a(13j, 0),
        lambda a: a(5, -4.5),
        lambda a: a.cross_section(20),
        lambda a: a.phase_shift(0, 12.5),
    ],
)
def test_outside_the_reliable_range_there_is_a_warning_at_the_call(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(amplitude_of("free"))
    assert [(w.category, w.filename) for w in caught] == [(ReliabilityWarning, __file__)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda a: a(5, 1j), "t must be real"),
        (lambda a: a(np.nan, 0), "s must be finite"),
        (lambda a: a("five", 0), "s must be a number"),
        (lambda a: a.partial_wave(3, 5), "no partial wave of spin 3"),
        (lambda a: a.partial_wave(10, 5), "even spins up to 8"),
        (lambda a: a.phase_shift(0, [5, 4]), "above the threshold"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(DispbootError, match=message):
        call(amplitude_of("free"))


def test_a_stored_solution_opens_unless_it_is_not_optimal(tmp_path):
    opened = open_solution(str(stored(extreme("free"), tmp_path / "good.h5")))
    assert opened(6 + 1j, 1) == pytest.approx(amplitude_of("free")(6 + 1j, 1), rel=1e-13)
    with pytest.raises(DispbootError, match=r"bad\.h5 holds no amplitude.*infeasible"):
        open_solution(stored(infeasible(), tmp_path / "bad.h5"))
    with pytest.raises(DispbootError, match="no such solution"):
        open_solution(tmp_path / "missing.h5")


def test_importing_the_package_loads_no_numerics():
    code = "import sys, dispboot; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
    assert all(hasattr(dispboot, name) for name in dispboot.__all__)
