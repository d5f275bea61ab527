"""A number that is known to be wrong is never ok or settled, and its advice mends it.

The proved bounds are those of the certificates in results/published. Every other pinned value of a
solve is a regression value, unless its test names a source.
"""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
import yaml
from commands import DISPBOOT, ROOT, rows, run, write_config
from outer_tables import estimates, found
from problems import fractional, problem, question, scalar, solved

import dispboot
from dispboot.audit import flags, known
from dispboot.audit.solutions import audit_files
from dispboot.campaign.foresight import warning_lines
from dispboot.config.load import load_file, load_mapping
from dispboot.methods.problem import Side
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.goals import by_quantity
from dispboot.physics.observables import observable_named
from dispboot.physics.proved import PROVED_BOUNDS
from dispboot.physics.theory import Particle
from dispboot.solving.record import write_record
from dispboot.solving.shares import Answer
from dispboot.tables.study import write_bounds

SMALL = "truncation: {lmax: 16, kmax: 20, smax: 32, ns: 140, nlin: 150}"
TIED = "dispersion: {subtraction: tied, t_window: 2}"
AUTO = "dispersion: {collocate_to: auto}"
GLUEBALLS = "particles: {G: {mass: 1}, H: {mass: 1.437, spin: 2}, Gstar: {mass: 1.72}}"
TWO_STATES = "particles: {a: {mass2: 1.3}, b: {mass2: 3.1, spin: 2}}, bounds: [max g_b]"
CUBIC = "particles: {b: {mass: 1}}, bounds: [max g_b]"


def study_of(*keys):
    return load_mapping(yaml.safe_load(f"studies: {{a: {{{', '.join(keys)}}}}}")).studies["a"]


def table_of(folder, *keys):
    """The rows of a study's bounds.csv, from the stages of a run, but in this process."""
    study, answers = study_of(*keys), []
    for index, case in enumerate(study.cases):
        own = [folder / "a" / f"{index}-{goal.file_stem}.h5" for goal in study.goals]
        for path, goal in zip(own, study.goals, strict=True):
            write_record(path, solved(case.problem, str(goal)))
        audit_files(own, audit := folder / f"{index}.json", folder)
        answers.append([Answer(g, path, [audit]) for g, path in zip(study.goals, own, strict=True)])
    write_bounds(study, {Side.ESTIMATE: answers}, folder / "a" / "bounds.csv")
    return rows(folder / "a" / "bounds.csv")


def test_the_proved_bounds_are_those_of_the_published_certificates():
    tightest = {}
    for path in (ROOT / "results" / "published").rglob("certificates/**/*.json"):
        certificate = json.loads(path.read_text())
        assumptions, goal = certificate["assumptions"], certificate["goal"]
        states = {b["name"]: (Fraction(b["mass2"]), b["spin"]) for b in assumptions["bound_states"]}
        ((term, weight),) = goal["terms"].items()
        assert (weight, assumptions["held"]) == ("1", [])
        sign = 1 if goal["sense"] == "max" else -1
        subject = states.get(term.strip("|")[2:]) or observable_named(term)
        key = frozenset(states.values()), sign, subject
        tightest[key] = min(sign * float(certificate["bound"]), tightest.get(key, 1e9))
    assert {(b.states, b.sign, b.subject): b.sign * b.value for b in PROVED_BOUNDS} == tightest


def objections(particles, goal, hold=(), order=None, **values):
    record = solved(problem(4, 3, 12, 12, 12), "max g0")
    relation = {"relation": fractional(order, [10], [3])} if order else {}
    made_up = {"problem": problem(4, 3, 12, 12, 12, particles, **relation)}
    made_up["question"] = question(goal, hold)
    values = by_quantity({"g0": 0.0, "g2": 0.1} | values)
    return [one.flag for one in known.objections(replace(record, values=values, **made_up))]


def test_a_proved_bound_is_matched_by_masses_and_spins_whatever_the_names_and_the_goal():
    self_coupled, past = (scalar(1, "pi"),), [flags.PAST_BOUND]
    assert objections(self_coupled, {"g0": 1.0}, g_pi=50.8**2) == past
    assert objections(self_coupled, {"g0": 1.0}, g_pi=50.6**2) == []
    assert objections((scalar("1.01", "pi"),), {"g_pi": 1.0}, g_pi=60**2) == []
    assert objections((), {"g0 + 8 g2": 1.0}, g2=0.97) == past
    # A state that does not couple is no state. One that does lifts the bound.
    assert objections(self_coupled, {"g0": 1.0}, g0=2.67, g_pi=0.0) == past
    assert objections(self_coupled, {"g0": 1.0}, g0=2.67, g_pi=1.0) == []
    # An amplitude with the tensor glueball alone is one of those that have all three.
    tensor = (Particle("T", Fraction("2.064969"), 2),)
    assert objections(tensor, {"g_T": 1.0}, g_T=124**2) == past
    assert objections(tensor, {"g_T": 1.0}, g_T=100**2) == []


def test_a_gap_is_wide_only_for_the_question_that_was_proved():
    assert objections((), {"g0": -1.0}, g0=-6.0) == [flags.WIDE_GAP]
    assert objections((), {"g0": -1.0}, g0=-7.0) == []
    # Bounded amplitudes come close to the proved bound, so the order of subtraction is no excuse.
    assert objections((), {"g0": -1.0}, order=Fraction(1, 4), g0=-6.0) == [flags.WIDE_GAP]
    assert objections((), {"g0": -1.0}, [({"g2": 1.0}, 0.1)], g0=-1.0) == []
    assert objections((), {"g0": -1.0, "g2": 9.0}, g0=-1.0) == []


def test_a_gap_to_a_sound_outer_bound_can_be_too_wide():
    table = estimates([15, 45, 15], [found(47), found(47), found(47, loose=True)])
    assert table["audit"].tolist() == ["wide gap", "ok", "ok"]
    assert "68% inside" in table["reason"][0]  # 1 - 15/47


def test_an_overshoot_is_flagged_without_an_outer_bound_of_its_own(tmp_path):
    sizes = "truncation: {lmax: 24, kmax: 28, smax: 32, ns: 200, nlin: 200}"
    (row,) = table_of(tmp_path, sizes, TIED, "bounds: [max g0]")
    assert float(row["value"]) == pytest.approx(2.665618, abs=1e-6)
    assert row["audit"] == "past outer bound" and "2.663644" in row["reason"]
    assert "collocate_to: auto and smax: 72" in row["advice"]


def test_a_solution_that_an_earlier_release_called_ok_warns_if_it_is_past_a_proof(tmp_path):
    case = problem(8, 8, 12, 40, 40, relation=TwiceSubtracted("tied"), t_window=Fraction(2))
    record = solved(case, "max g0")
    write_record(tmp_path / "old.h5", replace(record, audit={"audit": "ok"}))
    with pytest.warns(dispboot.ReliabilityWarning, match="past outer bound"):
        assert dispboot.open_solution(tmp_path / "old.h5").audit == "past outer bound"


def test_a_steady_overshoot_is_not_settled_and_its_advice_settles_it(tmp_path):
    """The settled value, 2.6613, is that of Paulos et al., arXiv:1708.06765."""
    sizes = "truncation: {lmax: [12, 16], kmax: [12, 20], smax: 24, ns: 80, nlin: 100}"
    largest = table_of(tmp_path, sizes, TIED, "bounds: [max g0]")[-1]
    assert float(largest["value"]) == pytest.approx(2.668075, abs=1e-6)
    assert (largest["audit"], largest["verdict"]) == ("past outer bound", "drifting")
    assert "collocate_to: auto" in largest["advice"]
    steps = "{lmax: 12, kmax: 12, smax: 48, ns: 50, nlin: 40}, "
    steps += "{lmax: 16, kmax: 20, smax: 72, ns: 80, nlin: 60}"
    mended = table_of(tmp_path, f"truncation: [{steps}]", AUTO, "bounds: [max g0]")[-1]
    assert (mended["audit"], mended["verdict"], mended["collocate_to"]) == ("ok", "settled", "24.0")
    assert float(mended["value"]) == pytest.approx(2.6613, rel=5e-4)


def test_the_cubic_coupling_at_one_small_smax_is_not_settled(tmp_path):
    sizes = "truncation: {lmax: [12, 16], kmax: [28, 34], smax: 8, ns: 80, nlin: 150}"
    table = table_of(tmp_path, sizes, "dispersion: {subtraction: tied, t_window: 1}", CUBIC)
    assert float(table[-1]["value"]) == pytest.approx(54.09, abs=0.01)
    assert {(row["audit"], row["verdict"]) for row in table} == {("past outer bound", "drifting")}


def test_collapsed_glueballs_are_flagged_and_foreseen(tmp_path):
    keys = SMALL, TIED, GLUEBALLS, "bounds: [max g_H]"
    (row,) = table_of(tmp_path, *keys)
    assert float(row["value"]) == pytest.approx(5.98, abs=0.01)
    assert {"beyond reach", "few waves", "wide gap"} <= set(flags.flags_in(row["audit"]))
    assert "collocate_to: auto" in row["advice"] and "lmax and kmax, to 24" in row["advice"]
    assert warning_lines([study_of(*keys)])[0].startswith("warning: a: beyond reach")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "right", "at_first"),
    [(f"{GLUEBALLS}, bounds: [max g_H]", 122, "ok"), (TWO_STATES, 46.5, "loose tail")],
)
def test_the_advice_on_a_collapse_leads_to_the_right_answer(tmp_path, keys, right, at_first):
    sizes = SMALL.replace("lmax: 16, kmax: 20", "lmax: 24, kmax: 24")
    (row,) = table_of(tmp_path, sizes, AUTO, keys)
    assert float(row["value"]) == pytest.approx(right, rel=0.02)
    assert row["audit"] == at_first and ("raise nlin" in row["advice"]) == (at_first != "ok")
    (row,) = table_of(tmp_path, sizes.replace("nlin: 150", "nlin: 300"), AUTO, keys)
    assert (row["audit"], float(row["value"])) == ("ok", pytest.approx(right, rel=0.02))


@pytest.mark.runs
def test_a_collapse_far_inside_its_outer_bound_is_foreseen_flagged_and_advised(tmp_path):
    write_config(tmp_path / "a.yaml", {"a": f"{SMALL}, {TIED}, {TWO_STATES}, dual: {{nt: 5}}"})
    planned = run(*DISPBOOT, "plan", "a.yaml", cwd=tmp_path).stdout
    assert "beyond reach" in planned and "collocate_to: auto" in planned
    assert not (tmp_path / "results").exists()
    said = run(*DISPBOOT, "run", "a.yaml", cwd=tmp_path).stdout
    assert said.startswith("warning: a: beyond reach") and "(flagged)" in said
    (row,) = rows(tmp_path / "results" / "a" / "bounds.csv")
    assert float(row["value"]) == pytest.approx(15.2, abs=0.1) and float(row["dual_gap"]) > 0.6
    assert "wide gap" in row["audit"] and "collocate_to: auto" in row["advice"]


def test_spin_4_is_flagged_without_a_lighter_spin_2(tmp_path):
    keys = SMALL, TIED, "particles: {b: {mass2: 3, spin: 4}}", "bounds: [max g_b]"
    (row,) = table_of(tmp_path, *keys)
    assert float(row["value"]) == pytest.approx(0.383, abs=0.001)
    assert "forbidden spin" in row["audit"] and "lighter state of spin 2" in row["advice"]
    assert "forbidden spin" in warning_lines([study_of(*keys)])[-1]
    tower = Particle("a", Fraction(2), 2), Particle("b", Fraction(3), 4)
    assert not problem(8, 8, 12, 40, 40, particles=tower).theory.forbidden


@pytest.mark.parametrize(
    "sizes",
    [
        "truncation: {lmax: 4, kmax: 4, smax: 8, ns: 16, nlin: 16}",
        "method: rho, truncation: {nmax: 3, lmax: 4, ns: 20}",
        "method: dual",
    ],
)
def test_a_state_below_mass_1_is_foreseen_and_flagged_in_every_method(tmp_path, sizes):
    keys = sizes, "particles: {b: {mass2: 0.5}}", "bounds: [max g_b]"
    assert "light state: a bound state has a mass below 1" in warning_lines([study_of(*keys)])[0]
    if "dual" not in sizes:
        (row,) = table_of(tmp_path, *keys)
        assert "light state" in row["audit"] and "use a mass of 1 or more" in row["advice"]


def test_the_advice_on_a_high_smin_names_it_and_nothing_else(tmp_path):
    keys = SMALL, TIED.replace("}", ", smin: 6}"), "bounds: [max g0]"
    (row,) = table_of(tmp_path, *keys)
    assert float(row["value"]) == pytest.approx(25707, rel=1e-3)
    assert "leave out smin" in row["advice"] and "collocate_to" not in row["advice"]
    assert "smin is no cutoff" in warning_lines([study_of(*keys)])[0]
    assert not any("collocate_to" in line for line in flags.explanations([row["audit"]]))


@pytest.mark.parametrize(
    ("changes", "foreseen"),
    [
        ({"smax": 32}, []),
        ({"smax": 32, "t_window": Fraction("3.999")}, ["beyond reach"]),
        ({}, ["beyond reach"]),
        ({"collocate_to": Fraction(24)}, []),
        ({"collocate_to": Fraction(64)}, ["beyond reach"]),
        ({"collocate_to": Fraction(24), "smax": 1000}, ["few waves"]),
        ({"relation": TwiceSubtracted("free"), "lmax": 66}, []),
        ({"relation": TwiceSubtracted("free"), "lmax": 16}, ["beyond reach"]),
        ({"relation": TwiceSubtracted("free"), "particles": (scalar(1),)}, ["beyond reach"]),
        ({"relation": TwiceSubtracted("free"), "particles": (scalar(3),)}, []),
    ],
)
def test_a_collapse_is_foreseen_from_the_settings(changes, foreseen):
    settings = {"lmax": 24, "kmax": 28, "smax": 72, "ns": 140, "nlin": 140}
    settings |= {"relation": TwiceSubtracted("tied"), "t_window": Fraction(2)}
    assert known.truncation_flags(problem(**settings | changes)) == foreseen


@pytest.mark.parametrize(
    ("lmax", "end", "foreseen"), [(28, 16, []), (36, 14, []), (36, 16, ["beyond reach"])]
)
def test_more_waves_bring_the_collapse_beside_a_pole_nearer(lmax, end, foreseen):
    settings = {"relation": TwiceSubtracted("tied"), "t_window": Fraction("1.7")}
    state = Particle("b", Fraction(2), 2)
    case = problem(lmax, 22, 54, 80, 176, [state], collocate_to=Fraction(end), **settings)
    assert known.truncation_flags(case) == foreseen


@pytest.mark.parametrize("name", ["tips", "masses", "glueballs", "boundary", "cubic", "regge"])
def test_the_sound_published_studies_get_no_warning(name):
    loaded = load_file(ROOT / "config" / "paper" / f"{name}.yaml")
    assert [line for line in warning_lines(loaded.studies.values()) if "note: " not in line] == []
