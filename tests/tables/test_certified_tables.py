"""What the tables and the folder of certificates make of proofs that hold, fail or are missing."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
from commands import rows
from functionals import outer

from dispboot.audit.findings import Finding, write_findings
from dispboot.audit.proofs import proved, write_certificates
from dispboot.config.load import load_mapping
from dispboot.errors import ConfigError
from dispboot.methods import outer_of
from dispboot.methods.problem import Side
from dispboot.physics.goals import Goal, by_quantity
from dispboot.physics.observables import G0, G2, Coupling
from dispboot.physics.questions import Conditions, Question
from dispboot.report.page import report_html
from dispboot.report.sentences import sweep_lines
from dispboot.solving.shares import Answer, Share
from dispboot.tables.outer import Region, beside_bound
from dispboot.tables.study import write_boundary, write_bounds
from dispboot.verifier.certificate import parse
from dispboot.verifier.proof import prove

REGION = "no enclosure was found for spin 40 at s from 5 to 6"


def study_of(**keys):
    entry = {"method": "dual", "certify": True, **keys}
    return load_mapping({"studies": {"a": entry}}).studies["a"]


def checked(limit, file="max_g0", **maximise):
    functional = f"functionals/{file}.h5"
    return Finding("optimal", "", by_quantity(maximise), limit, 0, 0, True, functional=functional)


def certified(finding, limit):
    return replace(finding, certificate={"bound": limit}, proved=limit)


def tabulated(folder, write, study, pairs):
    """Each pair is an evaluation and its proof, which is None if its job did not finish."""
    answers = []
    for index, (evaluation, proof) in enumerate(pairs):
        checks = [folder / f"{index}.json", folder / f"{index}.proof.json"]
        write_findings(checks[0], [evaluation])
        if proof:
            write_findings(checks[1], [proof])
        asked = study.goals[index] if study.goals else Share(study.axes, 0, range(1), True)
        answers.append(Answer(asked, folder / "functionals", checks))
    write(study, {Side.OUTER: [answers]}, folder / "table.csv")
    return rows(folder / "table.csv")


def test_a_row_is_certified_only_with_its_certificates_own_bound(tmp_path):
    found = [checked(2.6), checked(7.4), checked(1.0)]
    proofs = [certified(found[0], "2.600300"), replace(found[1], unproved=REGION), None]
    study = study_of(bounds="max g0, min g0, max g2")
    table = tabulated(tmp_path, write_bounds, study, list(zip(found, proofs, strict=True)))
    assert [(row["value"], row["rigour"], row["certificate"], row["reason"]) for row in table] == [
        ("2.6003", "certified", "certificates/max_g0.json", ""),
        ("-7.400001", "checked", "", f"not certified: {REGION}"),
        ("1.0", "checked", "", "not certified: its job did not finish; see the logs"),
    ]
    files = {study.name: [(tmp_path / "table.csv").rename(tmp_path / "bounds.csv")]}
    page = report_html([study], files, tmp_path)
    assert (page.count(">proved</small>"), page.count(">not proved</small>")) == (1, 2)
    assert "“checked” means" in page and "“certified” means" in page and REGION in page


def test_an_estimate_is_compared_with_the_certified_bound():
    estimate = {"status": "optimal", "audit": "ok", "reason": "", "value": 2.0}
    row = beside_bound(estimate, Goal("max", G0), certified(checked(2.4), "2.5"))
    assert (row["dual"], row["rigour"], row["dual_gap"]) == (2.5, "certified", pytest.approx(0.2))


def test_a_corner_is_certified_only_if_both_its_edges_are(tmp_path):
    box = [checked(2, g0=1), checked(6, g0=-1), checked(1, g2=1), checked(0, g2=-1)]
    proofs = [certified(side, str(side.limit + 0.5)) for side in box]
    proofs[0] = replace(box[0], unproved=REGION)
    pairs = list(zip(box, proofs, strict=True))
    table = tabulated(tmp_path, write_boundary, study_of(boundary={"angles": 4}), pairs)
    assert {(row["g0"], row["rigour"], REGION in row["reason"]) for row in table} == {
        ("2.0", "checked", True),
        ("-6.5", "certified", False),
    }
    assert "4 corners, 2 checked and 2 certified" in sweep_lines(tmp_path / "table.csv")[0]
    point = {"status": "optimal", "audit": "ok", "reason": "", "g0": 0, "g2": 0.5}
    assert Region((G0, G2), proofs).beside(point)["rigour"] == "checked"
    proofs[0] = certified(box[0], "2.5")
    assert Region((G0, G2), proofs).beside(point)["rigour"] == "certified"


@pytest.mark.parametrize(("masses", "top"), [([1], ["2.7"]), ([1, 2], [])])
def test_the_tightest_truncation_is_at_the_top_unless_the_masses_differ(masses, top, tmp_path):
    limits = {"t4": "2.8", "t5": "2.7", "t6": "2.75"}
    findings = [certified(checked(2, f"{case}/max_g0"), own) for case, own in limits.items()]
    findings.append(replace(checked(2, "t7/max_g0"), unproved=REGION))
    write_findings(tmp_path / "proof.json", findings)
    study = study_of(bounds="max g0", particles={"b": {"mass2": masses}})
    write_certificates(study, [tmp_path / "proof.json"], folder := tmp_path / "certificates")
    assert {file.parent.name for file in folder.glob("*/max_g0.json")} == set(limits)
    assert [json.loads(file.read_text())["bound"] for file in folder.glob("*.json")] == top


def test_certify_needs_an_outer_bound():
    truncation = {"lmax": 4, "kmax": 4, "smax": 12, "ns": 20, "nlin": 20}
    with pytest.raises(ConfigError, match=r"certify.*add dual: true"):
        study_of(method="dispersion", truncation=truncation, bounds="max g0")
    with pytest.raises(ConfigError, match=r"certify.*true or false"):
        study_of(certify="proved", bounds="max g0")


def test_held_values_are_exact():
    study = study_of(bounds="max g2", particles={"b": {"mass": 1}}, fix={"g0": 0.1, "g_b": "1/3"})
    held = {own: own.as_solved(value) for own, value in study.cases[0].conditions.fixed.items()}
    assert held == {G0: Fraction(1, 10), Coupling("b"): Fraction(1, 9)}


def searched(maximise):
    method, weights = outer_of(outer(3, 4)), by_quantity(maximise)
    functional = method.search(Question(weights))
    limit = method.evaluate(functional).limit
    certificate = method.certificate(functional, limit, Conditions())
    return Finding("optimal", "", weights, limit), certificate


@pytest.mark.runs
@pytest.mark.parametrize("maximise", [{"g0": 0.6, "g2": -0.8}, {"-3 g0 + 1/3*g2": -0.25}])
def test_a_direction_and_a_combination_are_proved_just_outside_their_evaluation(maximise):
    finding = proved(*searched(maximise))
    assert finding.limit < finding.exact_limit < finding.limit * 1.001
    assert prove(parse(finding.certificate)) > 0


def test_an_evaluation_that_is_too_small_gets_no_certificate():
    finding, certificate = searched({"g0": 1.0})
    failed = proved(replace(finding, limit=finding.limit / 2), certificate)
    assert not failed.certificate and failed.exact_limit == Fraction(finding.limit / 2)
    assert "the largest part is spin 0 at s from" in failed.unproved
