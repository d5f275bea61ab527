"""`method: dual` and `dual:` in a config."""

from fractions import Fraction

import pytest
import yaml

from dispboot.config.load import load_file, load_mapping
from dispboot.config.resolved import resolved_entries, resolved_text
from dispboot.errors import ConfigError
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.problem import Side
from dispboot.physics.theory import Particle, Theory

OUTER = "method: dual"
PRIMAL = "truncation: {lmax: 8, kmax: 8, smax: 32, ns: 100, nlin: 40}"
DEFAULT = DualProblem(**DualProblem.default_sizes)


def study(*keys):
    entry = yaml.load(f"{{{', '.join(['bounds: max g0', *keys])}}}", yaml.BaseLoader)
    return load_mapping({"studies": {"a": entry}}).studies["a"]


def test_the_truncation_is_optional_and_lists_make_a_grid():
    alone = study(OUTER)
    assert [case.problem for case in alone.cases] == [DEFAULT]
    assert (alone.side, alone.sides) == (Side.OUTER, {Side.OUTER: [DEFAULT]})
    assert [case.truncation for case in study(OUTER, "truncation: {nt: [4, 6]}").cases] == [
        {"nt": nt, "nmax": DEFAULT.nmax} for nt in (4, 6)
    ]


@pytest.mark.parametrize("word", ["true", "True", "yes", "{}"])
def test_dual_true_takes_the_defaults(word):
    beside = study(PRIMAL, f"dual: {word}")
    assert (beside.side, list(beside.sides)) == (Side.ESTIMATE, [Side.ESTIMATE, Side.OUTER])
    assert beside.sides[Side.OUTER] == [DEFAULT]


def test_dual_false_is_no_dual():
    assert resolved_entries([study(PRIMAL, "dual: false")]) == resolved_entries([study(PRIMAL)])


def test_an_outer_problem_keeps_only_the_particles():
    keys = ("particles: {H: {mass2: 2, spin: 2}}", "dispersion: {subtraction: [free, tied]}")
    beside = study(PRIMAL, *keys, "dual: {nt: 4, nmax: 6}")
    expected = DualProblem(nt=4, nmax=6, theory=Theory((Particle("H", Fraction(2), 2),)))
    assert beside.sides[Side.OUTER] == [expected] * 2
    assert study(OUTER, keys[0], "truncation: {nt: 4, nmax: 6}").cases[0].problem == expected


@pytest.mark.parametrize("keys", [[OUTER], [OUTER, "truncation: {nt: 4}"], [PRIMAL, "dual: true"]])
def test_a_resolved_config_names_the_sizes_and_loads_again(tmp_path, keys):
    first, path = study(*keys), tmp_path / "config.yaml"
    path.write_text(resolved_text([first]))
    assert "nt: " in path.read_text() and "nmax: " in path.read_text()
    again = load_file(path).studies["a"]
    assert (again.cases, again.sides) == (first.cases, first.sides)
    assert resolved_entries([again]) == resolved_entries([first])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["method: rho"], "truncation: this key is missing"),
        (["truncation: {kmax: 8, smax: 32, ns: 99, nlin: 40}"], "truncation.lmax: this key is"),
        ([PRIMAL.replace("}", ", nt: 4}")], "truncation.nt: method dispersion has no nt"),
        (["method: rho", "truncation: {lmax: 4, ns: 9, nmax: 41}"], "truncation.nmax: the limit"),
        ([OUTER, PRIMAL], "truncation.lmax: method dual has no lmax"),
        ([OUTER, "truncation: {nt: [4, 1000]}"], "truncation.nt: nt must be from"),
        ([OUTER, "dual: true"], "dual: method dual gives outer bounds already"),
        ([OUTER, "analyse: regge"], "analyse: method dual finds no amplitudes"),
        ([OUTER, "analysis: {spins: 2}"], "analysis: method dual finds no amplitudes"),
        ([OUTER, "refine: 0.01"], "refine: method dual refines its own"),
        ([OUTER, "precision: {nodes: 50}"], "precision.nodes: method dual picks its own"),
        ([OUTER, "precision: {bits: 10}"], "precision.bits: 10 bits are too few"),
        ([OUTER, "dispersion: {subtraction: tied}"], "dispersion: method dual has no"),
        ([OUTER, "particles: {b: {mass: 1, spin: 2, kmax: 3}}"], "particles.b.kmax: method dual"),
        ([OUTER, "particles: {b: {mass: 1, spin: 1}}"], "particles.b.spin: the spin must be even"),
        ([OUTER, "particles: {b: {mass: 1, spin: 2}}"], "bounds: g0 is taken at t = 4/3"),
        ([PRIMAL, "dual: {nt: 1}"], "dual.nt: nt must be from"),
        ([PRIMAL, "dual: {lmax: 4}"], "dual.lmax: unknown key"),
        ([PRIMAL, "dual: 16"], "dual: write true, false, or"),
        ([PRIMAL, "dual: true", "dispersion: {order: 3, splits: 9}"], "dispersion.order: the"),
    ],
)
def test_what_cannot_be_served_is_refused_with_its_cause(keys, message):
    with pytest.raises(ConfigError) as raised:
        study(*keys)
    assert str(raised.value).startswith(f"config: studies.a.{message}")
