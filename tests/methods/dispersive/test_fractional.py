"""The fractionally subtracted relation."""

from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from problems import assembled, bound, fractional, problem, rows_of, solved
from stand_ins import angular_factors

from dispboot import Amplitude, ReliabilityWarning
from dispboot.audit.solutions import audit
from dispboot.methods.dispersive import forward, grids
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.tables.calibration import calibrate
from dispboot.methods.dispersive.tables.compute import tabulate
from dispboot.physics.observables import G0
from dispboot.physics.questions import Question
from dispboot.precision.fixed import LIMB_BITS
from dispboot.precision.reals import reals
from dispboot.solving.refine import solve_refined

BITS = 126
ORDERS = ["2", "3/2", "1/64"]


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(60):
        yield


def mp(value):
    numerator, denominator = value.as_integer_ratio()
    return mpmath.mpf(int(numerator)) / int(denominator)


def to_mp(fixed):
    return np.vectorize(lambda n: mpmath.ldexp(n, LIMB_BITS * fixed.low))(fixed.to_integers())


def kernel_modulus(splits, mu, t, distances=None):
    distances = distances or {}
    return mpmath.fprod(
        (distances.get(b.energy, abs(mp(b.energy) - mu)) * (mp(b.energy) - 4 + mu + t))
        ** -mp(b.power)
        for b in splits
    )


def closed_form(s):
    """An S-wave with the two-particle cut and a constant limit: M = f(s) + f(u) at fixed t."""
    root = mpmath.sqrt(4 - s) if s < 4 else -1j * mpmath.sqrt(s - 4)
    return (3 + root) / (2 + root)


@pytest.mark.parametrize("order", ORDERS)
def test_a_closed_form_amplitude_gets_its_real_part_back(order):
    """The product's rules, kernel and principal values, with the basis replaced by one function."""
    case, t = problem(2, 0, 40, 9, 9, relation=fractional(order, (9, 16), (0, 0))), Fraction(-7, 10)
    energies = [Fraction(x) for x in ("4.01", "6", "8.99", "12.5", "16.1", "39", "3/2")]

    def rotated(s, phase):
        return (closed_form(s) + closed_form(4 - s - mp(t))) * mpmath.expjpi(mp(phase))

    def discontinuity(family, excess, _, factors=1):
        values = []
        for e in map(mp, excess):
            with mpmath.workdps(200):
                phase_space = mpmath.sqrt(e / (e + 4))
                values.append(
                    phase_space * rotated(4 + e, family.segment.phase).imag / (16 * mpmath.pi)
                )
        exact = [Fraction(int(mpmath.ldexp(v, 400)), 2**400) for v in values]
        return np.stack([reals(exact) * factors, reals([0] * len(exact))], axis=1)

    with angular_factors(discontinuity):
        found = to_mp(tabulate(case, BITS, energies, [t]))[:, 0].sum(axis=1)
    for s, value in zip(energies, found, strict=True):
        phase = Ansatz(case).segment_of(s).phase if s > 4 else Fraction(0)
        assert abs(value - rotated(mp(s), phase).real) < 1e-30


@pytest.mark.parametrize("order", ORDERS)
def test_entries_match_mpmath(order):
    case = problem(2, 2, 40, 9, 9, relation=fractional(order, (9, 16), (2, 2)))
    s, t = Fraction(12), Fraction(3)
    ours = to_mp(tabulate(case, BITS, [s], [t]))[0, 0]
    s, t, power = mp(s), mp(t), mp(case.relation.splits[0].power)

    def density(mu, x, distances=None):
        """For l = 2 and k = 1, without the pole's denominator."""
        rho = (mu - 4) / (mpmath.sqrt(mu) + 2) ** 2
        wave = (
            80 * mpmath.sqrt(mu / (mu - 4)) * rho**2 * x * mpmath.legendre(2, 1 + 2 * t / (mu - 4))
        )
        crossed = 1 + (mu - s) / (mu - 4 + s + t)
        ratio = kernel_modulus(case.relation.splits, mu, t, distances) / kernel_modulus(
            case.relation.splits, s, t
        )
        return wave * crossed * ratio

    def from_end(end, sign, length, integrand):
        """With distance = x**(1 / (1 - r)), which takes the branch point out."""

        def smooth(x):
            distance = x ** (1 / (1 - power))
            return integrand(end + sign * distance, {end: distance}) * distance / x / (1 - power)

        return mpmath.quad(smooth, [0, mpmath.mpf(length) ** (1 - power)])

    def middle(mu, distances=None):
        return density(mu, (2 * mu - 25) / 7, distances) / (mu - s)

    def last(mu, distances=None):
        return density(mu, 32 / mu - 1, distances) / (mu - s)

    around = mpmath.quad(lambda d: middle(s + d) + middle(s - d), [0, 1], method="gauss-legendre")
    expected = from_end(9, 1, 2, middle) + around + from_end(16, -1, 3, middle)
    assert abs(ours[6 + 4] - expected) < 1e-30

    def tail(x):
        mu = 32 * x ** (-1 / (4 * power))
        return last(mu) * mu / x / (4 * power)

    expected = from_end(16, 1, 16, last) + mpmath.quad(tail, [0, 0.3, 0.6, 0.8, 0.9, 1])
    assert abs(ours[12 + 4] - expected) < 1e-30


def test_a_weak_order_takes_no_more_nodes():
    counts = []
    for order in ("2", "1/64"):
        case = problem(4, 4, 32, 30, 9, relation=fractional(order, (9, 16), (4, 4)))
        counts.append(sum(calibrate(case, 105, {Fraction(1): grids.energies(case)}).counts))
    assert counts[1] < 1.2 * counts[0]


@pytest.mark.parametrize(
    ("order", "splits", "values"),
    [("1", (9, 16), (3.09487, -9.95822)), ("1/4", (10, 16), (2.90221, -2.30870))],
)
def test_reference_bounds(order, splits, values):
    """A separately written program, which shares no code with dispboot, gave these values."""
    case = problem(8, 8, 32, 100, 60, relation=fractional(order, splits, (8, 12)))
    assert (bound(case, "max g0"), bound(case, "min g0")) == pytest.approx(values, rel=1e-5)


@pytest.mark.parametrize("splits", [(12,), (8, 12, 20)])
def test_any_number_of_splits_passes_the_audit(splits):
    degrees = [3] * len(splits)
    case = problem(4, 3, 32, 48, 20, grid="clustered", relation=fractional("1/2", splits, degrees))
    grid = grids.energies(case)
    assert (len(grid), grid[0], grid[-1]) == (48, case.smin, 32) and grid == sorted(grid)
    report = audit([solved(case, "max g0")])[0]
    assert max(report["value_error"], report["grid_violation"]) < 1e-7


LEAKY = problem(8, 6, 32, 60, 40, grid="auto", relation=fractional("1", (10, 16), (6, 10)))


def test_the_forward_forms_are_sums_of_im_m():
    record = solved(LEAKY, "max g0")
    energies = [Fraction(s) for s in (33, 100, 5000)]
    forms = rows_of(LEAKY).forward_forms(energies, record.extremum.unknowns[:, None]).to_floats()
    s, t = np.array(energies, float)[:, None], np.array(forward.TRANSFERS, float)
    with pytest.warns(ReliabilityWarning):
        im_m = Amplitude(record)(s, t).imag * np.sqrt(1 - 4 / s) / (16 * np.pi * 45)
    assert forms[:, :, 0] == pytest.approx(im_m[:, :1] + 2 * im_m * (t < 0), rel=1e-6)


def test_forward_rows_keep_the_cross_section_positive_and_lower_the_overshoot():
    """An amplitude with g0 = 2.6613 is published: Paulos et al., arXiv:1708.06765."""
    closed = replace(LEAKY, relation=replace(LEAKY.relation, forward_rows=True))
    before, after = (audit([solved(case, "max g0")])[0] for case in (LEAKY, closed))
    assert "negative cross section" in before["audit"]
    assert after["forward_violation"] < 0.01 * before["forward_violation"]
    assert max(after["grid_violation"], after["optimality_gap"], after["multiplier_error"]) < 1e-6
    assert 2.6613 < bound(closed, "max g0") < 0.99 * bound(LEAKY, "max g0")


@pytest.mark.slow
def test_refinement_mends_a_coarse_grid():
    case = problem(2, 3, 32, 24, 6, grid="clustered", relation=fractional("1/2", (9, 16), (3, 3)))
    refined = solve_refined(assembled(case), "max g0", Question({G0: 1.0}), 2e-2, 20)
    assert refined.optimal and refined.values[G0] < bound(case, "max g0")
    report = audit([refined])[0]
    assert max(report["value_error"], report["grid_violation"]) < 1e-7
