"""Linear combinations as people type them."""

import random
import re
from fractions import Fraction

import pytest

from dispboot.config.load import load_file, load_mapping
from dispboot.config.overlay import read_curve
from dispboot.config.questions import Vocabulary
from dispboot.config.resolved import resolved_text
from dispboot.errors import ConfigError, Refusal
from dispboot.physics.goals import by_name, names_of
from dispboot.physics.theory import Particle, Theory

KNOWN = ["g0", "g2", "g3", "g_H", "g_h", "g_0++", "g_K*", "g_é'"]
THEORY = Theory(tuple(Particle(name[2:], Fraction(1)) for name in KNOWN[3:]))
SIZES = {"lmax": 4, "kmax": 4, "smax": 12, "ns": 16, "nlin": 16}


def goal(text):
    return Vocabulary([THEORY]).goal(text)


def loaded(**keys):
    own = {"truncation": SIZES, "particles": {"H": {"mass2": 3}}, "bounds": "max g0"}
    return load_mapping({"studies": {"a": own | keys}}).studies["a"]


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        ("max g0 + 8 g2", None),
        ("min g3 - 1/2*g2", None),
        ("max -g0 + 0.008 g2 - 1e-9 g3", None),
        ("max g_0++^2 + 1/3*g_K*^2 - g_é'^2", None),
        ("MAX(G0+8G2)", "max g0 + 8 g2"),
        ("minimise g0 − .5·g_2", "min g0 - 0.5 g2"),
        ("max 2(g0 - g2/4)", "max 2 g0 - 1/2*g2"),
        ("max 1/2 g2 + g0*10^-3", "max 1/2*g2 + 1/1000*g0"),
        ("max g_0++^2+g_K***2", "max g_0++^2 + g_K*^2"),
        ("max |g_H|^2 - g_h² + g_H^{2}", "max 2 g_H^2 - g_h^2"),
        ("max g_H**2", "max g_H^2"),
        ("max |g_H|", "max g_H"),
        ("max g2 + g0 - g2", "max g0"),
    ],
)
def test_a_goal_as_the_tables_write_it(typed, written):
    assert str(goal(typed)) == (written or typed)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "not linear: it multiplies") for text in ("g0*g2", "g0 g2", "g2(g0 + g3)")),
        *((text, "not linear: it divides") for text in ("g0/g2", "1/g0")),
        *((text, "not linear: it has a power") for text in ("g0^2", "g0²", "(g0+g2)**2", "2^g0")),
        *((text, r"not linear: .* write g_H\^2") for text in ("2 g_H", "g0 + |g_H|", "g_H^4")),
        *((text, "not linear: it has an absolute") for text in ("|g0| + g2", "|g0 + g2|")),
        *((text, "exact coefficient") for text in ("sqrt(2) g2", "pi*g2", "2^(1/2) g2")),
        *((text, "no linear combination") for text in ("g0 +", "(g0+g2", "g0 8", "8 2 g2", "g0=1")),
        ("log(g2)", "not linear.* the function log"),
        ("__import__('os').mkdir('evaluated')", "the function __import__"),
        ("g0 + 1", "constant term"),
        ("g0 - g0", "depends on no observable"),
        ("g0/(1 - 1)", "divides by zero"),
        ("g0 + g7", "unknown observable 'g7'"),
        ("1e999 g0", "between 1e-12 and 1e12"),
        ("9^999 g0", "no exact coefficient"),
        ("(" * 200 + "g0 + g2" + ")" * 200, "too many brackets"),
        ("g0 + " * 200 + "g2", "longer than 500"),
    ],
)
def test_what_is_no_linear_combination_is_refused_with_the_cause(text, cause):
    with pytest.raises(Refusal) as raised:
        goal(f"max {text}")
    assert re.search(cause, raised.value.cause) and len(raised.value.cause) < 200


def random_sum(generator, values, depth=0):
    """A text, and its value by Python's own arithmetic."""
    text, total = "", 0
    for _ in range(generator.randint(1, 3)):
        name = generator.choice(KNOWN)
        part, value = name + "^2" * name.startswith("g_"), values[name]
        if depth < 2 and generator.random() < 0.3:
            inner, value = random_sum(generator, values, depth + 1)
            part = f"({inner})"
        factor = generator.choice(["3", "0.1", "2.5e-1", "7/3", "1"])
        form, sign = generator.choice(["{0} {1}", "{0}*{1}", "{1} * {0}"]), generator.choice("+-")
        text += generator.choice(["", " "]).join(["", sign, form.format(factor, part)])
        total += Fraction(sign + factor) * value
    return text, total


def test_random_combinations_keep_their_exact_values_and_get_safe_distinct_files():
    generator, stems = random.Random(0), {}
    for _ in range(300):
        values = {name: generator.randrange(10**9) for name in KNOWN}
        text, expected = random_sum(generator, values)
        if not expected:
            continue
        found = goal(f"max {text}")
        assert sum(c * values[own.name] for own, c in found.quantity.terms.items()) == expected
        assert goal(str(found)).quantity.terms == found.quantity.terms
        assert re.fullmatch(r"max_[\w-]{1,60}", found.file_stem, re.ASCII)
        assert stems.setdefault(found.file_stem.lower(), found) == found


def test_garbage_is_refused_and_never_crashes():
    generator, pieces = random.Random(0), [*KNOWN, *"+-*/^()|{}². 0129e", "**", "1e-3"]
    for _ in range(3000):
        text = "".join(generator.choices(pieces, k=generator.randint(1, 8)))
        try:
            assert set(names_of(goal(f"max {text}").quantity.terms)) <= set(KNOWN)
        except Refusal as refusal:
            assert refusal.place == ("bounds",)


def test_one_combination_has_one_name_and_the_resolved_config_gives_it_back(tmp_path):
    study = loaded(
        fix={"g3-g2/2": "1/4", "g_H^2": 9},
        bounds=["max 8*g2 + g0", "max g0 + 8 g2", "min g0+8g2"],
        boundary={"axes": ["g0+8 g2", "-g4"]},
    )
    assert list(map(str, study.goals)) == ["max g0 + 8 g2", "min g0 + 8 g2"]
    assert names_of(study.axes) == ["g0 + 8 g2", "-g4"]
    assert by_name(study.cases[0].conditions.held) == {"g3 - 1/2*g2": 0.25, "g_H^2": 9}
    (tmp_path / "c.yaml").write_text(resolved_text([study]))
    again = load_file(tmp_path / "c.yaml").studies["a"]
    assert (again.goals, again.axes) == (study.goals, study.axes)
    assert again.cases[0].conditions == study.cases[0].conditions


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"fix": {"g0 + g2": 1, "g2+g0": 1}}, r"fix: g0 \+ g2 is fixed twice"),
        ({"fix": {"g_H": 2, "g_H^2": 4}}, r"fix: g_H\^2 follows from g_H"),
        ({"fix": {"g0": 1, "g2": 0, "g0 - g2": 1}}, "g0 - g2 follows from g0 and g2"),
        ({"fix": {"g_H^2": -1}}, "cannot be negative"),
        ({"fix": {"g0*g2": 1}}, r"fix: 'g0\*g2' is not linear"),
        ({"boundary": {"axes": ["g0 + g2", "2 g0 + 2 g2"]}}, "axes: .* are not independent"),
        ({"boundary": {}, "fix": {"g0 + 8 g2": 1}}, "g0 and g2 are not independent, given"),
        ({"particles": {"T": {"mass2": 1, "spin": 2}}, "bounds": "max g_T^2 + g0"}, "g0 is taken"),
    ],
)
def test_a_study_that_asks_nothing_definite_is_refused(keys, cause):
    with pytest.raises(ConfigError, match=cause):
        loaded(**keys)


@pytest.mark.parametrize("header", ["g_H^2,'-g0 + 8 g2", "# $g_H^2$, -g_0+8*g_2"])
def test_an_overlay_names_combinations(tmp_path, header):
    (path := tmp_path / "curve.csv").write_text(f"{header}\n1,2\n")
    assert read_curve(path, ("-g0 + 8 g2", "g_H^2")).rows.tolist() == [[2, 1]]
    with pytest.raises(ConfigError):
        read_curve(path, ("-g0 + 8 g2", "g_H"))
