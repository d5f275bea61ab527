"""Re a_l from the central lines, against amplitudes in closed form and against the collocation."""

import random
from dataclasses import replace
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
from problems import answered, assembled, bound, problem, question, rows_of, scalar, solved
from stand_ins import angular_factors

from dispboot import Amplitude, DispbootError, ReliabilityWarning
from dispboot.amplitudes import curves
from dispboot.audit.solutions import audit
from dispboot.config.settings import AnalysisSettings
from dispboot.figures.analyses import analysis_of
from dispboot.methods import primal_of
from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.reach import automatic_collocation
from dispboot.methods.dispersive.tables.calibration import calibrate_central
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.lines import Line, central_kernel
from dispboot.physics.theory import Particle
from dispboot.precision.fixed import Fixed
from dispboot.solving import unitarity
from dispboot.solving.refine import solve_refined

ENERGIES = [Fraction(s) for s in ("24.01", "37", "72")]


def projected(lmax, kmax, smax, ns, nlin, particles=(), **changes):
    end, window = automatic_collocation(particles)
    relation = TwiceSubtracted("tied")
    if any(b.spin for b in particles):
        relation = replace(relation, point=(Fraction(2), Fraction(0)))
    settings = {"collocate_to": end, "t_window": window, "relation": relation, "grid": "auto"}
    return problem(lmax, kmax, smax, ns, nlin, particles=particles, **settings | changes)


SMALL = projected(16, 16, 48, 70, 50)


def test_beside_a_light_spinning_state_the_integrals_reach_their_bits():
    """On the line through a right angle at s = 72, the samples of spin 44 are about 2**44."""
    case = projected(44, 2, 72, 40, 40, (Particle("h", Fraction("1.07"), 2),))
    line = Line.central_through(Fraction(72), Fraction(-34))
    assert calibrate_central(case, 105, ENERGIES, [line])[1] < 200


def real_waves(case, unknowns):
    """Re a_l [energy, l], through the rows of a program and through those of a stored solution."""
    rows, column = rows_of(case), Fixed.from_floats(unknowns[:, None])
    (dense,), (applied,) = rows.discs(ENERGIES), rows.discs(ENERGIES, column)
    s = np.array(ENERGIES, float)[:, None]
    unit = np.sqrt(dense.curvature.astype(float) * s / (s - 4))
    return unit * (dense.r.to_floats() @ unknowns), unit * applied.r.to_floats()[:, :, 0]


def waves_by_quadrature(amplitude, spins):
    def wave(s, l):
        def integrand(z):
            t = (s - 4) * (z - 1) / 2
            return mpmath.legendre(l, z) * mpmath.re(amplitude(s, t, 4 - s - t))

        return float(mpmath.quad(integrand, [0, 0.7, 0.95, 1]) / (16 * mpmath.pi))

    with mpmath.workdps(20):
        energies = [mpmath.mpf(s.numerator) / s.denominator for s in ENERGIES]
        return np.array([[wave(s, l) for l in spins] for s in energies])


def with_double_cuts(s, t, u):
    """It is crossing symmetric and has every wave, and a double spectral function."""
    a, b, c = (1 / (2 + mpmath.sqrt(4 - x)) for x in (s, t, u))
    return a * b + b * c + c * a


def its_discontinuity(family, excess, line, factors=1):
    """In the place of the first basis function. On a central line t and u can be complex."""
    values = np.zeros((len(excess), len(family.spins)), dtype=object) * excess[:, None]
    for row, e, square in zip(values, excess, line.cosine_squared(excess), strict=True):
        z = gmpy2.sqrt(gmpy2.mpc(square))
        crossed = sum(1 / (2 + gmpy2.sqrt(4 + e * (1 + side * z) / 2)) for side in (1, -1)).real
        row[0] = e / (4 + e) ** 1.5 * crossed / (16 * gmpy2.const_pi())
    return values * np.reshape(factors, (-1, 1))


@pytest.mark.parametrize("g2", [0, 3])
def test_an_amplitude_with_double_cuts_gets_its_real_part_back(g2):
    case = projected(6, 0, 72, 11, 11, particles=(scalar("3/2"),) if g2 else ())
    unknowns = np.zeros(Ansatz(case).size)
    unknowns[0] = 1
    unknowns[Ansatz(case).constant_columns] = with_double_cuts(*[4 / 3] * 3)
    unknowns[Ansatz(case).coupling_columns] = g2

    def amplitude(*channels):
        return with_double_cuts(*channels) + g2 * sum(1 / (1.5 - x) for x in channels)

    expected = waves_by_quadrature(amplitude, case.spins)
    with angular_factors(its_discontinuity):
        both = real_waves(case, unknowns)
    for found in both:
        assert found == pytest.approx(expected, rel=1e-10, abs=1e-17)


def test_an_amplitude_with_spinning_poles_gets_its_real_part_back():
    """The residue of 1 / ((3 - s)(3 - t)(3 - u)) is a tower of all even spins."""
    spins = range(0, 62, 2)
    case = projected(6, 0, 72, 11, 11, tuple(Particle(str(j), Fraction(3), j) for j in spins))
    couplings = [0.8 * (2 * j + 1) * float(mpmath.legenq(j, 0, 5, type=3).real) for j in spins]

    def amplitude(s, t, u):
        return 1 / ((3 - s) * (3 - t) * (3 - u))

    unknowns = np.zeros(Ansatz(case).size)
    unknowns[Ansatz(case).coupling_columns] = couplings
    scalar_part = couplings[0] * (1 + 1 / 3 + 1)
    unknowns[Ansatz(case).constant_columns] = amplitude(2, 0, 2) - scalar_part
    rows, s = rows_of(case), np.array(ENERGIES, float)[:, None]
    forms = unitarity.disc_forms(rows, ENERGIES, Fixed.from_floats(unknowns[:, None]))
    found = forms.r[:, :, 0] * np.sqrt(forms.curvature[:, :, 0] * s / (s - 4))
    assert found == pytest.approx(waves_by_quadrature(amplitude, case.spins), abs=1e-14)


def test_a_central_line_has_the_angle_and_the_kernel_of_the_points_on_it():
    draw = random.Random(0)
    for _ in range(20):
        s, z, mu = (Fraction(draw.randint(41, 999), n) for n in (10, 1000, 7))
        t = (s - 4) * (z - 1) / 2
        line = Line.central_through(s, t)
        assert line.cosine_squared(s - 4) == z * z
        weight, at_mu, x = central_kernel(line, mu, s)
        poles = sum(1 / (mu - channel) for channel in (s, t, 4 - s - t))
        assert weight * x / (at_mu - x) == poles - 3 / (mu - Fraction(4, 3))


def test_a_pole_at_the_symmetric_point_is_the_limit_of_those_beside_it():
    def waves(mass2):
        case = projected(4, 0, 72, 11, 11, (Particle("b", mass2, 2),), collocate_to=Fraction(12))
        return real_waves(case, np.eye(Ansatz(case).size)[-1])[0]

    assert waves(Fraction(4, 3)) == pytest.approx(waves(Fraction("1.33333334")), rel=1e-6)


def test_the_grid_rises_through_collocate_to_and_ends_at_smax():
    draw = random.Random(1)
    for _ in range(20):
        end = Fraction(draw.randint(50, 400), 10)
        smax = end + Fraction(draw.choice([1, 1000, 10**6]), 10**4)
        case = projected(8, 4, smax, draw.randint(8, 90), 10, collocate_to=end)
        grid = rows_of(case).grid()
        assert grid == sorted(set(grid)) and end in grid and grid[-1] == smax
        assert len(grid) == primal_of(case).extent().energies


def test_one_table_serves_every_smax():
    plain = replace(SMALL, smax=SMALL.collocate_to, collocate_to=None)
    tables = {primal_of(c).table() for c in (SMALL, plain, replace(SMALL, smax=Fraction(72)))}
    assert len(tables) == 1
    assert grids.energies(SMALL) == grids.energies(plain)


def test_the_estimate_is_flat_in_smax_where_the_collocation_collapses():
    """2.66 is just below the published 2.6613 of arXiv:1708.06765.

    2.663644 is the outer bound that results/published/tips proves.
    """
    higher = replace(SMALL, smax=Fraction(72))
    assert bound(higher, "max g0") == pytest.approx(bound(SMALL, "max g0"), rel=5e-4)
    assert 2.66 < bound(higher, "max g0") < 2.663644
    assert bound(higher, "min g0") == pytest.approx(bound(SMALL, "min g0"), rel=0.02)
    assert bound(replace(higher, collocate_to=None), "min g0") > 0.6 * bound(higher, "min g0")


def test_the_audit_covers_the_projected_energies_and_compares_the_two_real_parts():
    record = solved(SMALL, "max g0")
    # A lone D-wave is not crossing symmetric, so its two real parts differ.
    lone = np.eye(Ansatz(SMALL).size)[Ansatz(SMALL).wave_columns(2)[0]]
    planted = replace(record, extremum=replace(record.extremum, unknowns=Fixed.from_floats(lone)))
    # This is the optimum with no unitarity between collocate_to and smax.
    short = solved(replace(SMALL, smax=SMALL.collocate_to, collocate_to=None), "max g0")
    leaking = replace(record, extremum=replace(record.extremum, unknowns=short.extremum.unknowns))
    sound, uncrossed, leaks = audit([record, planted, leaking])
    assert sound["audit"] == "ok"
    assert max(sound["grid_violation"], sound["optimality_gap"], sound["multiplier_error"]) < 1e-6
    assert sound["projection_mismatch"] < 1e-3 < 0.01 < uncrossed["projection_mismatch"]
    assert sound["projection_mismatch"] < sound["projection_mismatch_edge"] < 0.05
    assert min(leaks["grid_violation"], leaks["between_violation"]) > 0.05


@pytest.mark.parametrize("subtraction", ["tied", "free"])
def test_the_amplitude_and_its_phase_shifts_go_on_to_smax(subtraction):
    case = replace(SMALL, relation=TwiceSubtracted(subtraction))
    amplitude = Amplitude(solved(case, "max g0"))
    assert amplitude.s_max == 48
    s, spins = np.array([10.3, 30.3, 47.3]), amplitude.spins[:, None]
    assert (amplitude.inelasticity(spins, s) < 1.01).all()
    summed = 16 * np.pi * ((2 * spins + 1) * amplitude.partial_wave(spins, s)).sum(axis=0)
    assert summed == pytest.approx(amplitude(s, 0), rel=0.01)
    phases = curves.phase_shift_frame(amplitude, [curves.WaveName(0)], 48)
    assert phases["s"].max() == 48
    assert phases.loc[phases["s"].between(20, 30), "ddelta_ds"].abs().max() < 0.05


def test_the_figure_of_the_phase_shifts_marks_where_the_projection_starts():
    records = {"max g0": solved(SMALL, "max g0")}
    _, draw = analysis_of(records, "phase_shifts", AnalysisSettings())["phase_shifts"]
    for panel in draw().axes:
        dotted = [line for line in panel.lines if line.get_linestyle() == ":"]
        assert [line.get_xdata()[0] for line in dotted] == [SMALL.collocate_to]


def test_waves_far_above_smax_are_refused_at_once():
    with pytest.warns(ReliabilityWarning), pytest.raises(DispbootError, match="too high"):
        Amplitude(solved(SMALL, "max g0")).partial_wave(0, 1e12)


def test_a_slice_and_a_refinement():
    assembly, tip = assembled(SMALL), solved(SMALL, "min g0")
    sliced = answered(SMALL, question({"g2": 1.0}, [({"g0": 1.0}, -3.0)]))
    refined = solve_refined(assembly, "min g0", question({"g0": -1.0}), 1e-3, 20)
    assert any(s > SMALL.collocate_to for s in refined.extremum.certificate.added_energies)
    before, held, after = audit([tip, sliced, refined])
    assert (held["audit"], after["audit"]) == ("ok", "ok")
    assert after["between_violation"] < 1e-3 < before["between_violation"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("particles", "goal", "outer", "moves", "within"),
    [
        ((), "max g0", 2.663648, 5e-4, 1e-3),
        ((), "min g0", -7.266659, 5e-3, 0.025),
        ((), "max g2", 0.9682245, 5e-3, 0.035),
        ((scalar(1),), "max g_b", 50.87584, 3e-3, 0.02),
        ((Particle("b", Fraction(2), 2),), "max g_b", 113.6, 7e-3, 0.025),
    ],
)
def test_estimates_converge_inside_their_outer_bounds(particles, goal, outer, moves, within):
    """The outer bounds are those of the dual method at nt 16."""
    low, high = (bound(projected(28, 28, s, 140, 160, particles), goal) for s in (48, 72))
    assert high == pytest.approx(low, rel=moves)
    assert 1 - within < high / outer < low / outer < 1
