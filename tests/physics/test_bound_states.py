"""Scalar and spinning poles."""

import math
from dataclasses import replace
from fractions import Fraction

import mpmath
import pytest
from problems import assembled, bound, problem, scalar, solved

from dispboot.audit.solutions import audit
from dispboot.methods.dispersive import grids
from dispboot.physics.bound_states import scalar_waves, spinning_poles, spinning_subtraction
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.theory import Particle, Theory
from dispboot.precision.reals import working_precision
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task


def spinning(sizes, window, *particles, **settings):
    relation = TwiceSubtracted("tied", (Fraction(2), Fraction(0)))
    return problem(*sizes, particles, relation=relation, t_window=Fraction(window), **settings)


def tensor(mass2, name="b", spin=2):
    return Particle(name, Fraction(mass2), spin)


GLUEBALLS = spinning(
    (8, 8, 12, 60, 60),
    1,
    scalar(1, "G"),
    tensor(Fraction("1.437") ** 2, "H"),
    scalar(Fraction("1.72") ** 2, "Gstar"),
)


@pytest.mark.parametrize(
    ("case", "goal", "value"),
    [
        (
            problem(8, 8, 12, 40, 40, relation=TwiceSubtracted("tied"), particles=(scalar(1),)),
            "g_b",
            44.619497,
        ),
        (problem(16, 20, 32, 140, 300, particles=(scalar(1),)), "g_b", 49.378342),
        (problem(8, 24, 24, 120, 120, particles=(scalar("3.99"),)), "g_b", 6.344464),
        (spinning((8, 8, 12, 60, 60), "4/3", tensor(2)), "g_b", 71.084406),
        (spinning((16, 16, 12, 150, 150), "4/3", tensor(2)), "g_b", 134.28344),
        (GLUEBALLS, "g_G", 175.84308),
        (GLUEBALLS, "g_H", 107.34343),
        (GLUEBALLS, "g_Gstar", 189.26969),
    ],
)
def test_reference_couplings(case, goal, value):
    """A separately written program, which shares no code with dispboot, gave these values.

    A second such program agrees on the first two. Those with spin are values of the truncated
    program on the paper's grid, which leaves the tail open, and are not physics.
    """
    assert bound(case, f"max {goal}") == pytest.approx(value, rel=1e-6)


def test_the_threshold_law():
    """g**2 = 256 pi sqrt(2 - m_b), from Paulos et al., arXiv:1708.06765."""
    case = problem(8, 24, 24, 120, 120, particles=(scalar("3.99"),))
    law = 256 * math.pi * math.sqrt(2 - math.sqrt(3.99))
    assert bound(case, "max g_b") ** 2 == pytest.approx(law, rel=2e-3)


@pytest.mark.parametrize(("l", "s"), [(0, "7"), (6, "4.5"), (12, "40")])
def test_scalar_waves_match_a_numerical_projection(l, s):
    with working_precision(120), mpmath.workdps(40):
        ours = scalar_waves(scalar("3/2"), range(0, 13, 2), [Fraction(s)])[0, l // 2]
        energy = mpmath.mpf(s)

        def integrand(z):
            t = (energy - 4) * (z - 1) / 2
            return mpmath.legendre(l, z) * sum(1 / (1.5 - x) for x in (energy, t, 4 - energy - t))

        expected = mpmath.quad(integrand, [-1, 0, 1]) / (32 * mpmath.pi)
        assert abs(mpmath.mpf(str(ours)) / expected - 1) < 1e-25


@pytest.mark.parametrize("spin", [2, 4])
def test_a_spinning_pole_has_the_papers_term(spin):
    particle, s, t, s0, t0, m2 = tensor("5/2", spin=spin), 7.0, -0.75, 1.5, 0.25, 2.5

    def term(s, t, t0):
        kernel = 1 / (m2 - s) + 1 / (m2 - 4 + s + t) - 1 / (m2 - t0) - 1 / (m2 - 4 + t + t0)
        return float(mpmath.legendre(spin, 1 + 2 * t / (m2 - 4))) * kernel

    ours = spinning_poles(m2, spin, s, t)
    ours += float(spinning_subtraction((Fraction(s0), Fraction(t0)), particle, Fraction(t)))
    assert float(ours) == pytest.approx(term(s, t, t0) + term(t, t0, s0), rel=1e-13)


@pytest.mark.parametrize(("mass2", "window"), [(3, 2), (2, 1)], ids=["node", "subtraction point"])
def test_a_removable_singularity_gives_the_limit(mass2, window):
    on = spinning((8, 4, 12, 40, 40), window, tensor(mass2))
    assert 4 - mass2 in grids.t_nodes(on) or mass2 == on.relation.point[0]
    beside = replace(on, theory=Theory((tensor(mass2 + Fraction(1, 10**8)),)))
    assert bound(on, "max g_b") == pytest.approx(bound(beside, "max g_b"), rel=1e-6)


def test_a_coupling_held_at_zero_removes_its_pole():
    """Without the pole, two separately written programs agree on min g0 = -6.4450191."""
    case = problem(8, 8, 12, 40, 40, relation=TwiceSubtracted("tied"), particles=(scalar(1),))
    solution = solve(assembled(case).program, Task({"g0": -1.0}, [({"g_b": 1.0}, 0.0)]))
    assert solution.primal_objective == pytest.approx(6.4450191, rel=2e-7)
    assert bound(case, "min g_b") == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    "case",
    [
        GLUEBALLS,
        spinning((8, 4, 12, 40, 40), "2/3", tensor(1, "H")),
        spinning(
            (8, 4, 12, 50, 50), 1, tensor(2, "H"), tensor("3.96", "F", spin=4), pole_degrees=(4, 2)
        ),
        spinning(
            (8, 4, 12, 50, 50), 1, tensor(2, "H"), tensor(2, "F", spin=4), pole_degrees=(4, 2)
        ),
    ],
    ids=["glueballs", "a pole below t = 4/3", "two spinning states", "of one mass"],
)
def test_the_audit_confirms_solutions_with_poles(case):
    report = audit([solved(case, "max g_H")])[0]
    assert max(report["value_error"], report["grid_violation"]) < 1e-7
