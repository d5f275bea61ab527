"""The table's short form against the plain sum over the nodes, which mpmath checks elsewhere."""

from fractions import Fraction

import numpy as np
import pytest
from problems import fractional, problem

from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.tables.calibration import calibrate
from dispboot.methods.dispersive.tables.separated import SeparatedTransform
from dispboot.methods.dispersive.tables.transform import Transform
from dispboot.physics.theory import Particle
from dispboot.precision.quadrature import gauss_legendre
from dispboot.precision.reals import working_precision

BITS = 105
CASES = {
    "plain": problem(6, 24, 500, 12, 2, smin=4 + Fraction(1, 10**9)),
    "softened": problem(4, 0, 32, 12, 2, ansatz="finite_scattering_lengths"),
    "two bases": problem(
        4,
        3,
        12,
        12,
        2,
        particles=(Particle("b", Fraction(2), 2),),
        pole_degrees=(6,),
        t_window=Fraction(19, 10),
    ),
    "order 2": problem(2, 5, 72, 12, 2, relation=fractional("2", (9, 16), (0, 7))),
    "order 1/64": problem(2, 5, 72, 12, 2, relation=fractional("1/64", (10, 16), (6, 7))),
}


def transforms(case, energies, ts):
    quadrature = calibrate(case, BITS, dict.fromkeys(ts, energies))
    return Transform(case, BITS, quadrature), SeparatedTransform(case, BITS, quadrature, energies)


@pytest.mark.parametrize("name", CASES)
def test_it_agrees_with_the_plain_sum(name):
    """At s = 5 and t = -1, u = 0 is Y = infinity."""
    case = CASES[name]
    energies, ts = [*grids.energies(case), Fraction(5)], [*grids.t_nodes(case), Fraction(-1)]
    plain, separated = transforms(case, energies, ts)
    for t in ts:
        assert (plain.rows(energies, t) - separated.rows(energies, t)).magnitude() < 7 - BITS


@pytest.mark.parametrize("distance", [0, 1e-6])
def test_an_energy_at_or_beside_a_zero_of_the_polynomial(distance):
    case, t = problem(4, 6, 32, 12, 2), Fraction(3)
    with working_precision(200):
        zero = Fraction(*map(int, gauss_legendre(7).nodes[4].as_integer_ratio()))
    energies = [4 / zero + Fraction(distance), Fraction(8)]
    plain, separated = transforms(case, energies, [t])
    assert (plain.rows(energies, t) - separated.rows(energies, t)).magnitude() < 7 - BITS


def test_a_row_has_the_same_bits_in_any_company():
    case, t = CASES["order 2"], Fraction(-3)
    energies = grids.energies(case)
    separated = transforms(case, energies, [t])[1]
    together = separated.rows(energies, t).to_integers()
    alone = [separated.rows([s], t).to_integers()[0] for s in energies]
    assert (together == np.array(alone)).all()
