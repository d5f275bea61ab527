"""The key `flavours`: its default method, the names that it brings, and what it refuses."""

import pytest
from commands import ROOT, TINY

from dispboot.campaign.campaign import Campaign
from dispboot.campaign.foresight import warning_lines
from dispboot.config.load import load_file
from dispboot.config.resolved import resolved_text
from dispboot.errors import DispbootError
from dispboot.methods.problem import Side

PIONS = "flavours: 3"


def config_of(folder, *keys):
    (folder / "d.csv").write_text("s,spin,delta,error\n5,0,10,2\n8,0,20,2\n")
    (folder / "p.csv").write_text("s,wave,delta,error\n5,P,1,2\n8,P,2,2\n")
    keys += ("bounds: max g0",) * all(not key.startswith("bound") for key in keys)
    lines = "".join(f"    {key}\n" for key in keys)
    (folder / "c.yaml").write_text(f"studies:\n  s:\n{lines}", "utf-8")
    return load_file(folder / "c.yaml")


def study_of(folder, *keys):
    return config_of(folder, *keys).studies["s"]


@pytest.mark.parametrize("keys", [(), (f"truncation: {TINY}", "dual: true", "inner: true")])
def test_one_flavour_changes_no_job(tmp_path, keys):
    def jobs(*more):
        campaign = Campaign(config_of(tmp_path, *keys, *more), tmp_path / "results")
        return [(job.files, job.identity) for job in campaign.known_jobs()]

    assert jobs("flavours: 1") == jobs() != []


@pytest.mark.parametrize(
    ("keys", "sides", "steps"),
    [
        ([], [Side.INNER, Side.OUTER], [True, True]),
        (["inner: true", "dual: true"], [Side.INNER, Side.OUTER], [True, True]),
        (["inner: {nmax: 12}"], [Side.INNER, Side.OUTER], [False, True]),
        (["dual: false"], [Side.INNER], [True]),
        (["truncation: {nmax: 12}"], [Side.INNER, Side.OUTER], []),
        (["method: dual"], [Side.OUTER], []),
    ],
)
def test_a_study_has_both_bounds_unless_it_says_otherwise_and_its_config_reads_back(
    tmp_path, keys, sides, steps
):
    study = study_of(tmp_path, PIONS, *keys)
    tracks = study.ladder.tracks if study.ladder else []
    assert list(study.sides) == sides and [len(own.rungs) > 1 for own in tracks] == steps
    (tmp_path / "again.yaml").write_text(resolved_text([study]), "utf-8")
    again = load_file(tmp_path / "again.yaml").studies["s"]
    assert (again.sides, again.ladder) == (study.sides, study.ladder)


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("max A(2,1)", "max A(2, 1)"),
        ("max A(0, 0, 3)", "max a(0, 0, 3)"),
        ("min t(1, 2, 1/2)", "min T(1, 2, 0.5)"),
        ("min 2 length(0, 0) - 5 length(0,2)", "min 2 length(0, 0) - 5 length(0, 2)"),
        ("max Re(a(1, 1, 10)) + M(2, 1)", "max Re a(1, 1, 10) + M(2, 1)"),
    ],
)
def test_a_goal_needs_no_quotes_in_a_list(tmp_path, written, name):
    goals = study_of(tmp_path, PIONS, f"bounds: [{written}, max g3]").goals
    assert list(map(str, goals)) == [name, "max g3"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ([PIONS, "particles: {b: {mass: 1}}"], "bound states are not served"),
        ([PIONS, "dispersion: {order: 1}"], "fractional orders are not served"),
        ([PIONS, "dispersion: {collocate_to: auto}"], "no estimate"),
        ([PIONS, "method: dispersion"], "no estimate"),
        ([PIONS, "method: rho"], "no estimate"),
        ([PIONS, f"truncation: {TINY}"], "no estimate"),
        ([PIONS, "inner: false"], "method: dual"),
        ([PIONS, "bounds: min length(0)"], "needs an isospin: 0 or 2"),
        ([PIONS, "bounds: min length(1, 0)"], "has the isospin 1; got 0"),
        ([PIONS, "bounds: min a(0, 3)"], "needs an isospin"),
        ([PIONS, "bounds: min T(3, 2, 1)"], "0, 1 or 2"),
        ([PIONS, "bounds: min T(1, 2, 1)"], "0 in every amplitude"),
        ([PIONS, "bounds: min T(2, 1)"], r"write T\(I, s, t\)"),
        ([PIONS, "fix: {A(1, 2): 1, A(2, 1): 2, M(2, 1): 3}"], "follows from"),
        ([PIONS, "resonances: {f0: {mass: 4, width: 1}}"], "needs an isospin"),
        ([PIONS, "phase_shifts: d.csv"], "needs an isospin"),
        (["flavours: 0"], "flavours"),
        (["flavours: 2.5"], "flavours"),
        (["flavours: [1, 3]", "bounds: min length(0, 0)"], "one scalar has no isospin"),
        (["bounds: min A(2, 1)"], "needs flavours"),
        (["resonances: {f0: {isospin: 0, mass: 4, width: 1}}"], "one scalar has no isospin"),
    ],
)
def test_it_is_refused_with_its_cause(tmp_path, keys, cause):
    with pytest.raises(DispbootError, match=cause):
        study_of(tmp_path, *keys)


def test_the_plan_and_the_tables_name_the_symmetry_unless_it_is_scanned(tmp_path):
    assert (
        study_of(tmp_path, PIONS, "fix: {g2: 0.1}").shared_conditions == "O(3) symmetry; g2 = 0.1"
    )
    assert study_of(tmp_path, "flavours: [2, 3]").shared_conditions == ""


def test_an_odd_wave_needs_no_isospin(tmp_path):
    keys = "phase_shifts: p.csv", "resonances: {rho: {spin: 1, mass: 5, width: 1}}"
    conditions = study_of(tmp_path, PIONS, *keys).cases[0].conditions
    assert conditions.resonances[0].isospin == conditions.confinement.bands[0].isospin == 1


def test_a_list_is_a_scan_that_may_start_from_one_scalar(tmp_path):
    study = study_of(tmp_path, "flavours: [1, 2, 8]")
    assert [case.setting for case in study.cases] == [{"flavours": n} for n in (1, 2, 8)]


def test_the_plan_says_which_length_has_no_outer_bound(tmp_path):
    study = study_of(tmp_path, PIONS, "bounds: [min length(2, 2), min length(2, 0)]")
    (note,) = warning_lines([study])
    assert "min length(2, 2) has no outer bound" in note


def test_only_the_pion_study_with_phase_shifts_has_a_peak_and_that_is_the_rho():
    studies = load_file(ROOT / "config" / "pions.yaml").studies
    peaks = {name: {own.peaks for own in s.problems(Side.INNER)} for name, s in studies.items()}
    (((modulus, real),),) = peaks.pop("phase-shifts")
    pole = (4 - ((762.4 - 72.6j) / 139.57) ** 2) ** 0.5
    assert (modulus, real) == pytest.approx((abs(pole), pole.real), rel=0.05)
    assert list(peaks.values()) == [{()}] * 2
