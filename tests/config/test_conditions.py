"""The names of observables, and the keys `fix`, `cutoff`, `resonances` and `phase_shifts`."""

import math

import pytest
from commands import TINY

from dispboot.campaign.foresight import warning_lines
from dispboot.config.load import load_file
from dispboot.config.resolved import resolved_text
from dispboot.errors import DispbootError
from dispboot.methods.problem import Side

SIZED = f"truncation: {TINY}"


def study_of(folder, *keys):
    (folder / "d.csv").write_text("s,spin,delta,error\n5,0,10,2\n8,0,20,2\n9,2,1,0.5\n")
    keys += ("bounds: max g0",) * all(not key.startswith("bound") for key in keys)
    lines = "".join(f"    {key}\n" for key in keys)
    (folder / "c.yaml").write_text(f"studies:\n  s:\n{lines}", "utf-8")
    return load_file(folder / "c.yaml").studies["s"]


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("max M(2, 1)", "max M(2, 1)"),
        ("max M(2.0,1/2)", "max M(2, 0.5)"),
        ("max g(1, 0)", "max g2"),
        ("min g(0,2) - 2 length(0)", "min g(0, 2) - 2 length(0)"),
        ("max Re a(2, 10)", "max Re a(2, 10)"),
        ("min a(0, 4/3)", "min a(0, 4/3)"),
    ],
)
def test_a_goal_needs_no_quotes_in_a_list(tmp_path, written, name):
    study = study_of(tmp_path, f"bounds: [min g0, {written}, max g3]")
    assert list(map(str, study.goals)) == ["min g0", name, "max g3"]


@pytest.mark.parametrize(
    ("keys", "columns"),
    [
        (["fix: {g2: [0.1, 0.2], g3: {min: -1}}"], [{"fix_g2": 0.1}, {"fix_g2": 0.2}]),
        (["fix: {M(2, 1): {min: 0, max: [1, 2]}}"], [{"max_M(2, 1)": 1}, {"max_M(2, 1)": 2}]),
        (["cutoff: {s: [8, 9], absorption: 0.1}"], [{"cutoff_s": 8}, {"cutoff_s": 9}]),
        (
            ["cutoff: [{s: 8, absorption: 1}, {s: 9, absorption: 1}]"],
            [{"cutoff_s": 8}, {"cutoff_s": 9}],
        ),
        (["dispersion: {t_window: [1, 2]}"], [{"t_window": 1}, {"t_window": 2}]),
        (["dual: {nt: [3, 4]}"], [{"nt": 3}, {"nt": 4}]),
        (["resonances: {f: {spin: 2, mass: 3, width: 1}}", "phase_shifts: d.csv"], [{}]),
    ],
)
def test_a_list_makes_a_scan_and_the_resolved_config_makes_the_same(tmp_path, keys, columns):
    study = study_of(tmp_path, SIZED, *keys)
    assert [dict(case.scanned) for case in study.cases] == columns
    (tmp_path / "again.yaml").write_text(resolved_text([study]), "utf-8")
    assert load_file(tmp_path / "again.yaml").studies["s"].cases == study.cases


def test_a_scan_over_conditions_has_one_program(tmp_path):
    study = study_of(tmp_path, SIZED, "fix: {g2: [0.1, 0.2]}", "cutoff: {s: [8, 9], absorption: 1}")
    assert (len(study.cases), len(set(study.problems(Side.ESTIMATE)))) == (4, 1)


def test_a_table_of_phase_shifts_gives_a_band_for_each_wave(tmp_path):
    (case,) = study_of(tmp_path, SIZED, "phase_shifts: d.csv").cases
    s_wave, d_wave = case.conditions.confinement.bands
    assert (s_wave.spin, s_wave.energies, d_wave.spin, d_wave.energies) == (0, (5, 8), 2, (9,))
    assert s_wave.shifts == pytest.approx([math.pi / 18, math.pi / 9])


def test_inelastic_data_are_refused_since_a_band_is_elastic(tmp_path):
    (tmp_path / "eta.csv").write_text("s,spin,delta,error,eta\n5,0,10,2,0.95\n8,0,20,2,0.8\n")
    with pytest.raises(DispbootError, match=r"line 3: 'eta' is 0.8, but .* \|S_l\| >= 0.93"):
        study_of(tmp_path, SIZED, "phase_shifts: eta.csv")


def test_a_side_that_has_no_answer_is_named_before_any_work(tmp_path):
    keys = "particles: {h: {mass2: 3, spin: 2}}", "dual: {nt: 3}", "bounds: [min length(2), max g0]"
    notes = "\n".join(warning_lines([study_of(tmp_path, SIZED, *keys)]))
    assert "min length(2) has no outer bound" in notes and "max g0 has no" not in notes


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (["bounds: max M(5, 0)"], "s, t and u must be below 4"),
        (["bounds: max M(4, 0)"], "32 pi length"),
        (["bounds: max M(2, 1)", "particles: {b: {mass2: 1}}"], "on the pole of b"),
        (["bounds: max a(0, 10)"], "write Re a"),
        (["bounds: max Re a(0, 3)"], "needs an s above 4"),
        (["bounds: max a(0, -1)"], "left-hand cut"),
        (["bounds: min length(1)"], "no waves of odd spin"),
        (["bounds: max g(20, 0)"], "the limit is 30"),
        (["fix: {g2: {min: 1, max: 0}}"], "must be below its max"),
        (["fix: {g2: {value: 1, max: 2}}"], "a value, or else min, max or both"),
        (["fix: {M(2, 1): 1, M(1, 2): 2}"], "M"),
        (["cutoff: {s: 4, absorption: 0.1}"], "give an s above 4"),
        (["cutoff: {s: 8, absorption: 2}"], "below unitarity's 2"),
        (["resonances: {f: {mass: 1.5, width: 1}}"], "belongs under particles"),
        (["resonances: {f: {mass: 5, width: 0}}"], "give a width above 0"),
        (["phase_shifts: absent.csv"], "absent.csv"),
        (["boundary: {axes: [g0, length(0)]}"], "close it with a limit"),
    ],
)
def test_a_question_without_meaning_is_refused_with_its_cause(tmp_path, keys, cause):
    with pytest.raises(DispbootError, match=cause):
        study_of(tmp_path, SIZED, *keys)
