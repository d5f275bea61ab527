"""Curves as spreadsheets and scripts save them."""

import codecs

import numpy as np
import pytest

from dispboot.config.overlay import read_curve
from dispboot.errors import ConfigError

CLEAN = "g0,g2\n-1.5,0.25\n2.625,0.0001\n"
POINTS = [[-1.5, 0.25], [2.625, 0.0001]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN,
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "semicolons and decimal commas": EUROPEAN,
    "Excel's separator line": f"sep=;\n{EUROPEAN}",
    "quoted decimal commas": 'g0,g2\n"-1,5","0,25"\n"2,625","0,0001"\n',
    "quoted numbers": '"g0","g2"\n"-1.5","0.25"\n"2.625","0.0001"\n',
    "exponents and fractions": "g0,g2\n-3/2,2.5E-1\n+2.625,1e-4\n",
    "a typographic minus": CLEAN.replace("-", "−"),
    "aligned columns": "  g0     g2\n -1.5    0.25\n  2.625  0.0001\n",
    "a title": f"My curve,\n,\n{CLEAN}",
    "a title in a code page": f"Région permise;\n{EUROPEAN}".encode("cp1252"),
    "a title that names the axes": f"Bounds on g2 and g0\nlmax 16\n{CLEAN}",
    "comments": f"# g2, g0\n{CLEAN}# the end\n",
    "a header in capitals": CLEAN.replace("g0,g2", "G_0, $g_{2}$"),
    "swapped columns": "g2,g0\n0.25,-1.5\n0.0001,2.625\n",
    "NumPy's header": "# g2,g0\n0.25 -1.5\n0.0001 2.625\n",
    "no header": "# Two columns\n-1.5,0.25\n2.625,0.0001",
    "other columns and empty rows": "n,g0,g2,\n1,-1.5,0.25,\n,,,\n2,,,failed\n3,2.625,0.0001,\n",
    "a note on two lines": 'g0,g2,note\n-1.5,0.25,"left\ntip, 1"\n2.625,0.0001,\n',
}


def read(folder, text, axes=("g0", "g2")):
    path = folder / "ma courbe é.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_curve(path, axes)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_points(tmp_path, form):
    curve = read(tmp_path, FORMS[form])
    assert curve.rows.tolist() == POINTS
    assert not curve.half_planes


@pytest.mark.parametrize("text", ["c;a;b\n2,7;1;0\n", "# c a b\n2.7 1 0\n"])
def test_half_planes(tmp_path, text):
    curve = read(tmp_path, text)
    assert curve.half_planes
    np.testing.assert_array_equal(curve.rows, [[1, 0, 2.7]])


def test_couplings_that_differ_only_in_case_are_told_apart(tmp_path):
    assert read(tmp_path, "|g_h|,g_h,g_H\n0,1,2\n", ("g_H", "g_h")).rows.tolist() == [[2, 1]]


MISTAKES = [
    ("", ": no header with the columns g0 and g2"),
    ("g0,g3\n1,2\n", ": no header with the columns g0 and g2"),
    ("1,2,3\n", ": no header with the columns g0 and g2"),
    ("g0,g2\n", ": no rows below the header"),
    ("g0,g2\n1,2\n3,n/a\n", ", line 3: 'n/a' is not a number"),
    ("g0,g2\nnan,2\n", ", line 2: 'nan' is not a number"),
    ("g0,g2\n#DIV/0!,2\n1,2\n", ", line 2: '#DIV/0!' is not a number"),
    ("g0,g2\n1,2\n\n#N/A,2\n", ", line 4: '#N/A' is not a number"),
    ("g0,g2\n1,\n", ", line 2: a cell is empty"),
    ("g0,g2\n-1,5,0,25\n", ", line 2: more cells than the header has"),
    ('g0,g2\n0.5,"1,200"\n', ", line 2: '1,200' is ambiguous"),
    ('g0,g2,note\n1,2,"open\n3,4,\n', ", line 3: bad quotes"),
]


@pytest.mark.parametrize(("text", "start"), MISTAKES)
def test_a_mistake_gets_the_file_the_line_and_the_cause(tmp_path, text, start):
    with pytest.raises(ConfigError) as raised:
        read(tmp_path, text)
    assert str(raised.value).startswith(f"{tmp_path / 'ma courbe é.csv'}{start}")
