"""The keys of inner bounds: who gets one, and what is refused before any work."""

import pytest
import yaml

from dispboot.campaign.foresight import warning_lines
from dispboot.config.load import load_mapping
from dispboot.config.resolved import resolved_text
from dispboot.errors import DispbootError
from dispboot.methods.problem import Side

SIZED = "truncation: {lmax: 4, kmax: 4, smax: 12, ns: 16, nlin: 16}"
SPINNING, LIGHT = "particles: {h: {mass2: 3, spin: 2}}", "particles: {b: {mass: [0.9, 1.5]}}"


def study_of(keys):
    return load_mapping({"studies": {"s": yaml.safe_load(f"{{bounds: max g0, {keys}}}")}}).studies[
        "s"
    ]


@pytest.mark.parametrize(
    ("keys", "sizes"),
    [
        (SIZED, []),
        (f"{SIZED}, inner: true", [20]),
        (f"{SIZED}, inner: {{nmax: 30}}", [30]),
        ("inner: false", []),
        ("inner: {nmax: 30}", [30]),
        ("accuracy: 1%", [16, 24, 32, 42, 54, 68, 84]),
        ("method: inner", [16, 24, 32, 42, 54, 68, 84]),
        ("method: inner, truncation: {nmax: [8, 12]}", [8, 12]),
        (SPINNING, []),
    ],
)
def test_a_study_has_these_inner_bounds_and_so_has_its_resolved_config(keys, sizes):
    study = study_of(keys)
    again = load_mapping(yaml.safe_load(resolved_text([study]))).studies["s"]
    for own in (study, again):
        assert [problem.nmax for problem in own.problems(Side.INNER)] == sizes
    assert list(again.sides) == list(study.sides)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (f"{SPINNING}, inner: true", "s.inner: there is no inner bound, since h has spin"),
        (f"{SPINNING}, method: inner", "s.particles: there is no inner bound, since h has spin"),
        (f"{LIGHT}, {SIZED}, inner: true", "no inner bound, since b has a mass below 1"),
        ("inner: {nmax: 3}", "s.inner.nmax: give 4 to 100; got 3"),
        ("method: inner, truncation: {nmax: 101}", "truncation.nmax: give 4 to 100"),
        ("method: inner, truncation: {nmax: 8, lmax: 8}", "method inner has no lmax"),
        ("inner: maybe", "write true, false"),
        ("method: inner, inner: true", "gives inner bounds already"),
        ("method: dual, inner: true", "use method: inner, with dual: true"),
        ("method: inner, refine: 1e-3", "refines its own samples"),
        ("method: inner, precision: {bits: 200}", "double precision"),
        ("method: inner, dual: false, solver: sdpb", "has its own solver"),
        ("method: inner, dispersion: {order: 1}", "no dispersion relation"),
    ],
)
def test_it_is_refused_with_its_cause(keys, cause):
    with pytest.raises(DispbootError, match=cause):
        study_of(keys)


def test_a_ladder_that_cannot_have_its_inner_bound_says_so_unless_none_was_wanted():
    (note,) = warning_lines([study_of(SPINNING)])
    assert note.startswith("note: s: there is no inner bound, since h has spin")
    assert not warning_lines([study_of(f"{SPINNING}, inner: false"), study_of("dual: true")])
