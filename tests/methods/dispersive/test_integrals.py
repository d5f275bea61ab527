"""The dispersive integrals against a separate program, and against mpmath on the paper's form."""

from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from problems import bound, problem, rows_of

from dispboot.assembly.build import assemble
from dispboot.errors import PrecisionError
from dispboot.methods.dispersive import budget, grids
from dispboot.methods.dispersive.relation import amplitude_rows
from dispboot.methods.dispersive.tables.calibration import calibrate
from dispboot.methods.dispersive.tables.compute import table_transform
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.theory import Particle, Theory
from dispboot.precision.fixed import LIMB_BITS
from dispboot.precision.reals import working_precision

SMALL = problem(4, 3, 12, 12, 12, relation=TwiceSubtracted("tied"))
BITS = 147


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(45):
        yield


def mp(value):
    value = Fraction(value)
    return mpmath.mpf(value.numerator) / value.denominator


def ours(case, column, s, t):
    row = amplitude_rows(case, BITS, {Fraction(t): [Fraction(s)]})[0]
    return mpmath.ldexp(row.to_integers()[0, column], LIMB_BITS * row.low)


def imaginary_part(l, k, mass2=4, soft=False):
    """Im M at mu = 4 + w**2, continued to complex w."""

    def value(w, t):
        excess = w * w
        ratio = excess / (mpmath.sqrt(excess + mass2) + mpmath.sqrt(mass2)) ** 2
        waves = mpmath.legendre(k, 8 / (4 + excess) - 1) * mpmath.legendre(l, 1 + 2 * t / excess)
        factor = 1 if soft else mpmath.sqrt(4 + excess) / w
        return 16 * mpmath.pi * (2 * l + 1) * factor * ratio**l * waves

    return value


def by_contour(imaginary, s, t, point=(Fraction(4, 3), Fraction(4, 3))):
    """The paper's kernels on a path above the poles, whose real part is the principal value."""
    s, t, s0, t0 = map(mp, (s, t, *point))

    def kernel(w, s, t, t0):
        return sum(
            sign / (w * w + gap)
            for sign, gap in ((1, 4 - s), (1, s + t), (-1, 4 - t0), (-1, t + t0))
        )

    def integrand(w):
        both = imaginary(w, t) * kernel(w, s, t, t0) + imaginary(w, t0) * kernel(w, t, t0, s0)
        return 2 * w * both / mpmath.pi

    turn = mpmath.expjpi(mpmath.mpf(1) / 5)
    steps = [0, 0.003, 0.02, 0.1, 0.5, 2, 8, 40, mpmath.inf]
    return mpmath.quad(lambda x: integrand(x * turn) * turn, steps, method="gauss-legendre").real


@pytest.mark.parametrize(
    ("l", "k", "s", "t", "value"),
    [
        (0, 0, 10, 1, "-102.612610051761586668498600179352411"),
        (2, 1, 10, -3, "-0.010671136311747750471303872915144933"),
        (4, 3, 5, "7/2", "-88.2394470418971558836713396382953519"),
    ],
)
def test_reference_integrals(l, k, s, t, value):
    """A separately written program gave these digits, by tanh-sinh and on a contour alike."""
    assert abs(ours(SMALL, l // 2 * 4 + k, s, t) / mpmath.mpf(value) - 1) < 1e-33


def test_reference_coefficients_of_g2():
    """A separately written program gave these values."""
    g2 = rows_of(SMALL).observables()[1].to_floats()[1]
    assert g2[[0, 5]] == pytest.approx([0.035281832500259162, 0.005555323845752653], rel=2e-16)


@pytest.mark.parametrize(
    ("l", "k", "s", "t"),
    [
        pytest.param(4, 3, "4.0001", "-3.999", id="u next to the threshold"),
        pytest.param(2, 2, 72, "3.999", id="the corner of the grid"),
        pytest.param(2, 1, 7, "-4/3", id="t = -t0"),
        pytest.param(0, 1, 7, "-1.333", id="t next to -t0"),
        pytest.param(2, 3, 6, -2, id="u = 0"),
    ],
)
def test_entries_match_a_contour_integral(l, k, s, t):
    expected = by_contour(imaginary_part(l, k), s, t)
    assert abs(ours(SMALL, l // 2 * 4 + k, s, t) - expected) < 1e-30 * (1 + abs(expected))


def test_t_and_t0_both_zero():
    case = replace(SMALL, relation=TwiceSubtracted("tied", (Fraction(2), Fraction(0))))
    expected = by_contour(imaginary_part(0, 2), 9, 0, case.relation.point)
    assert abs(ours(case, 2, 9, 0) - expected) < 1e-30


def test_second_ansatz_and_second_basis():
    soft = replace(SMALL, ansatz="finite_scattering_lengths")
    assert abs(ours(soft, 6, 5, -2) - by_contour(imaginary_part(2, 2, soft=True), 5, -2)) < 1e-30
    assert abs(ours(soft, 2, 5, -2) - ours(SMALL, 2, 5, -2)) < 1e-38
    spinning = replace(SMALL, theory=Theory((Particle("b", Fraction(2), 2),)), pole_degrees=(1,))
    expected = by_contour(imaginary_part(4, 1, mass2=2), 5, 1)
    assert abs(ours(spinning, 12 + 3, 5, 1) - expected) < 1e-30


def test_an_energy_on_a_quadrature_node():
    t = Fraction(1)
    plain = calibrate(SMALL, BITS, {t: [Fraction(5), Fraction(9), Fraction(12)]})
    with working_precision(400):
        excess = plain.variables[0].nodes(plain.counts[0], BITS).excess
        on_node = 4 + Fraction(*map(int, min(e for e in excess if e > 2).as_integer_ratio()))
    energies = [Fraction(5), on_node, Fraction(9), Fraction(12)]
    assert calibrate(SMALL, BITS, {t: energies}).counts != plain.counts
    row = amplitude_rows(SMALL, BITS, {t: energies})[0]
    value = mpmath.ldexp(row.to_integers()[1, 5], LIMB_BITS * row.low)
    assert abs(value - by_contour(imaginary_part(2, 1), on_node, t)) < 1e-30


def test_an_energy_at_which_the_collocation_is_singular():
    # The nodes -1 and -1/2 are the same angle at s = 11/2, which is on this grid.
    on = problem(8, 4, "12.5", 17, 20, t_window=Fraction(1), smin=Fraction("4.5"), power=1)
    assert Fraction("5.5") - Fraction(1, 10**8) < grids.energies(on)[2] < Fraction("5.5")
    beside = replace(on, smin=on.smin + Fraction(1, 10**7), smax=on.smax + Fraction(1, 10**7))
    assert bound(on, "max g0") == pytest.approx(bound(beside, "max g0"), rel=1e-4)


def test_the_chosen_rule_is_accurate_over_the_whole_table():
    case = problem(12, 10, 40, 30, 30)
    bits = budget.table_bits(case)
    chosen, finer = table_transform(case, bits), table_transform(case, bits + 63)
    for t in grids.t_nodes(case):
        difference = chosen.rows(grids.energies(case), t) - finer.rows(grids.energies(case), t)
        assert difference.magnitude() < 6 - bits


def test_too_few_bits_or_nodes_say_how_many_are_needed():
    case = problem(42, 20, 72, 60, 60)
    with pytest.raises(PrecisionError, match=f"at least {budget.needed_bits(case)}"):
        budget.table_bits(replace(case, bits=64))
    with pytest.raises(PrecisionError, match=r"20 quadrature nodes .* \d+ are needed"):
        table_transform(replace(SMALL, nodes=20), 105)


@pytest.mark.parametrize("window", ["3.999", "1"])
def test_the_amplification_bounds_the_collocation(window):
    case = problem(20, 2, 48, 12, 12, t_window=Fraction(window))
    # The columns of the free db_j are the collocation matrix itself.
    discs = next(rows_of(case).discs(grids.energies(case)))
    measured = np.log2(np.abs(discs.r.to_floats()[:, :, -10:]).max(axis=(1, 2)))
    estimate = budget.amplification(case, np.array(grids.energies(case), dtype=float))
    assert (measured < estimate).all()
    assert measured.max() > estimate.max() - 20


def test_the_default_bits_suffice_for_two_spinning_states_near_threshold():
    states = [Particle("a", Fraction("3.6"), 2), Particle("b", Fraction("3.9"), 2)]
    case = problem(
        4, 14, 16, 60, 40, states, t_window=Fraction(2), relation=TwiceSubtracted("tied")
    )
    assert assemble(rows_of(case)).bits == budget.table_bits(case)
