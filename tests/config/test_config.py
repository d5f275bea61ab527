"""Configs as people type and save them, and the one line that each mistake gets."""

import codecs
import re
import unicodedata
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from problems import problem

from dispboot.campaign.campaign import Campaign
from dispboot.config import cases
from dispboot.config.case import case_labels
from dispboot.config.load import Loaded, load_file, load_mapping
from dispboot.config.resolved import resolved_text
from dispboot.errors import ConfigError
from dispboot.methods import stored_problem
from dispboot.methods.dispersive.grids import energies
from dispboot.physics.dispersion import Split, TwiceSubtracted
from dispboot.physics.goals import Goal, names_of
from dispboot.physics.observables import G0, G2, Coupling
from dispboot.physics.theory import Particle
from dispboot.storage import write_text

CLEAN = """\
# Un état lié
studies:
  almond:
    truncation: {lmax: 8, kmax: 6, smax: 12.5, ns: 40, nlin: 1000}
    dispersion:
      subtraction: tied
      t_window: 3.999
      point: [4/3, -0.0001]
    particles:
      é: {mass: 1.1}
    fix:
      g2: 0.25
    bounds: [max g0, min g_é]
"""
CLEAN_PROBLEM = problem(
    *(8, 6, Fraction(25, 2), 40, 1000),
    grid="auto",
    relation=TwiceSubtracted("tied", (Fraction(4, 3), Fraction(-1, 10_000))),
    t_window=Fraction(3999, 1000),
    particles=(Particle("é", Fraction(121, 100)),),
)
SMALL = "{lmax: 8, kmax: 8, smax: 32, ns: 100, nlin: 40}"


def load(folder: Path, text: str | bytes) -> Loaded:
    path = folder / "my config.yaml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_file(path)


def study(*lines: str, truncation: str = SMALL, bounds: str = "[max g0]") -> str:
    """The truncation is on line 3, the bounds on line 4 and `lines` start on line 5."""
    keys = [f"truncation: {truncation}", f"bounds: {bounds}", *lines]
    return "studies:\n  a:\n" + "".join(f"    {key}\n" for key in keys)


def sized(**sizes: object) -> str:
    sizes = {"lmax": 8, "kmax": 8, "smax": 32, "ns": 100, "nlin": 40} | sizes
    return study(truncation=str({key: v for key, v in sizes.items() if v is not None}))


def relation(keys: str, *lines: str) -> str:
    return study(f"dispersion: {{{keys}}}", *lines)


def refusal(folder: Path, text: str | bytes) -> str:
    with pytest.raises(ConfigError) as raised:
        load(folder, text)
    message = str(raised.value)
    assert message.startswith(str(folder / "my config.yaml"))
    assert "\n" not in message
    return message.removeprefix(str(folder / "my config.yaml"))


FORMS = {
    "clean": CLEAN,
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16, big end first": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "a code page in a comment": "# café\n".encode("cp1252") + CLEAN.encode(),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs that indent": CLEAN.replace("  ", "\t"),
    "tabs after colons": CLEAN.replace(": ", ":\t"),
    "exponents": CLEAN.replace("-0.0001", "-1e-4").replace("1000", "1E3"),
    "fractions": CLEAN.replace("12.5", "25/2").replace("0.25", "1 / 4"),
    "quoted numbers": re.sub(r"(?<=[ \[])(-?\d[\d./]*)", r'"\1"', CLEAN),
    "a leading zero, which is not octal": CLEAN.replace("ns: 40", "ns: 040"),
    "a whole number with a point": CLEAN.replace("lmax: 8", "lmax: 8.0"),
    "capitals": CLEAN.replace("max g0", "Max G0").replace("tied", "Tied").replace("lmax", "Lmax"),
    "a hyphen in a key": CLEAN.replace("t_window", "t-window"),
    "goals in words": CLEAN.replace("max g0", "maximise g_0").replace("min g_é", "min(|g_é|)"),
    "goals without brackets": CLEAN.replace("[max g0, min g_é]", "max g0, min g_é"),
    "pasted from a PDF": CLEAN.replace("-0", "−0").replace("tied", "“tied”").replace(": ", ":\xa0"),
    "the mass squared": CLEAN.replace("mass: 1.1", "mass2: 1.21"),
    "a list of one": CLEAN.replace("kmax: 6", "kmax: [6]"),
    "an empty key": CLEAN + "    solver:\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_exact_values(tmp_path, form):
    almond = load(tmp_path, FORMS[form]).studies["almond"]
    assert [case.problem for case in almond.cases] == [CLEAN_PROBLEM]
    assert almond.goals == [Goal("max", G0), Goal("min", Coupling("é"))]
    assert almond.cases[0].conditions.held == {G2: 0.25}


def test_a_mapping_that_snakemake_has_parsed_keeps_its_decimals():
    truncation = {"lmax": 4, "kmax": 4, "smax": 12.1, "ns": 16, "nlin": 16}
    loaded = load_mapping({"studies": {"a": {"truncation": truncation, "bounds": "max g0"}}})
    assert loaded.studies["a"].cases[0].problem.smax == Fraction(121, 10)


def test_anchors_and_merges(tmp_path):
    text = study(truncation=f"&small {SMALL}")
    text += "  b: {truncation: {<<: *small, lmax: 10}, bounds: min g0}\n"
    (case,) = load(tmp_path, text).studies["b"].cases
    assert case.problem == problem(10, 8, 32, 100, 40, grid="auto")


def test_names_that_yaml_would_take_for_other_types_stay_text(tmp_path):
    text = study("particles: {N: {mass: 1}, on: {mass: 1.5}}").replace("  a:", "  2.10:")
    (case,) = load(tmp_path, text).studies["2.10"].cases
    assert names_of(case.problem.theory.observables[-2:]) == ["g_N", "g_on"]


EXAMPLE = """\
studies:
  almond:                      # results go to results/almond/ (or DIR/almond/)
    truncation: {lmax: 16, kmax: 20, smax: 32, ns: 140, nlin: 300}
    bounds: [max g0, min g0, max g2]
    boundary: {axes: [g0, g2], angles: 48}
  slice:
    truncation: {lmax: 8, kmax: 8, smax: 12, ns: 40, nlin: 40}
    dispersion: {subtraction: tied, t_window: 3.999, point: [4/3, 4/3]}
    fix: {g0: 0}
    bounds: [max g2]
    solver: sdpb               # default: embedded
  glueballs:
    truncation: {lmax: 24, kmax: 32, smax: 12, ns: 300, nlin: 600}
    dispersion: {subtraction: tied, t_window: 1, point: [2, 0]}
    particles: {G: {mass: 1, spin: 0}, H: {mass: 1.437, spin: 2}, Gstar: {mass: 1.72, spin: 0}}
    bounds: [max g_H]
    boundary: {axes: [g_H, g_G]}
  soft:
    truncation: {lmax: 24, kmax: 26, smax: 72, ns: 600, nlin: 600}
    dispersion: {order: 3/2, splits: [9, 16], kmax_above: [26, 46], grid: clustered}
    bounds: [min g0]
"""


def test_a_config_with_each_kind_of_study(tmp_path):
    almond, sliced, glueballs, soft = load(tmp_path, EXAMPLE).studies.values()
    assert almond.cases[0].problem == problem(16, 20, 32, 140, 300, grid="auto")
    assert (sliced.cases[0].conditions.held, sliced.entry.solver) == ({G0: 0}, "sdpb")
    assert glueballs.axes == (Coupling("H"), Coupling("G"))
    assert glueballs.cases[0].problem.theory.spinning == (Particle("H", Fraction("1.437") ** 2, 2),)
    assert glueballs.cases[0].problem.pole_degrees == (32,)
    assert soft.cases[0].problem.relation.splits == (
        Split(Fraction(9), Fraction(3, 8), 26),
        Split(Fraction(16), Fraction(3, 8), 46),
    )


@pytest.mark.parametrize(
    ("particles", "end", "window"),
    [
        ("{}", "24", "2"),
        ("{b: {mass: 1}}", "24", "2"),
        ("{b: {mass2: 0.8}}", "20", "1.6"),
        ("{a: {mass: 1}, b: {mass2: 2, spin: 2}, c: {mass2: 3, spin: 2}}", "14", "1.7"),
        ("{b: {mass2: 3.6, spin: 2}}", "22", "3.06"),
    ],
)
def test_auto_chooses_the_collocation_from_the_particles(tmp_path, particles, end, window):
    """The ends and the windows are regression values."""
    text = study("dispersion: {Collocate-To: AUTO}", f"particles: {particles}")
    loaded = load(tmp_path, text).studies["a"]
    (case,) = loaded.cases
    assert (case.problem.collocate_to, case.problem.t_window) == (Fraction(end), Fraction(window))
    assert case.problem.relation.subtraction == "tied"
    assert stored_problem(case.problem.to_json()) == case.problem
    assert load(tmp_path, resolved_text([loaded])).studies["a"].cases == [case]


def test_what_is_given_beside_collocate_to_is_kept(tmp_path):
    def chosen(keys):
        return load(tmp_path, study(f"dispersion: {{{keys}}}")).studies["a"].cases[0].problem

    given = chosen("collocate_to: auto, t_window: 1, subtraction: free")
    assert (given.collocate_to, given.t_window, given.relation.subtraction) == (24, 1, "free")
    assert chosen("collocate_to: 49/2") == replace(chosen(""), collocate_to=Fraction(49, 2))
    assert chosen("collocate_to: 32") == chosen("collocate_to: 100") == chosen("")


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["dispersion: {collocate_to: high}"], "give one number, or auto"),
        (["dispersion: {collocate_to: [16, 24]}"], "give one number, or auto"),
        (["dispersion: {collocate_to: 0}"], "must end above smin"),
        (["dispersion: {collocate_to: auto, order: 1, splits: [9, 16]}"], "fractional order"),
        (
            ["dispersion: {collocate_to: auto}", "particles: {b: {mass2: 0.2, spin: 2}}"],
            "too close to the spinning pole",
        ),
    ],
)
def test_a_bad_collocate_to_is_refused(tmp_path, lines, cause):
    with pytest.raises(ConfigError, match=f"collocate_to.*{cause}"):
        load(tmp_path, study(*lines))


@pytest.mark.parametrize(
    ("keys", "has_rows"),
    [("order: 1", True), ("order: 2", False), ("order: 1, grid: power", False)],
)
def test_only_the_auto_grid_has_forward_rows_below_order_2(tmp_path, keys, has_rows):
    (case,) = load(tmp_path, study(f"dispersion: {{{keys}, splits: [9, 16]}}")).studies["a"].cases
    assert case.problem.relation.forward_rows == has_rows


def test_the_window_and_the_point_suit_a_spinning_particle(tmp_path):
    """The window reaches 2/3 of the way to the pole."""
    scan = load(tmp_path, study("particles: {H: {mass2: [1.5, 3], spin: 2}}")).studies["a"]
    chosen = [(case.problem.t_window, case.problem.relation.point) for case in scan.cases]
    assert chosen == [(1, (2, 0)), (2, (2, 0))]


LISTED = f"\n      - {SMALL}\n      - {SMALL.replace('lmax: 8', 'lmax: %s')}"
NAMED = f"\n      v1.0: {SMALL}\n      v1.1: {SMALL.replace('lmax: 8', 'lmax: %s')}"
SPIN_2 = "particles: {H: {mass2: 2, spin: 2}}"
MISTAKES = [
    # The text, the line, the key within the study, and the cause.
    (sized(lmax=7), 3, "truncation.lmax", "must be even"),
    (sized(lmax=[8, 9]), 3, "truncation.lmax", "got 9"),
    (sized(lmax=[8, 8]), 3, "truncation.lmax", "8 is listed twice"),
    (sized(lmax=[]), 3, "truncation.lmax", "empty"),
    (sized(lmax=8.5), 3, "truncation.lmax", "not a whole number"),
    (sized(lmax="eight"), 3, "truncation.lmax", "'eight' is not a number"),
    (sized(lmax="8, 16"), 3, "truncation.lmax", "lists in [brackets]"),
    (sized(smax=3), 3, "truncation.smax", "above the threshold 4"),
    (sized(smax="1/0"), 3, "truncation.smax", "divides by zero"),
    (sized(smax=".inf"), 3, "truncation.smax", "not a number"),
    (sized(kmax=None), 3, "truncation.kmax", "missing"),
    (sized(kmax=-1), 3, "truncation.kmax", "at least 0; got -1"),
    (sized(nmax=4), 3, "truncation.nmax", "method dispersion has no nmax"),
    (sized(ns=3, nlin=3), 3, "truncation.ns", "ns + nlin must be above"),
    (sized(lmx=8), 3, "truncation.lmx", "unknown key; did you mean lmax?"),
    (study(truncation="{lmax:8}"), 3, "truncation.lmax:8", "a space after the colon"),
    (study(truncation=LISTED % 7), 5, "truncation.lmax", "must be even"),
    (study(truncation=LISTED % "x"), 5, "truncation.lmax", "not a number"),
    (study(truncation=NAMED % 7), 5, "truncation.v1.1.lmax", "must be even"),
    (study("boundry: {}"), 5, "boundry", "unknown key; did you mean boundary?"),
    (study("bounds: min g0"), 5, "bounds", "repeated key, first given on line 4"),
    (study("Bounds: min g0"), 5, "Bounds", "repeated key"),
    (study("Dispersion:", "  Power: 2", "  T-Window: 5"), 7, "dispersion.t_window", "got 5"),
    (study(bounds="[max g7]"), 4, "bounds", "unknown goal 'max g7'; beyond g5, write g(m, n)"),
    (study(bounds="[max x]"), 4, "bounds", "unknown goal 'max x'; use g0, g2"),
    (study(bounds="[largest g0]"), 4, "bounds", "write max or min"),
    (study("particles: {Hs: {mass: 1}}", bounds="max g_H"), 4, "bounds", "did you mean g_Hs?"),
    (study(bounds=""), 2, "", "nothing to do"),
    (study("fix: {g1: 0}"), 5, "fix", "unknown observable 'g1'"),
    (study("fix: {g2: 0,5}"), 5, "fix", "write decimals with a point"),
    (study("fix:", "  g2: 0,5"), 6, "fix.g2", "write decimals with a point"),
    (study("fix: {g2: 0, G2: 1}"), 5, "fix", "fixed twice"),
    (study("fix: {g2: 0}", "boundary: {}"), 6, "boundary.axes", "cannot also be fixed"),
    (study("boundary: {axes: [g0, g0]}"), 5, "boundary.axes", "must differ"),
    (study("boundary: {axes: [g0]}"), 5, "boundary.axes", "at least 2 entries"),
    (study("solver: mosek"), 5, "solver", "'embedded' or 'sdpb'; got 'mosek'"),
    (study("precision: {bits: 30}"), 5, "precision.bits", "it needs at least"),
    (study("compare: b"), 5, "compare", "no study 'b'"),
    (study("overlay: x.csv"), 5, "overlay", "needs a boundary"),
    (study("boundary: {}", "overlay: x.csv"), 6, "overlay", "x.csv: No such file"),
    (study("boundary: {}", "overlay: $UNSET_HERE/x.csv"), 6, "overlay", "UNSET_HERE is not set"),
    (study("dimension: 3"), 5, "dimension", "only four dimensions are served"),
    (study("Spacetime-Dim: 3"), 5, "Spacetime-Dim", "only four dimensions are served"),
    (relation("d: 5"), 5, "dispersion.d", "only four dimensions are served"),
    (relation("t_window: 4"), 5, "dispersion.t_window", "below the threshold at t = 4"),
    (relation("point: [5, 0]"), 5, "dispersion.point", "below 4"),
    (relation("power: 4"), 5, "dispersion.power", "the limit is 3; got 4"),
    # Bound states
    (study("particles: {b: {mass: 1, spin: 1}}"), 5, "particles.b.spin", "odd spin"),
    (study("particles: {b: {mass: 2}}"), 5, "particles.b", "below the threshold"),
    (study("particles: {b: {mass2: [1, 4.5]}}"), 5, "particles.b", "below the threshold"),
    (study("particles: {b: {mass: -1}}"), 5, "particles.b", "above 0"),
    (study("particles: {b: {spin: 2}}"), 5, "particles.b", "give mass or mass2"),
    (study("particles: {b: {mass: 1}, c: {mass2: 1}}"), 5, "particles.c", "same mass and spin"),
    (relation("t_window: 2", SPIN_2), 5, "dispersion.t_window", "the lightest spinning pole"),
    (study("particles: {$(id): {mass: 1}}"), 5, "particles.$(id)", "letters and digits"),
    (study("particles: {../b: {mass: 1}}"), 5, "particles.../b", "letters and digits"),
    # Fractional orders
    (relation("order: 1, splits: [16, 9]"), 5, "dispersion.splits", "rising order"),
    (relation("order: 1, splits: [9, 40]"), 5, "dispersion.splits", "and smax = 32"),
    (relation("order: 2, splits: [9]"), 5, "dispersion.splits", "below 1, but is 1"),
    (relation("r: [1], splits: [9]"), 5, "dispersion.splits", "below 1, but is 1"),
    (relation("order: 1, r: [0.1], splits: [9]"), 5, "dispersion.r", "half the order"),
    (relation("order: 0, splits: [9]"), 5, "dispersion.order", "in (0, 2]"),
    (relation("order: 5/2, splits: [9, 16]"), 5, "dispersion.order", "in (0, 2]; got 5/2"),
    (relation("order: 1"), 5, "dispersion.splits", "needs splits"),
    (
        relation("order: 1, splits: 9, kmax_above: [4, 4]"),
        5,
        "dispersion.kmax_above",
        "one a split",
    ),
    (relation("order: 1, splits: 9", SPIN_2), 6, "particles", "does not take bound states"),
    # Limits
    (sized(lmax=10**9), 3, "truncation.lmax", "the limit is 200"),
    (sized(ns="1e9"), 3, "truncation.ns", "the limit is 20000"),
    (sized(smax="1e9"), 3, "truncation.smax", "the limit is 10000"),
    (sized(smax="1e999"), 3, "truncation.smax", "out of range"),
    (sized(lmax=200, smax=10_000), 3, "truncation", "bits and the limit is 900"),
    (sized(ns=list(range(50, 1051))), 3, "truncation.ns", "the limit is 1000"),
    (study("boundary: {angles: 1e6}"), 5, "boundary.angles", "the limit is 2000"),
]


@pytest.mark.parametrize(
    ("text", "line", "key", "cause"), MISTAKES, ids=[f"{m[2]}: {m[3]}" for m in MISTAKES]
)
def test_a_mistake_gets_one_line_with_its_place_and_cause(tmp_path, text, line, key, cause):
    message = refusal(tmp_path, text)
    assert message.startswith(f", line {line}: studies.a{key and '.'}{key}: ")
    assert cause in message


def test_the_cases_of_a_scan_over_a_named_truncation_have_labels_of_their_own(tmp_path):
    def labels(masses: str) -> list[str]:
        text = study(f"particles: {{b: {{mass2: {masses}}}}}", truncation=f"{{small: {SMALL}}}")
        scan = load(tmp_path, text).studies["a"]
        return list(map(scan.label, (case.name for case in scan.cases), case_labels(scan.cases)))

    assert labels("1") == ["small"]
    assert labels("[1, 2]") == ["small, mass2_b 1", "small, mass2_b 2"]


def test_an_energy_on_a_split_is_refused(tmp_path):
    text = study("dispersion: {order: 1, splits: [%s], power: 1, smin: 5}")
    (case,) = load(tmp_path, text % "9.001").studies["a"].cases
    assert "is on the split" in refusal(tmp_path, text % energies(case.problem)[50])


def test_too_many_cases_are_refused_before_any_is_made(tmp_path, monkeypatch):
    monkeypatch.delattr(cases, "method_of")
    many = list(range(100, 200))
    message = refusal(tmp_path, sized(kmax=many, smax=many, ns=many, nlin=many))
    assert message == ", line 2: studies.a: the lists make 100000000 cases, and the limit is 500"


@pytest.mark.parametrize(
    "name",
    ["../up", "/abs", "a/b", "..", ".snakemake", "-rf", "a;b", "$(id)", "{x}", "<b>", "x" * 61],
)
def test_a_name_cannot_leave_the_results_or_reach_a_shell(tmp_path, name):
    message = refusal(tmp_path, study().replace("  a:", f"  '{name}':"))
    assert message.startswith(f", line 2: studies.{name}: a name is letters and digits")


@pytest.mark.parametrize("name", ["tables", "Logs", "report.html", "A"])
def test_a_name_cannot_be_that_of_another_folder(tmp_path, name):
    text = study() + study().replace("studies:\n  a:", f"  {name}:")
    assert refusal(tmp_path, text).endswith(f"studies.{name}: this name is taken by another folder")


ALIASES = "a0: &a0 [x, x]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 30}]\n" for i in range(8)
)
BAD_FILES = {
    ": studies: this key is missing": "",
    ", line 1: studys: unknown key; did you mean studies?": study().replace("studies", "studys"),
    ": expected keys with values here": "just words",
    ", line 4: not YAML: expected ',' or '}'": study(truncation="{lmax: 8"),
    ", line 4: tabs and spaces are mixed": study("fix: {}").replace("    bounds", "\t bounds"),
    ", line 10: unknown encoding; save it as UTF-8": CLEAN.encode("cp1252"),
    ": not a YAML text file": b"\x89HDF\r\n\x1a\n\x00\x00",
    ": larger than the limit of 1 MB": "#" * 1_000_001,
    ", line 1: studies: nested too deeply": "studies: &loop {a: *loop}",
    ", line 5: a4: nested too deeply or too large": ALIASES,
}


@pytest.mark.parametrize("start", BAD_FILES)
def test_a_file_that_is_no_config(tmp_path, start):
    assert refusal(tmp_path, BAD_FILES[start]).startswith(start)


KINDS = {
    "plain": study("fix: {g2: 1/3}", "refine: 1e-4", "precision: {bits: 200, nodes: 400}"),
    "rho": study(
        "method: rho", "particles: {b: {mass: 1}}", truncation="{lmax: 8, nmax: 4, ns: 30}"
    ),
    "fractional": relation("order: [1, 1/3], splits: [9, 16], kmax_above: [4, 6], grid: clustered"),
    "unequal powers": relation("r: [1/4, 1/3], splits: [9, 16]"),
    "order 2 without splits": relation("order: 2, subtraction: [free, tied]"),
    "particles": study("particles: {G*: {mass: 1}, H: {mass: 1.437, spin: 2, kmax: 4}}"),
    "scan": study("particles: {H: {mass2: [1.5, 2, 7/3], spin: 2}}"),
    "grid": sized(lmax=[4, 8], smax=["100/3", 32.5]),
    "listed": study(truncation=LISTED % 10),
    "named": study(truncation=NAMED % 10),
    "overlay": study("boundary: {}", "overlay: [c.csv, {file: c.csv, label: 'no: #1'}]"),
    "analyses": study("analyze: regge", "analysis: {t: [0, 1/3], spins: 2}"),
    "compare": study("compare: b")
    + f"  b: {{truncation: {SMALL}, bounds: min g0, compare: c}}\n"
    + f"  c: {{truncation: {SMALL}, bounds: min g0}}\n",
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_resolved_config_loads_to_the_same_study(tmp_path, kind):
    folder = tmp_path / "Zoë’s runs – 2"
    folder.mkdir()
    (folder / "c.csv").write_text("g0,g2\n1,2\n")
    campaign = Campaign(load(folder, KINDS[kind]), tmp_path)
    write_text(tmp_path / "config.yaml", resolved_text(campaign.compared("a")))

    first, again = campaign.studies["a"], load_file(tmp_path / "config.yaml").studies["a"]
    for part in ("cases", "goals", "axes", "analysis_settings"):
        assert getattr(again, part) == getattr(first, part)
    for key in ("overlay", "compare", "analyse", "solver", "refine"):
        assert again.entry.model_dump()[key] == first.entry.model_dump()[key]
