"""The analyses of solutions with flavours, and the measured phase shifts in their figure."""

from dataclasses import replace
from functools import cache
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from flavoured_solutions import BANDS, band, one_scalar, solution

from dispboot import Amplitude
from dispboot.amplitudes.regge import Trajectory
from dispboot.amplitudes.resonances import resonance_frame
from dispboot.config.settings import AnalysisSettings
from dispboot.figures import amplitudes as draw
from dispboot.figures.analyses import analysis_of
from dispboot.physics.bands import Confinement

LOW_WAVES = {(0, 0), (1, 1), (0, 2), (2, 0), (2, 2)}
SCALAR_BAND = band(0, None, (-20, -30, -35))


def with_bands(record, *bands):
    """The same amplitude, as if it had been held to these data."""
    return replace(record, question=replace(record.question, confinement=Confinement(bands=bands)))


@cache
def compared(kind):
    return analysis_of(
        {"one": one_scalar(), "three": with_bands(solution())}, kind, AnalysisSettings()
    )


def phase_shifts(records, **settings):
    results = analysis_of(records, "phase_shifts", AnalysisSettings(**settings))
    table, drawing = results["phase_shifts"]
    return table, drawing()


def waves_of(table, goal):
    rows = table[table["goal"] == goal]
    return {
        (l, None if pd.isna(i) else i) for l, i in zip(rows["spin"], rows["isospin"], strict=True)
    }


def curve_and_points(panel, which=-1):
    """Return a solution's curve in a close view and the measured points, each as x and y."""
    return panel.lines[which].get_data(), panel.containers[0].lines[0].get_data()


@pytest.mark.parametrize(
    "kind", ["amplitude", "partial_waves", "phase_shifts", "cross_section", "regge"]
)
def test_every_analysis_compares_flavours_with_one_scalar(kind):
    for name, (table, drawing) in compared(kind).items():
        assert table["goal"].unique().tolist() == ["one", "three"]
        is_of_waves = name in ("partial_waves", "phase_shifts", "resonances")
        assert (table.columns[1:3].tolist() == ["spin", "isospin"]) == is_of_waves
        (figure := drawing()).savefig(BytesIO(), format="png", dpi=20)
        assert ("isospin 0" if is_of_waves else "one flavour on itself") in figure.get_suptitle()
        assert any("I = 2" in panel.get_title() for panel in figure.axes) == is_of_waves


def test_the_usual_waves_start_with_those_of_pions_and_one_scalar_joins_the_isospin_0():
    table, drawing = compared("phase_shifts")["phase_shifts"]
    for own in (table, compared("regge")["resonances"][0]):
        assert waves_of(own, "three") == LOW_WAVES
        assert waves_of(own, "one") == {(0, None), (2, None)}
    drawn = [(panel.get_title().split(":")[0], len(panel.lines)) for panel in drawing().axes[::3]]
    assert drawn == [("S0", 2), ("P", 1), ("S2", 1), ("D0", 2), ("D2", 1)]


def test_the_tables_hold_the_values_of_each_isospin():
    amplitude = Amplitude(solution())
    waves, phases = (
        compared(kind)[kind][0].query("goal == 'three'")
        for kind in ("partial_waves", "phase_shifts")
    )
    assert waves_of(waves, "three") == set(amplitude.waves)
    expected = amplitude.partial_wave(waves["spin"], waves["s"], isospin=waves["isospin"])
    assert (waves["re_a"] + 1j * waves["im_a"]).to_numpy() == pytest.approx(expected)
    expected = amplitude.phase_shift(phases["spin"], phases["s"], isospin=phases["isospin"])
    assert phases["delta"].to_numpy() == pytest.approx(expected)


def test_the_trajectory_of_m_predicts_no_resonance_of_odd_spin():
    phases = compared("phase_shifts")["phase_shifts"][0].query("goal == 'three'")
    peaks = resonance_frame(phases, Trajectory(0.5, 0.1))
    assert (peaks["predicted_s"].isna() == (peaks["spin"] == 1)).all()


def test_measured_waves_are_drawn_closely_whichever_spins_are_chosen():
    table, figure = phase_shifts({"held": solution()}, spins=(2,))
    assert waves_of(table, "held") == {(2, 0), (2, 2), *((b.spin, b.isospin) for b in BANDS)}
    for panel, data in zip(figure.axes, BANDS, strict=False):
        assert f"= {data.spin}$, $I = {data.isospin}$" in panel.get_title()
        curve, (x, y) = curve_and_points(panel)
        assert x**2 == pytest.approx(data.energies)
        assert np.exp(2j * np.radians(y)) == pytest.approx(np.exp(2j * np.array(data.shifts)))
        errors = np.degrees(data.errors)
        assert (np.abs(np.interp(x, *curve) - y) < 1.01 * errors).all()
        for values, (low, high) in (
            (x, panel.get_xlim()),
            ([y - errors, y + errors], panel.get_ylim()),
        ):
            assert low < np.min(values) and np.max(values) < high
            assert np.ptp(values) > 0.7 * (high - low)


def test_data_of_one_scalar_go_to_the_branch_of_the_curve_and_add_no_isospin():
    record = one_scalar(SCALAR_BAND)
    raised = replace(SCALAR_BAND, shifts=tuple(np.add(SCALAR_BAND.shifts, 2 * np.pi)))
    table, figure = phase_shifts({"held": with_bands(record, raised)})
    assert "isospin" not in table and set(table["spin"]) == {0, 2, 4}
    _, (_, y) = curve_and_points(figure.axes[0])
    delta = Amplitude(record).phase_shift(0, raised.energies)
    assert (np.abs(np.radians(y) - delta) <= raised.errors).all()
    assert "data $-" in figure.axes[0].get_title()


def test_a_curve_on_another_branch_is_moved_onto_the_data_and_says_so():
    record = one_scalar(SCALAR_BAND)
    table, _ = phase_shifts({"a": record, "b": record})
    table.loc[table["goal"] == "b", "delta"] += np.pi
    figure = draw.phase_shifts(
        table.astype({"goal": "category"}), [], {"a": [SCALAR_BAND], "b": [SCALAR_BAND]}
    )
    first, second = figure.axes[0].lines[-2:]
    assert first.get_ydata() == pytest.approx(second.get_ydata())
    assert {first.get_linestyle(), second.get_linestyle()} == {"-", "--"}
    assert any("180°" in text.get_text() for text in figure.legends[0].get_texts())
    assert len(figure.axes[1].collections) == 2


def test_the_table_reaches_as_far_as_the_data():
    far = band(0, None, (0, 0), energies=(100.0, 200.0))
    table, _ = phase_shifts({"held": with_bands(one_scalar(), far)})
    assert table["s"].max() > far.energies[-1]
