"""Certificates of a higher Taylor coefficient, of M at a point, and with an inequality."""

import copy
import json
from fractions import Fraction

import pytest
from commands import STORED
from functionals import outer

from dispboot.methods import outer_of
from dispboot.physics.bands import Confinement, Cutoff
from dispboot.physics.goals import Goal
from dispboot.physics.observables import Length
from dispboot.physics.questions import Conditions, Limit, Resonance
from dispboot.verifier.certificate import Unproved, parse
from dispboot.verifier.proof import prove
from dispboot.verifier.statement import statement

# It has a scalar of mass squared 5/2, and bounds M(3, 0.5) + 100 g(0, 2) for M(2, 0.5) <= 100.
DATA = json.loads((STORED / "version-2" / "certificate.json").read_text())


def test_the_stored_certificate_proves_its_bound_and_says_what_its_terms_are():
    assert 0 < prove(parse(DATA)) < Fraction(DATA["bound"]) / 1000
    text = statement(parse(DATA))
    assert (
        "  - M(2, 0.5) <= 100\n" in text and "g(m, n) (2 x)^m" in text and "all its poles" in text
    )


def turned_round(data):
    data["assumptions"]["held"][0]["relation"] = ">="


def at_another_point(data):
    data["goal"]["terms"]["M(3, 0.6)"] = data["goal"]["terms"].pop("M(3, 0.5)")


def of_another_degree(data):
    data["goal"]["terms"]["g(3, 0)"] = data["goal"]["terms"].pop("g(0, 2)")


def without_32_pi(data):
    next(node for node in data["nodes"] if "times_32pi" in node).pop("times_32pi")


def with_the_pole_above_the_point(data):
    """The pole then raises M(3, 0.5) without limit."""
    data["assumptions"]["bound_states"][0]["mass2"] = "3.001"


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (turned_round, "wrong sign"),
        (at_another_point, "residues"),
        (of_another_degree, "residues"),
        (without_32_pi, "residues"),
        (with_the_pole_above_the_point, "pole of b"),
    ],
)
def test_a_changed_claim_is_not_proved(change, fault):
    change(data := copy.deepcopy(DATA))
    with pytest.raises(Unproved, match=fault):
        prove(parse(data))


def test_a_point_may_be_named_in_any_channel():
    data = copy.deepcopy(DATA)
    data["goal"]["terms"]["M(1/2, 1/2)"] = data["goal"]["terms"].pop("M(3, 0.5)")
    assert prove(parse(data)) > 0


@pytest.mark.parametrize(
    ("goal", "conditions", "lack"),
    [
        ("min length(0)", Conditions(), "length(0)"),
        ("max g0", Conditions({Length(2): Fraction(1, 100)}), "length(2)"),
        ("max g0", Conditions(confinement=Confinement(Cutoff(Fraction(8), Fraction(1)))), "cutoff"),
        ("max g0", Conditions(limits=(Limit(Length(0), -1, Fraction(1)),)), ""),
        ("max g0", Conditions(resonances=(Resonance(0, Fraction(3), Fraction(1)),)), ""),
    ],
)
def test_a_bound_has_a_certificate_unless_it_uses_what_the_verifier_lacks(goal, conditions, lack):
    method = outer_of(outer(2, 3))
    functional = method.search(conditions.asking(Goal.named(goal).weights), None)
    found = method.lack_of_certificate(functional)
    assert lack in found and bool(found) == bool(lack)
    assert lack or method.certificate(functional, 3, conditions)["assumptions"]["held"] == []
