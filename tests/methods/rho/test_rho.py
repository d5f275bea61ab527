"""The rho ansatz, against mpmath and the published bound."""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product

import flint
import mpmath
import numpy as np
import pytest
from problems import rows_of
from stored_solutions import PROBLEMS, extreme

from dispboot.assembly.build import assemble
from dispboot.errors import PrecisionError
from dispboot.methods.rho.ansatz import monomials
from dispboot.physics.observables import G0, G2
from dispboot.precision.reals import working_precision

SMALL = PROBLEMS["rho"]


def test_the_largest_quartic_coupling_is_the_published_one():
    values = extreme("rho", 1).values
    assert values[G0] == pytest.approx(2.6613, abs=1e-3)  # arXiv:1708.06765
    assert values[G2] == pytest.approx(0.06175, abs=1e-4)  # arXiv:2605.06613


def test_the_monomials_are_a_basis_on_the_surface_of_s_t_u():
    nmax, prime, random = 9, 2**61 - 1, np.random.default_rng(1)
    # Points of the surface sum (4 - x) = 8 over a finite field, where ranks are exact.
    points = []
    for a, b in random.integers(2, prime, (120, 2)).tolist():
        a, b = flint.nmod(a, prime), flint.nmod(b, prime)
        step = -2 * (a + b + 1) / (a * a + b * b + 1)
        roots = [1 + step * a, 1 + step * b, 1 + step]
        assert sum(root * root for root in roots) == 3
        points.append([(1 - root) / (1 + root) for root in roots])

    def rank(exponents):
        rows = [
            [sum(x**a * y**b * z**c for x, y, z in permutations(point)) for a, b, c in exponents]
            for point in points
        ]
        return flint.nmod_mat(rows, prime).rank()

    every = [
        e for e in product(range(nmax + 1), repeat=3) if sum(e) <= nmax and e[0] >= e[1] >= e[2]
    ]
    assert rank(monomials(nmax)) == len(monomials(nmax)) == rank(every) < len(every)


@pytest.mark.parametrize(("s", "l"), [("4.001", 10), ("9", 0), ("9", 4), ("50000", 8)])
def test_the_projection_agrees_with_mpmath(s, l):
    rows = rows_of(PROBLEMS["rho scalar"])
    (discs,) = rows.discs([Fraction(s)])
    with working_precision(300):
        r, p = (form[0, l // 2].to_reals() for form in (discs.r, discs.p))

    with mpmath.workdps(75):
        s, centre = mpmath.mpf(s), mpmath.sqrt(mpmath.mpf(8) / 3)
        scale = mpmath.mpf(str(discs.curvature[0, l // 2]))

        def rhos(t):
            roots = (-1j * mpmath.sqrt(s - 4), mpmath.sqrt(4 - t), mpmath.sqrt(s + t))
            return [(centre - root) / (centre + root) for root in roots]

        terms = {
            monomials(6).index((4, 1, 1)): lambda t: sum(
                x**4 * y * z for x, y, z in permutations(rhos(t))
            ),
            rows.size - 2: lambda t: sum(1 / (x - 1) for x in rhos(t)),
            rows.size - 1: lambda t: 1 / (1 - s) + 1 / (1 - t) + 1 / (s + t - 3),
        }
        half = (4 - s) / 2
        edges = [half, *(-(10**n) for n in range(4, -1, -1) if 10**n < -half), 0]
        for column, term in terms.items():
            integral = mpmath.quad(
                lambda t, term=term: term(t) * mpmath.legendre(l, 1 - t / half),
                edges,
                method="gauss-legendre",
            )
            wave = integral / (8 * mpmath.pi * mpmath.sqrt(s * (s - 4)))
            pairs = ((r[column], wave.real / scale**0.5), (p[column], wave.imag / scale))
            for value, expected in pairs:
                assert abs(mpmath.mpf(str(value)) - expected) < 1e-18 * max(1, abs(expected))


def test_the_rows_are_as_accurate_as_they_claim():
    energies = [Fraction("4.00001"), Fraction(30), Fraction(10**7)]
    rows = rows_of(SMALL)
    (discs,), (finer,) = rows.discs(energies), rows_of(SMALL, 2 * rows.bits).discs(energies)
    assert (discs.r - finer.r).magnitude() < rows.noise
    assert (discs.p - finer.p).magnitude() < rows.noise


def test_the_energies_cover_the_cut():
    energies = rows_of(SMALL).grid()
    assert len(energies) == SMALL.ns
    assert energies == sorted(set(energies))
    assert 4 < energies[0] < 4.001 and energies[-1] > 10_000
    assert rows_of(SMALL).linear_grid() == []


@pytest.mark.parametrize("override", [{"bits": 30}, {"bits": 50}, {"nodes": 20}])
def test_too_little_precision_is_refused(override):
    with pytest.raises(PrecisionError, match="too few"):
        assemble(rows_of(replace(SMALL, nmax=8, **override)))
