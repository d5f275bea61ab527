"""The convex sets of a cutoff and of phase shifts, against their definitions in terms of S_l."""

from fractions import Fraction

import numpy as np
import pytest

from dispboot.physics.bands import Band, Confinement, Cutoff, furthest, slacks


def waves(count):
    """S_l on a polar grid that fills the unit disc, with its h and r."""
    size, angle = np.meshgrid(np.linspace(0, 1, count), np.linspace(-np.pi, np.pi, 4 * count))
    matrix = (size * np.exp(1j * angle)).ravel()
    return matrix, 1 - matrix.real, matrix.imag


def planes_of(seed):
    random = np.random.default_rng(seed)
    delta, error = random.uniform(-4, 4), random.uniform(0.02, 0.7)
    confinement = Confinement(None, (Band(2, (5.0, 9.0), (delta,) * 2, (error,) * 2),))
    return delta, error, confinement.half_planes(np.array([7.0]), np.array([2]))


@pytest.mark.parametrize("seed", range(8))
def test_a_band_allows_the_waves_that_its_definition_names(seed):
    (delta, error, planes), (matrix, h, r) = planes_of(seed), waves(60)
    turned = matrix * np.exp(-2j * delta)
    expected = (np.abs(np.angle(turned)) / 2 <= error) & (turned.real >= 1 - np.sin(2 * error))
    assert expected.any() and ((slacks(planes, h, r) >= 0).all(axis=1) == expected).all()


@pytest.mark.parametrize("seed", range(8))
def test_the_furthest_wave_is_the_best_of_a_fine_grid(seed):
    (*_, planes), (_, h, r) = planes_of(seed), waves(400)
    allowed = (slacks(planes, h, r) >= 0).all(axis=1)
    v, u = np.random.default_rng(seed).normal(size=(2, 20))
    best_h, best_r = furthest(np.repeat(planes, 20, axis=0), v, u)
    excess = v * best_h + u * best_r - (np.outer(v, h[allowed]) + np.outer(u, r[allowed])).max(1)
    assert (excess > -1e-12).all() and (excess < 0.01 * np.hypot(v, u)).all()


def test_a_band_holds_a_smooth_phase_shift_between_its_few_exact_points():
    def phase(s):
        return np.arctan(0.8 * np.sqrt(s - 4))

    energies, s = np.array([4.5, 6, 9, 14, 20]), np.linspace(4.5, 20, 200)
    delta, error = Band(0, tuple(energies), tuple(phase(energies)), (1e-3,) * 5).at(s)
    assert np.abs(delta - phase(s)).max() > 0.01 and (np.abs(delta - phase(s)) < 1.3 * error).all()


def test_nothing_is_allowed_where_a_cutoff_contradicts_a_band():
    band = Band(0, (5.0, 9.0), (1.0, 1.0), (0.05, 0.05))
    confinement = Confinement(Cutoff(Fraction(6), Fraction(1, 10)), (band,))
    planes = confinement.half_planes(np.array([5.5, 5.5, 7, 10]), np.array([0, 2, 0, 0]))
    h, _ = furthest(planes, np.ones(4), np.zeros(4))
    assert h == pytest.approx([np.nan, 0.1, 1 - np.cos(2.1), 2], nan_ok=True)
    assert Confinement.from_json(confinement.to_json()) == confinement
