"""The formulas, against the paper's forms written out again."""

import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from problems import fractional, problem, rows_of

from dispboot.physics.dispersion import TwiceSubtracted, tied_subtraction
from dispboot.physics.kinematics import falloff_slope, phase_space
from dispboot.precision.fixed import Fixed, low_for
from dispboot.precision.reals import reals, working_precision


def papers_kernel(mu, t0, s, t):
    return 1 / (mu - s) + 1 / (mu - 4 + s + t) - 1 / (mu - t0) - 1 / (mu - 4 + t + t0)


@pytest.mark.parametrize("seed", range(5))
def test_the_kernel_in_both_forms_and_b_give_the_papers_relation(seed):
    generator = random.Random(seed)
    s, t, s0, t0 = (Fraction(generator.randrange(-3000, 3000), 997) for _ in range(4))
    mu, subtracted = Fraction(generator.randrange(12, 90)), TwiceSubtracted()

    def summed(s, t, relation=subtracted):
        return sum(residue / (mu - x) for x, residue in relation.kernel_poles(s, t))

    for relation in (subtracted, fractional(1, (9,), (0,))):
        a, x, y, b = relation.kernel(mu - 2 + t / 2, s - 2 + t / 2)
        assert a * b / (x - y) == summed(s, t, relation)

    def integral(ss, ts):
        """Of a discontinuity (3 + t) delta(mu' - mu)."""
        return np.array([(3 + t) * summed(s, t) for s, t in zip(ss, ts, strict=True)])

    ours = integral([s], [t]) + tied_subtraction(integral, (s0, t0), [t])
    assert ours == (3 + t) * papers_kernel(mu, t0, s, t) + (3 + t0) * papers_kernel(mu, s0, t, t0)


def test_kinematics_in_doubles_and_in_high_precision():
    with working_precision(200), mpmath.workdps(60):
        s = mpmath.mpf(7)
        expected = [mpmath.sqrt(1 - 4 / s), 1 / (s + 4 + 4 * mpmath.sqrt(s))]
        for excess, four, error in ((np.array([3.0]), 4.0, 1e-15), (reals([3]), reals([4]), 1e-55)):
            found = [phase_space(excess)[0], falloff_slope(excess, four)[0]]
            assert all(
                abs(mpmath.mpf(str(a)) - b) < error for a, b in zip(found, expected, strict=True)
            )


def test_taylor_coefficients_of_a_polynomial(monkeypatch):
    def amplitude(bits, points):
        def value(s, t):
            x, y = s - Fraction(4, 3), t - Fraction(4, 3)
            sigma, stu = x * x + y * y + (x + y) ** 2, -x * y * (x + y)
            return (
                2 + 3 * sigma + 5 * stu + 7 * sigma**2 + 11 * sigma * stu + 13 * stu**2 + sigma**3
            )

        with working_precision(bits + 50):
            rows = [reals(value(s, t) for s in energies)[:, None] for t, energies in points.items()]
            return [Fixed.from_reals(row, low_for(bits)) for row in rows]

    rows = rows_of(problem(4, 3, 12, 12, 12), 80)
    monkeypatch.setattr(rows, "amplitude", amplitude)
    found = rows.observables()[1].to_floats()[:, 0] * float(32 * mpmath.pi)
    assert found == pytest.approx([2, 3, 5, 7, 11], rel=1e-14)
