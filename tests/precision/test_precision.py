"""Limb arithmetic against Python's integers, and the special functions against mpmath."""

import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from dispboot.errors import PrecisionError
from dispboot.precision.cauchy import cauchy
from dispboot.precision.fixed import LIMB_BITS, Fixed, concatenate
from dispboot.precision.legendre import even_interpolation, legendre, legendre_second_kind
from dispboot.precision.products import matmul, matmul_floats, outer, shifted_rows, times_triangle
from dispboot.precision.quadrature import gauss_legendre, tanh_sinh
from dispboot.precision.reals import product_of_powers, real, reals, working_precision
from dispboot.precision.residues import sum_of_products


def integers(seed, shape, bits):
    """Random, with the values at which a carry or a sign goes wrong."""
    rng = random.Random(seed)
    edges = [0, 1, -1, 2**20, -(2**20), 2 ** (bits - 1), -(2 ** (bits - 1)), 2 ** (bits - 1) - 1]
    values = [
        rng.choice(edges) if rng.random() < 0.3 else rng.getrandbits(bits) - 2 ** (bits - 1)
        for _ in range(int(np.prod(shape)))
    ]
    return np.array(values, dtype=object).reshape(shape)


def exact(fixed):
    return fixed.to_integers() * Fraction(2) ** (LIMB_BITS * fixed.low)


def mp(value):
    return mpmath.mpf(value.as_integer_ratio()[0]) / int(value.as_integer_ratio()[1])


@pytest.mark.parametrize("seed", range(12))
def test_arithmetic_is_exact(seed):
    rng = random.Random(seed)
    m, n, p = (rng.randint(1, 7) for _ in range(3))
    left = Fixed.from_integers(integers(seed, (2, m, n), rng.randint(22, 300)), rng.randint(-9, 2))
    other = Fixed.from_integers(
        integers(seed + 50, (m, n), rng.randint(22, 99)), rng.randint(-9, 2)
    )
    right = Fixed.from_integers(integers(seed + 99, (n, p), rng.randint(22, 300)), -4)
    shifts = np.array([rng.randint(0, 90) for _ in range(m)])

    assert (exact(matmul(left, right)) == exact(left) @ exact(right)).all()
    assert (exact(left - other) == exact(left) - exact(other)).all()
    assert (exact(Fixed.from_words(left.to_words(), left.low)) == exact(left)).all()
    assert (exact(concatenate([left[0], other])) == [*exact(left)[0], *exact(other)]).all()
    powers = np.array([[2 ** int(shift)] for shift in shifts], dtype=object)
    assert (exact(shifted_rows(other, shifts)) == exact(other) * powers).all()


@pytest.mark.parametrize("seed, inner", [(0, 3), (1, 40), (2, 300), (3, 900)])
def test_a_product_in_doubles_keeps_its_digits_where_its_terms_cancel(seed, inner):
    """With the rows (a, a + d) and the columns (b, -b), 200 of the terms' 420 bits cancel."""
    a, b = integers(seed, (2, 3, inner), 210), integers(seed + 9, (2, inner, 4), 210)
    d = integers(seed + 20, a.shape, 22) // 2**12
    left = Fixed.from_integers(np.concatenate([a, a + d], axis=2), -5)
    right = Fixed.from_integers(np.concatenate([b, -b], axis=1), -6)
    expected = (exact(left) @ exact(right) * 8).astype(float)
    assert matmul_floats(left, right, -11, 3) == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize("bits", [21, 42, 63, 64, 127, 128, 210])
def test_integers_survive_the_trip(bits):
    values = integers(bits, (200,), bits)
    assert (Fixed.from_integers(values, 0).to_integers() == values).all()


@pytest.mark.parametrize("width", [1, 2, 3, 8, 21])
def test_packed_integers_give_limbs_within_their_range(width):
    values = np.minimum(integers(width, (3, 1000), 64 * width), 2 ** (64 * width - 1) - 1)
    data = b"".join(value.to_bytes(8 * width, "little", signed=True) for value in values.flat)
    found = Fixed.from_bytes(data, values.shape, width, 0)
    assert (found.to_integers() == values).all()
    assert abs(found.limbs).max() <= 2 ** (LIMB_BITS - 1)


@pytest.mark.parametrize("power", ["1/2", "3/8", "1/256", "1/12", "1/1048576", "3"])
def test_a_product_of_rational_powers_matches_mpmath(power):
    values = [Fraction(1, 3**200), Fraction(7, 5), Fraction(10**40)]
    factors = [(1, Fraction(power)), (2, Fraction(1, 4)), (3, Fraction(power))]
    with working_precision(200), mpmath.workprec(260):
        found = product_of_powers((n * reals(values), own) for n, own in factors)
        for value, product in zip(values, found, strict=True):
            expected = mpmath.fprod(mp(n * value) ** mp(own) for n, own in factors)
            assert abs(mp(product) / expected - 1) < 1e-57


def test_a_long_sum_of_the_largest_limbs_is_exact():
    largest = sum((2**20 - 1) << (LIMB_BITS * i) for i in range(4))
    row = Fixed.from_integers(np.full((1, 9001), largest, dtype=object), 0)
    assert exact(matmul(row, row.transpose(1, 0)))[0, 0] == 9001 * largest**2


def test_a_truncated_product_is_right_to_its_last_limb():
    left = Fixed.from_integers(integers(1, (6, 300), 200), -9)
    right = Fixed.from_integers(integers(2, (300, 5), 200), -9)
    error = exact(matmul(left, right, -8)) - exact(left) @ exact(right)
    assert 0 < abs(error).max() < Fraction(2) ** (-8 * LIMB_BITS + 6)
    pairs = exact(outer(left[:, :2], left[:, 2:5], -20))
    assert pairs[3, 4] == exact(left)[3, 1] * exact(left)[3, 3]


@pytest.mark.parametrize("seed", range(6))
def test_a_cauchy_matrix_is_the_exact_one_rounded_down(seed):
    rng, low = random.Random(seed), -seed

    def numbers(count):
        return [Fraction(rng.uniform(-1, 1) * 2.0 ** rng.randint(-90, 90)) for _ in range(count)]

    a, x, y = [0, *numbers(8)], numbers(9), [0, *numbers(4)]
    with working_precision(80):
        found = cauchy(reals(a), reals(x), reals(y), low)
    expected = (
        np.array(a) / (np.array(x) - np.array(y)[:, None]) // Fraction(2) ** (LIMB_BITS * low)
    )
    assert (found.to_integers() == expected).all()


def test_doubles_convert_exactly():
    values = np.random.default_rng(0).normal(size=50) * 10.0 ** np.arange(-25, 25)
    assert exact(Fixed.from_floats(values)).tolist() == [Fraction(v) for v in values]
    assert (Fixed.from_floats(values).to_floats() == values).all()


def test_legendre_functions_match_mpmath():
    with working_precision(200), mpmath.workprec(260):
        x = Fraction(-37, 10)
        values = legendre(reals([x]), 30)[0]
        assert abs(mp(values[30]) / mpmath.legendre(30, mp(x)) - 1) < 1e-55
        # The upward recurrence alone would lose 2,500 bits here.
        q = legendre_second_kind(real(20001), 82)[82]
        assert abs(mp(q) / mpmath.legenq(82, 0, 20001, type=3).real - 1) < 1e-55


def test_even_interpolation_inverts_the_collocation_matrix():
    with working_precision(400):
        z = reals(1 + Fraction(j - 10, 83) for j in range(21))
        residual = even_interpolation(z) @ legendre(z, 40)[:, ::2] - np.eye(21, dtype=int)
        assert abs(residual).max() < 1e-80


def test_gauss_rule_takes_a_principal_value():
    with working_precision(160), mpmath.workprec(160):
        rule, pole = gauss_legendre(31), real(Fraction(2, 7))
        summed = (rule.weights * rule.nodes**2 / (rule.nodes - pole)).sum()
        value = summed + pole**2 * rule.pole_defect(np.array([pole], dtype=object))[0]
        v = mpmath.mpf(2) / 7
        assert abs(mp(value) - (0.5 + v + v * v * mpmath.log((1 - v) / v))) < 1e-44


@pytest.mark.parametrize("power", [Fraction(2), Fraction(1, 2), Fraction(1, 256)])
def test_tanh_sinh_needs_no_more_nodes_for_a_weak_power(power):
    with working_precision(220), mpmath.workprec(220):
        rule = tanh_sinh(300, 130, (power, Fraction(3, 4)))
        weight = rule.nodes ** real(power - 1) * rule.complements ** real(Fraction(-1, 4))
        value = (rule.weights * weight * rule.nodes).sum() + (rule.weights * weight).sum()
        expected = mpmath.beta(mp(power) + 1, 0.75) + mpmath.beta(mp(power), 0.75)
        assert abs(mp(value) / expected - 1) < 1e-36


@pytest.mark.parametrize("seed", range(8))
def test_residues_give_the_rounded_exact_sum(seed):
    rng = random.Random(seed)

    def factor(offset, *shape):
        values = integers(seed + offset, shape, rng.randint(22, 300))
        return Fixed.from_integers(values, rng.randint(-9, 0))

    a, b, c, d = factor(0, 5, 9), factor(10, 9, 6), factor(20, 5, 2, 4), factor(30, 5, 4, 3)
    expected = exact(a) @ exact(b) + (exact(c) @ exact(d)).reshape(5, 6)
    assert (exact(sum_of_products([(a, b), (c, d)], -20)) == expected).all()
    for low in (-3, 40):
        error = exact(sum_of_products([(a, b), (c, d)], low)) - expected
        assert abs(error).max() <= Fraction(2) ** (LIMB_BITS * low) * Fraction(500001, 10**6)


@pytest.mark.parametrize("inner", [1, 32, 33, 2048, 9001])
def test_a_long_sum_of_the_largest_residues_is_exact(inner):
    """Equal entries leave no cancellation; some of these are next to half of each modulus."""
    values = integers(inner, (40, 1), 120)
    rows = Fixed.from_integers(np.repeat(values, inner, axis=1), 0)
    found = sum_of_products([(rows, rows.transpose(1, 0))], 0)
    assert (found.to_integers() == inner * values * values.T).all()


@pytest.mark.parametrize(("rows", "size"), [(3, 330), (90, 90)])
def test_a_product_with_a_triangle(rows, size):
    left, right = integers(1, (rows, size), 250), np.triu(integers(2, (size, size), 250))
    blocks = [Fixed.from_integers(left, 0), Fixed.from_integers(left[:2] >> 100, 0)]
    times_triangle(blocks, Fixed.from_integers(right, 0), 2)
    for found, own in zip(blocks, (left[:3], left[:2] >> 100), strict=True):
        assert abs(exact(found[:3]) - own @ right).max() < 2 ** (2 * LIMB_BITS + 6)


def test_a_product_that_cancels_takes_a_bound_and_refuses_a_wrong_one():
    """The differences of huge neighbours."""
    steps = integers(1, (200, 200), 60)
    rows = Fixed.from_integers(np.cumsum(steps, axis=1) + integers(2, (200, 1), 300), 0)
    differences = np.eye(200, dtype=int).astype(object) - np.eye(200, k=1, dtype=int)
    differences[0, 0] = 0
    triangle, blocks = Fixed.from_integers(differences * 3**150, 0), [rows]
    times_triangle(blocks, triangle, 0, 320)
    assert (blocks[0].to_integers()[:, 1:] == steps[:, 1:] * 3**150).all()
    with pytest.raises(PrecisionError, match="did not cancel"):
        times_triangle([rows], triangle, 0, 250)
