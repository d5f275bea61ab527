"""Files that are no certificates, and the command."""

import ast
import json
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from certificates import STORED, stored_data
from commands import ROOT

import dispboot.verifier
from dispboot.cli import main
from dispboot.cli.verify import usual_cap
from dispboot.progress import Display
from dispboot.verifier.certificate import MOST_BYTES, Refused, read

TEXT = STORED.read_text()
LARGE = ROOT / "results" / "published" / "tips" / "tips" / "certificates" / "max_g0.json"
SMALL = STORED.with_name("certificate-max-g0.json")


def edited(**changes):
    return json.dumps(stored_data() | changes).encode()


def with_effort(**changes):
    return edited(effort=stored_data()["effort"] | changes)


DAMAGED = {
    "empty": (b"", "not JSON"),
    "cut short": (TEXT[:900].encode(), "cut short"),
    "binary": (b"\x89HDF\r\n\x1a\n" + bytes(range(256)), "not JSON"),
    "a list": (b"[]", "its format is not"),
    "nested": (b"[" * 100_000, "not JSON"),
    "oversized": (TEXT.encode() + b" " * MOST_BYTES, "more than 8 MB"),
    "later": (edited(format_version=3, nodes=None), "version 3: upgrade dispboot"),
    "no version": (edited(format_version=True), "format_version must be"),
    "a further key": (edited(note="g0 < 0"), "exactly the keys"),
    "two bounds": (TEXT.replace('"bound"', '"bound": "1", "bound"').encode(), "a key twice"),
    "a float": (edited(bound=2.5), "bound must be a decimal"),
    "nan": (edited(bound="nan"), "bound must be a decimal"),
    "a huge exponent": (edited(bound="1e999999999"), "bound must be a decimal"),
    "many digits": (edited(bound="9" * 5000), "under 1000 digits"),
    "a huge whole number": (TEXT.replace('"spin": 0', f'"spin": {"9" * 5000}').encode(), "JSON"),
    "over zero": (edited(bound="1/0"), "bound must be a decimal"),
    "a negative size": (edited(bound="-60"), "cannot be negative"),
    "many nodes": (edited(nodes=stored_data()["nodes"] * 20), "at most 100"),
    "an unknown goal": (edited(goal={"sense": "max", "terms": {"g9": "1"}}), "some of g0, g2"),
    "a point on the cut": (edited(goal={"sense": "max", "terms": {"M(4, 0)": "1"}}), "on a cut"),
    "a point on a pole": (
        edited(goal={"sense": "max", "terms": {"M(2.5, 0.5)": "1"}}),
        "or a pole",
    ),
    "a strict relation": (TEXT.replace('"value"', '"relation": "<", "value"').encode(), "relation"),
    "a scaled size": (edited(goal={"sense": "max", "terms": {"|g_b|": "2"}}), "some of g0, g2"),
    "a name with an escape": (TEXT.replace('"b"', '"b\\u001b[2J"').encode(), "one word"),
    "an odd spin": (TEXT.replace('"spin": 0', '"spin": 1').encode(), "even"),
    "a heavy state": (TEXT.replace('"mass2": "1"', '"mass2": "4"').encode(), "between 0 and 4"),
    "many bits": (with_effort(bits=10**9), "bits must be a whole number from 64 to 4096"),
    "a negative tolerance": (with_effort(absolute="-1"), "above 0"),
}


@pytest.mark.parametrize("kind", DAMAGED)
def test_a_damaged_file_is_refused_in_one_line(kind, tmp_path, capsys):
    content, cause = DAMAGED[kind]
    (tmp_path / "c.json").write_bytes(content)
    assert main(["verify", str(tmp_path / "c.json")]) == 2
    printed = capsys.readouterr()
    assert not printed.out and cause in printed.err and printed.err.count("\n") == 1


@pytest.mark.parametrize("name", ["missing.json", "."])
def test_what_is_no_file_is_named(name, tmp_path, capsys):
    assert main(["verify", str(tmp_path / name)]) == 2
    assert str(tmp_path) in capsys.readouterr().err


def test_any_value_in_any_place_is_read_or_refused(tmp_path):
    draw, file, refused = random.Random(0), tmp_path / "c.json", 0
    for _ in range(300):
        data = own = stored_data()
        while True:
            key = draw.choice(list(own) if isinstance(own, dict) else range(len(own)))
            if not (isinstance(own[key], dict | list) and own[key] and draw.random() < 0.7):
                break
            own = own[key]
        own[key] = draw.choice([None, True, -1, 1.5, "", "x", "1", [], [[]], {}, {"a": []}])
        file.write_text(json.dumps(data))
        try:
            read(file)
        except Refused:
            refused += 1
    assert refused > 200


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_again_is_the_same(encoding, tmp_path):
    (tmp_path / "c.json").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert read(tmp_path / "c.json") == read(STORED)


def test_a_false_bound_exits_with_1_and_prints_no_statement(tmp_path, capsys):
    (tmp_path / "c.json").write_bytes(edited(bound="1"))
    assert main(["verify", str(tmp_path / "c.json")]) == 1
    printed = capsys.readouterr()
    assert not printed.out and "does not prove its bound" in printed.err


def test_a_published_certificate_is_verified_without_the_search_or_numpy():
    """The bound lies above the published amplitude of arXiv:1708.06765, which has g0 = 2.6613.

    It lies below 2.7060, the unrefereed outer bound of "The Real EFThedron": see docs/results.md.
    """
    code = (
        "import sys; from dispboot.cli import main; status = main(['verify', sys.argv[1]]); "
        "print(*sys.modules); sys.exit(status)"
    )
    done = subprocess.run([sys.executable, "-c", code, SMALL], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    first, *_, modules = done.stdout.splitlines()
    assert 2.6613 < float(first.removeprefix("proved: g0 <= ")) < 2.7060
    foreign = ("numpy", "gmpy2", "dispboot.methods", "dispboot.solvers", "dispboot.precision")
    assert not set(foreign) & set(modules.split())


def test_the_verifier_imports_only_itself_flint_and_the_standard_library():
    for path in Path(dispboot.verifier.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                name = getattr(node, "module", None) or node.names[0].name
                is_standard = name.partition(".")[0] in {*sys.stdlib_module_names, "flint"}
                assert is_standard or name.startswith("dispboot.verifier"), (path, name)


def test_too_few_points_end_in_a_refusal(tmp_path, capsys):
    data = json.loads(SMALL.read_text())
    (tmp_path / "c.json").write_text(json.dumps(data | {"effort": data["effort"] | {"points": 8}}))
    assert main(["verify", str(tmp_path / "c.json")]) == 1
    printed = capsys.readouterr()
    assert not printed.out and "does not prove its bound" in printed.err


@pytest.mark.parametrize("cores", ["0", "-1", "1.5", "many", ""])
def test_a_bad_number_of_cores_is_named(cores, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["verify", str(SMALL), "--cores", cores])
    assert f"give a whole number of cores above 0; got {cores!r}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("effort", "cores"), [({"absolute": "1e-999"}, "1"), ({"bits": 4096}, "2")]
)
def test_a_proof_that_would_not_end_is_given_up_and_shows_progress(
    effort, cores, tmp_path, capsys, monkeypatch
):
    shown = []
    monkeypatch.setattr(Display, "show", lambda _, share, line: shown.append(line))
    data = json.loads(SMALL.read_text())
    (tmp_path / "c.json").write_text(json.dumps(data | {"effort": data["effort"] | effort}))
    assert main(["verify", str(tmp_path / "c.json"), "--max-seconds", "0.7", "--cores", cores]) == 1
    printed = capsys.readouterr()
    assert not printed.out and "no proof was found" in printed.err
    assert "--max-seconds" in printed.err and shown[0].startswith("proving: ")


def test_the_usual_cap_follows_the_size_of_the_certificate_and_not_its_effort():
    small, large = read(SMALL), read(LARGE)
    assert usual_cap(replace(small, points=200, bits=4096)) == usual_cap(small)
    assert 50 * usual_cap(small) < usual_cap(large)
