"""Exported files, run where dispboot cannot be imported, against `Amplitude`."""

import ast
import json
import re
import runpy
import shutil
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from commands import STORED, run
from flavoured_solutions import FLAVOURS, through_the_rho
from flavoured_solutions import solution as flavoured
from problems import answered, question
from stored_solutions import PROBLEMS, SCALAR, extreme, infeasible, small, stored

from dispboot import open_solution
from dispboot.cli import main
from dispboot.export.languages import LANGUAGES
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.theory import Particle, Theory

pytestmark = pytest.mark.filterwarnings("ignore::dispboot.ReliabilityWarning")

STATES = (Particle("b", Fraction(2), 2), replace(SCALAR, name="a"))
SPINNING = {"t_window": Fraction(4, 3), "particles": STATES}
FURTHER = {
    "projected": small(smax=20, collocate_to=Fraction(10)),
    "projected tied": small(smax=20, collocate_to=Fraction(10), relation=TwiceSubtracted("tied")),
    "spinning free": small(ns=60, nlin=60, **SPINNING),
    "spinning softened": small(
        ns=60,
        nlin=60,
        relation=TwiceSubtracted("tied"),
        ansatz="finite_scattering_lengths",
        **SPINNING,
    ),
}
EARLIER = sorted(
    path.relative_to(STORED).as_posix()
    for pattern in ("**/solutions/m*.h5", "**/boundary/1-1/1.h5", "*/*solution.h5")
    for path in STORED.glob(pattern)
)
INNER = STORED / "version-2" / "inner-solution.h5"
# It prints the value of each call, given as a function's name, Re x, Im x and further arguments.
CALLER = """
import json, runpy, sys
sys.modules["dispboot"] = sys.modules["scipy"] = None
functions = runpy.run_path(sys.argv[1])
values = [
    complex(functions[name](complex(x, y) if y else x, *z))
    for name, x, y, z in json.load(sys.stdin)
]
print(json.dumps([[value.real, value.imag] for value in values]))
"""
HOSTILE = "*) Quit[] (*) \"\\:002a) '''\nraise SystemExit(3)\r# coding: utf-7 \u2028\x0c σ <<1>>\\"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solution_of(kind: str) -> Path:
    if kind in EARLIER:
        return STORED / kind
    if kind == "flavours":
        return stored(flavoured(), Path("solution.h5"))
    if kind == "peak":
        return stored(through_the_rho(), Path("solution.h5"))
    if kind in PROBLEMS:
        return stored(extreme(kind), Path("solution.h5"))
    asked = question({"g_b": 1.0} if FURTHER[kind].theory.particles else {"g0": 1.0})
    return stored(answered(FURTHER[kind], asked), Path("solution.h5"))


def exported(solution: Path, to: str = "python") -> Path:
    output = Path(f"exported.{LANGUAGES[to].suffix}")
    assert main(["export", str(solution), "--to", to, "--output", str(output)]) == 0
    return output


def called(file: Path, name: str, *arguments, options: tuple[str, ...] = ()) -> np.ndarray:
    calls = [[name, x.real, x.imag, further] for x, *further in zip(*arguments, strict=True)]
    command = [sys.executable, "-I", *options, "-c", CALLER, file]
    done = run(*command, cwd=Path(), input=json.dumps(calls))
    return np.array([complex(*pair) for pair in json.loads(done.stdout)])


def seeded_points(amplitude) -> tuple[list[complex], list[float]]:
    """Points all over the plane, on and between the cuts, and round ones, where formulas break."""
    draw, count = np.random.default_rng(0), 12
    reach, (low, high) = min(amplitude.s_max, 1e4), amplitude.t_range
    plane = reach ** draw.uniform(0, 1, count) * np.exp(2j * np.pi * draw.uniform(0, 1, count))
    near = 4 + 10 ** draw.uniform(-6, 0, 4)
    s = [*plane, *draw.uniform(-1, 1, count) * min(reach, 40), *near, 5.5 - 1e-9j, 7, 8, 10, 1.5]
    t = [*draw.uniform(max(low, -10), high, len(s) - 4), 0, 1.25, -1, 0]
    return [*map(complex, s), 4 / 3 + 0j], [*map(float, t), 4 / 3]


def difference(found: np.ndarray, expected: np.ndarray) -> float:
    assert (np.isnan(found) == np.isnan(expected)).all()
    return float(np.nanmax(np.abs(found - expected) / (1 + np.abs(expected))))


def refusal(capsys, *arguments: object) -> str:
    assert main(["export", *map(str, arguments), "--to", "python"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    return line


def wolfram_code(text: str) -> str:
    """Return the text without its comments, which nest, and hold that all its brackets match."""
    code, depth = [], 0
    for token in re.split(r"(\(\*|\*\))", text):
        depth += (token == "(*") - (token == "*)")
        assert depth >= 0
        code += [token] * (depth == 0 and token != "*)")
    brackets = re.sub(r"[^][(){}]", "", "".join(code))
    while brackets != (shorter := re.sub(r"\(\)|\[]|\{}", "", brackets)):
        brackets = shorter
    assert depth == 0 and not brackets
    return "".join(code)


@pytest.mark.parametrize("kind", [*PROBLEMS, *FURTHER, *EARLIER, "flavours", "peak"])
def test_the_python_file_gives_the_amplitude_and_the_wolfram_file_is_well_formed(kind):
    solution = solution_of(kind)
    amplitude = open_solution(solution)
    s, t = seeded_points(amplitude)
    found = called(exported(solution), "M", s, t, options=("-W", "error"))
    print(f"{kind}: {difference(found, amplitude(s, t)):.1e}")
    assert difference(found, amplitude(s, t)) < 1e-9
    text = exported(solution, "mathematica").read_text("ascii")
    assert "AmplitudeM[s_" in wolfram_code(text) and not re.search(
        r"\de[-+]?\d", wolfram_code(text)
    )


def test_a_tied_subtraction_is_smooth_where_its_terms_are_singular():
    """At t = -t0 a cut starts on both sides, and at 4 - t - t0 = m^2 a pole is removable."""
    file = exported(solution_of("spinning softened"))
    for t in (-4 / 3, 2 / 3):
        below, at, above = called(file, "M", [6.1] * 3, [t - 1e-5, t, t + 1e-5])
        assert at == pytest.approx((below + above) / 2, rel=1e-5)


@pytest.mark.parametrize("kind", ["rho scalar", "version-2/inner-solution.h5"])
def test_a_symmetric_ansatz_gives_its_waves_and_its_values_above_the_cut_in_t(kind):
    amplitude = open_solution(solution := solution_of(kind))
    spins, s = [0, 2, 10, 0, 4], [4.001, 6.3, 30.0, 900.0, 900.0]
    found = called(file := exported(solution), "partial_wave", spins, s)
    print(f"{kind}: {difference(found, amplitude.partial_wave(spins, s)):.1e}")
    assert found == pytest.approx(amplitude.partial_wave(spins, s), abs=1e-9)
    s, t = [-9.0, 6.0, 1 + 2j], [7.0] * 3
    assert called(file, "M", s, t) == pytest.approx(amplitude(s, t), rel=1e-9)


def test_with_flavours_the_file_gives_a_the_isospins_and_their_waves():
    amplitude = open_solution(solution := solution_of("flavours"))
    file, (s, t) = exported(solution), seeded_points(amplitude)
    s, t = [*s, -9.0, 6.0], [*t, 7.0, 7.0]
    differences = [difference(called(file, "A", s, t), amplitude.A(s, t))]
    s, t, isospins = [1.0, 6.3, -2.5, 30.0] * 3, [0.4, -1, 1, 7] * 3, [0] * 4 + [1] * 4 + [2] * 4
    expected = [amplitude(x, y, isospin=i) for i, x, y in zip(isospins, s, t, strict=True)]
    differences.append(difference(called(file, "T", isospins, s, t), np.array(expected)))
    spins, s, isospins = [0, 1, 0, 4, 5], [4.001, 6.3, 30.0, 30.0, 200.0], [0, 1, 2, 0, None]
    found = called(file, "partial_wave", spins, s, isospins)
    expected = amplitude.partial_wave(spins, s, isospin=[*isospins[:-1], 1])
    differences.append(difference(found, expected))
    print("A, T and the waves:", *(f"{own:.1e}" for own in differences))
    assert max(differences) < 1e-9


def test_with_flavours_the_file_checks_its_a_too_and_refuses_a_wave_that_does_not_exist():
    functions = runpy.run_path(str(exported(solution_of("flavours"))))
    assert functions["self_check"]() < 1e-10
    functions["CHECKS_OF_A"][0][3] += 1
    assert functions["self_check"]() > 1e-4
    for name, *arguments in (("partial_wave", 0, 5), ("partial_wave", 1, 5, 2), ("T", -1, 5, 0)):
        with pytest.raises(ValueError, match="isospin"):
            functions[name](*arguments)
    with pytest.warns(UserWarning, match="not reliable") as caught:
        functions["T"](1, 1, 5)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("to", LANGUAGES)
def test_with_flavours_the_header_gives_each_condition_its_isospin(to):
    text = exported(solution_of("flavours"), to).read_text("utf-8")
    for words in (
        f"Flavours: N = {FLAVOURS}",
        "Goal: max A(2, 1)",
        "Held: Re a(1, 1, 8) = 0.1",
        "up to s = 5, for every spin and isospin",
        "phase shifts: spin 0 and isospin 2, from s = 6 to 12",
        "phase shifts: spin 3 and isospin 1",
        "T_1 = A_t - A_u",
    ):
        assert words in text
    assert "identical scalars" not in text


@pytest.mark.parametrize("kind", ["softened", "spinning", "order 3/2"])
def test_the_discontinuity_is_that_of_the_waves(kind):
    amplitude = open_solution(solution := solution_of(kind))
    spins, s = [0, 2, 4, 0], [4.5, 6.5, 9.0, 11.5]
    psi = np.pi * 3 / 8 * (np.array(s) > 10) * (kind == "order 3/2")
    expected = (amplitude.partial_wave(spins, s) * np.exp(1j * psi)).imag
    assert called(exported(solution), "discontinuity", spins, s) == pytest.approx(
        expected, abs=1e-9
    )


def test_the_file_checks_itself_warns_outside_its_range_and_has_no_value_on_a_pole():
    file = exported(solution_of("scalar"))
    said = run(sys.executable, "-I", file, cwd=Path()).stdout
    assert float(re.search(r"by (\S+) at 4 points", said)[1]) < 1e-10
    assert np.isnan(called(file, "M", [1, 4, 3, 2.5], [0.5, 0.5, 0, 1])).all()
    code = "import exported; exported.M(13, 0)"
    assert "not reliable here" in run(sys.executable, "-c", code, cwd=Path()).stderr


def test_it_goes_to_the_working_folder_and_never_overwrites(capsys):
    assert main(["export", str(INNER), "--to", "mathematica"]) == 0
    assert capsys.readouterr() == ("wrote inner-solution.wl\n", "")
    header = Path("inner-solution.wl").read_text().partition("*)")[0]
    for words in ("Audit: ok", "Goal: m", "g0=", "nmax=6", "Reliable range", "s + i0"):
        assert words in header
    Path("inner-solution.py").write_text("mine")
    assert "inner-solution.py exists" in refusal(capsys, INNER)
    assert Path("inner-solution.py").read_text() == "mine"
    Path("link.py").symlink_to("nowhere.py")
    assert "link.py exists" in refusal(capsys, INNER, "--output", "link.py")
    assert "lacking/a.py: No such file" in refusal(capsys, INNER, "--output", "lacking/a.py")


@pytest.mark.parametrize("to", LANGUAGES)
def test_a_flagged_solution_says_so_in_the_file_and_on_the_terminal(to, capsys):
    text = exported(STORED / "version-2" / "solution.h5", to).read_text("utf-8")
    assert "FLAGGED" in text[:300] and "coarse grid: it breaks unitarity" in text
    assert "is flagged as coarse grid" in capsys.readouterr().err


def test_a_flag_that_only_its_table_has_is_given_too(capsys):
    Path("a/inner").mkdir(parents=True)
    solution = Path(shutil.copyfile(INNER, "a/inner/max_g0.h5"))
    rows = ["audit,solution", "crossed bounds,inner/max_g0.h5", "light state,inner/min_g0.h5"]
    Path("a/bounds.csv").write_text("\n".join(rows))
    text = exported(solution).read_text("utf-8")
    assert "crossed bounds" in text and "light state" not in text
    assert "crossed bounds" in capsys.readouterr().err


def test_what_holds_no_sound_amplitude_is_refused_in_one_line(capsys):
    refuted = stored(replace(extreme("free"), audit={"audit": "inaccurate"}), Path("a.h5"))
    assert "the audit refuted a.h5" in refusal(capsys, refuted)
    assert "ended as infeasible" in refusal(capsys, stored(infeasible(), Path("b.h5")))
    assert "is not a dispboot solution" in refusal(capsys, STORED / "version-1" / "functional.h5")
    assert "no such solution file" in refusal(capsys, "c.h5")
    assert not list(Path().glob("*.py"))


@pytest.mark.parametrize("to", LANGUAGES)
def test_a_users_text_changes_no_code(to):
    def code(name: str, label: str, file: str) -> str:
        record, particle = extreme("rho scalar"), replace(SCALAR, name=name)
        values = {particle.coupling if o.is_squared else o: v for o, v in record.values.items()}
        record = replace(
            record,
            problem=replace(record.problem, theory=Theory((particle,))),
            question=question({f"g_{name}": 1.0}, [({f"g_{name}": 2.0}, 1.0)]),
            label=label,
            values=values,
        )
        source = (output := exported(stored(record, Path(file)), to)).read_bytes()
        output.unlink()
        return (
            ast.dump(ast.parse(source)) if to == "python" else wolfram_code(source.decode("ascii"))
        )

    assert code("σ'+*", HOSTILE, f"{HOSTILE}.h5") == code("b", "max g_b", "plain.h5")


@pytest.mark.parametrize("to", LANGUAGES)
def test_no_text_can_be_written_as_code(to):
    with pytest.raises(TypeError):
        LANGUAGES[to].literal([1, "1"])
