"""The fits recover what is planted in them. Every expected value follows from that."""

import math

import numpy as np
import pandas as pd
import pytest

from dispboot.amplitudes.regge import Trajectory, fit_trajectory, growth_exponents
from dispboot.amplitudes.resonances import find_resonances, resonance_frame
from dispboot.config.settings import AnalysisSettings

T = np.linspace(-3, 3.9, 24)
S = 4 + 36 * np.linspace(0.01, 1, 900) ** 2


def planted(t):
    return 1.1 + 0.15 * t


def breit_wigner(mass, width):
    return np.arctan2(mass * width, mass**2 - S)


def test_a_planted_exponent_is_recovered_on_every_ray():
    estimates = growth_exponents(
        lambda s, t: (2 + t**2) * (-s) ** planted(t), T, AnalysisSettings()
    )
    for estimate in estimates:
        assert estimate == pytest.approx(np.tile(planted(T)[:, None], 7), abs=1e-10)


def test_a_constant_misleads_the_modulus_but_not_the_derivative():
    direct, derived = growth_exponents(lambda s, t: 1e4 + s ** planted(t), T, AnalysisSettings())
    assert np.abs(direct).max() < 0.1
    assert derived.mean(axis=1) == pytest.approx(planted(T), abs=1e-8)


def test_the_settings_choose_the_range_and_the_rays():
    def amplitude(s, t):
        return np.where(np.abs(s) < 20, np.abs(s) ** np.angle(s), 1) + 0 * t

    direct, _ = growth_exponents(amplitude, T[:1], AnalysisSettings(fit_s=(8, 12), fit_angles=3))
    assert direct[0] == pytest.approx(np.pi * np.array([1, 2, 3]) / 4)


def test_the_line_uses_its_range_and_discounts_uncertain_points():
    alpha, error = np.where(T > 1, planted(T), 0.0), np.zeros(len(T))
    alpha[20], error[20] = -3, 50
    line = fit_trajectory(T, alpha, error, (1.07, 3.2))
    assert (line.intercept, line.slope) == pytest.approx((1.1, 0.15), abs=1e-5)
    assert line.mass2(2) == pytest.approx(6, abs=1e-3)


def test_there_is_no_prediction_without_a_rising_line():
    assert math.isnan(fit_trajectory(T, planted(T), 0 * T, (1.0, 1.1)).mass2(2))
    assert math.isnan(Trajectory(1, -0.1).mass2(2))


@pytest.mark.parametrize(("mass", "width"), [(3.0, 0.1), (4.5, 0.6)])
def test_a_planted_breit_wigner_is_recovered(mass, width):
    (peak,) = find_resonances(S, breit_wigner(mass, width))
    assert peak.mass == pytest.approx(mass, rel=1e-4)
    assert peak.width == pytest.approx(width, rel=5e-3)
    assert peak.rise == pytest.approx(np.pi / 2, rel=5e-3)


def test_ripples_and_falling_phases_are_not_resonances():
    assert find_resonances(S, 0.02 * np.sin(3 * S)) == []
    assert find_resonances(S, -breit_wigner(3, 0.1)) == []


def test_the_step_at_the_end_of_the_collocation_is_no_resonance():
    phases = pd.DataFrame({"spin": 2, "s": S, "delta": 0.01 * S + 0.8 * (S > 20)})
    assert resonance_frame(phases, Trajectory(0.5, 0.1))["peak"].notna().any()
    assert resonance_frame(phases, Trajectory(0.5, 0.1), 20)["peak"].isna().all()


def test_peaks_stand_beside_their_predictions():
    waves = {2: breit_wigner(2.6, 0.05) + breit_wigner(4, 0.2), 4: 0 * S}
    phases = pd.concat(pd.DataFrame({"spin": l, "s": S, "delta": d}) for l, d in waves.items())
    frame = resonance_frame(phases, Trajectory(0.5, 0.1))
    assert frame["spin"].tolist() == [2, 2, 4]
    assert frame["predicted_s"].tolist() == pytest.approx([15, 15, 35])
    assert frame["mass"].tolist() == pytest.approx([2.6, 4, math.nan], rel=1e-3, nan_ok=True)
    assert frame["nearest"].tolist() == [False, True, False]
