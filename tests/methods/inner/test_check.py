"""The check passes unitary amplitudes, and catches ones that are wrong in only one place."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from reaches import inner_problem, reached

from dispboot.audit.inner import check
from dispboot.methods.inner import check as own_check
from dispboot.methods.inner.ansatz import Ansatz
from dispboot.methods.inner.cut import Cut
from dispboot.methods.inner.positivity import Grid
from dispboot.methods.inner.survey import Survey
from dispboot.methods.inner.waves import Discontinuity, Waves
from dispboot.physics.bands import Confinement, Cutoff
from dispboot.physics.observables import G0, G2
from dispboot.physics.questions import Question
from dispboot.precision.fixed import Fixed

ANSATZ = Ansatz(inner_problem(4))
ENERGIES = np.geomspace(1e-2, 1e4, 80)  # values of sqrt(s - 4)


def weak(ansatz=ANSATZ, coupling=None, **terms):
    """A weakly coupled amplitude. A key such as b10 names b_10, and a1 names a_1."""
    count = ansatz.problem.nmax + 1
    singles, pairs = np.zeros(count), np.zeros((count, count))
    for name, value in terms.items():
        (singles if name[0] == "a" else pairs)[tuple(map(int, name[1:]))] = 1e-3 * value
    return np.append(
        ansatz.layout.row(None, [singles], [pairs]), [] if coupling is None else coupling
    )


def objections(ansatz, amplitudes, confinement=Confinement()):
    return own_check.objections(ansatz.problem, amplitudes, confinement)


def least_slack(unknowns, energies, spins, ansatz=ANSATZ):
    cut = Cut(ansatz)
    amplitude = Discontinuity.of(cut, unknowns)
    return min(Waves(cut, q, np.array(spins, float)).slack(amplitude)[0].min() for q in energies)


def place_of(objection):
    return tuple(map(float, re.search(r"spin (\S+) and s - 4 = (\S+)", objection).groups()))


def test_a_weak_amplitude_with_a_positive_spectral_density_passes_and_a_strong_one_fails():
    sound = weak(a0=1, b00=1)
    passed, free, strong, broken = objections(
        ANSATZ, [sound, 0 * sound, 1e4 * sound, sound * np.nan]
    )
    assert (passed, free) == ("", "") and "breaks unitarity" in strong and "not finite" in broken


def test_an_amplitude_that_is_wrong_only_between_the_samples_fails():
    """A multiple x of an amplitude has the slack x p - x**2 (r**2 + curvature p**2) / 2."""
    ansatz = Ansatz(inner_problem(8))
    unknowns, cut = reached(8, "max g0", gap=1e-7).extremum.unknowns.to_floats(), Cut(ansatz)
    amplitude = Discontinuity.of(cut, unknowns)

    def largest_multiple(each):
        forms = ((own.curvature, *own.forms(amplitude)) for own in each)
        return min((2 * p / (r * r + curvature * p * p)).min() for curvature, p, r in forms)

    on_the_grid = largest_multiple(Survey(cut, own_check._GRID_DENSITY)._waves())
    anywhere = largest_multiple(Waves(cut, q, np.zeros(1)) for q in np.geomspace(0.05, 50, 2000))
    assert 1 < anywhere < on_the_grid
    sound, wrong = objections(ansatz, [unknowns, unknowns * (anywhere + on_the_grid) / 2])
    assert not sound and place_of(wrong)[0] == 0


def test_an_amplitude_that_is_wrong_only_at_a_high_spin_fails():
    """Its double spectral density is negative only within about 1e-7 of t = 4."""
    sound, wrong = (weak(a0=1, b11=1, b00=1e-8, b10=sign * 2e-9) for sign in (1, -1))
    assert least_slack(wrong, ENERGIES, [*range(0, 200, 2), 1e3, 1e4]) > 0
    assert least_slack(wrong, [100.0], [1e12]) < 0
    passed, failed = objections(ANSATZ, [sound, wrong])
    assert not passed and place_of(failed)[0] > 1e6


def test_an_amplitude_that_is_wrong_only_near_the_threshold_fails():
    """Its |S_0| passes 1 by about 1e-12, and only where s - 4 is below 1e-7."""
    sound, wrong = (weak(a1=1, b11=1, b00=1e-10, a0=sign * 1e-9) for sign in (1, -1))
    assert least_slack(wrong, [1e-3, *ENERGIES], range(0, 40, 2)) > 0
    passed, failed = objections(ANSATZ, [sound, wrong])
    assert not passed and place_of(failed)[0] == 0 and place_of(failed)[1] < 1e-7


def test_an_amplitude_that_is_wrong_only_at_high_energy_fails():
    """Im a_l falls like 1/s there, and so does |a_l|**2."""
    sound, wrong = (weak(a0=size, b00=1e-3) for size in (1e-3, 10))
    assert least_slack(wrong, [0.1, 1.0], range(0, 40, 2)) > 0
    passed, failed = objections(ANSATZ, [sound, wrong])
    assert not passed and place_of(failed)[0] == 2 and place_of(failed)[1] > 100


def test_a_pole_of_mass_1_needs_the_threshold_term_in_the_products():
    ansatz = Ansatz(inner_problem(4, 1))
    sound, wrong = (weak(ansatz, 0.05, a0=1, b11=1, b00=size) for size in (1, 1e-13))
    assert least_slack(wrong, np.geomspace(1e-2, 1e2, 30), range(0, 200, 2), ansatz) > 0
    assert least_slack(wrong, [1e8], [1e24], ansatz) < 0
    negative = weak(ansatz, -1e-2, a0=1, b00=1)
    passed, failed, ghost = objections(ansatz, [sound, wrong, negative])
    assert not passed and "breaks unitarity" in failed and "negative" in ghost


@pytest.mark.parametrize("seed", range(8))
def test_a_dip_between_the_points_of_a_grid_is_found_and_a_near_miss_is_cleared(seed):
    chance = np.random.default_rng(seed)
    centre, slant = chance.uniform(25, 35, 2), chance.uniform(-0.5, 0.5)
    x, y = np.meshgrid(*(np.arange(60) - own for own in centre), indexing="ij")
    well = 1 - np.exp(-((x + slant * y) ** 2) / 30 - y**2 / 40)
    assert well.min() > 1e-5
    doubts = Grid(60, 60).doubts(np.array([well + 1e-6, well - 1e-6]))
    assert set(doubts.functions) == {1} and np.abs(doubts.places - centre).max() < 0.05


def test_a_stored_amplitude_must_have_its_reported_and_its_held_values():
    record = reached(8, "max g2", g0=-1)
    larger = Fixed.from_floats(1.01 * record.extremum.unknowns.to_floats())
    spoiled = [
        replace(record, values=record.values | {G2: record.values[G2] * (1 + 1e-9)}),
        replace(record, question=Question({G2: 1.0}, [({G0: 1.0}, -1.001)])),
        replace(record, extremum=replace(record.extremum, unknowns=larger)),
    ]
    sound, *wrong, missing = check([record, *spoiled, replace(record, extremum=None)])
    assert (sound["audit"], missing) == ("ok", {}) and sound["held_error"] < 1e-9
    assert [own["audit"] for own in wrong] == ["inaccurate", "inaccurate", "not unitary"]


def test_a_unitary_amplitude_fails_a_cutoff_that_is_below_its_absorption():
    sound = weak(a0=1, b00=1)
    loose, tight = (Confinement(Cutoff(Fraction(16), Fraction(1, n))) for n in (10, 10**8))
    assert objections(ANSATZ, [sound], loose) == [""] != objections(ANSATZ, [sound], tight)
