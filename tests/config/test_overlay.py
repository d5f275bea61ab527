"""Curves as spreadsheets and scripts save them."""

import codecs
from itertools import product

import numpy as np
import pandas as pd
import pytest

from dispboot.config.overlay import read_curve
from dispboot.errors import ConfigError

CLEAN = "g0,g2\n-1.5,0.25\n2.625,0.0001\n"
POINTS = [[-1.5, 0.25], [2.625, 0.0001]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS, SWAPPED = "-1.5 0.25\n2.625 0.0001\n", "0.25 -1.5\n0.0001 2.625\n"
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
    "a title and no header": "My curve\n-1.5,0.25\n2.625,0.0001\n",
    "a held observable": f"# the upper bound on g2 at g3 = 0\n{ROWS}",
    "prose in the order of the axes": f"# The (g0, g2) plane\n{ROWS}",
    "a commented point": f"# 0 1\n{ROWS}",
    "remarks": 'g0 g2 # by eye\n-1.5 0.25  # left, 5" up\n2.625 0.0001#right\n',
    "remarks after commas": "g0,g2 # by eye\n-1.5,0.25 # left, up\n2.625,0.0001 ! right\n",
    "a hash in a note": "run,g0,g2\nrun #1,-1.5,0.25\nrun #2,2.625,0.0001\n",
    "a column called #": "#,g2,g0\n1,0.25,-1.5\n2,0.0001,2.625\n",
    "aligned by tabs": "g0\t\tg2\t\terror\n-1.5\t\t0.25\t\t1\n2.62500000\t0.0001\t1\n",
    "tabs and spaces": "g0\tg2\n\t-1.5 \t\t0.25\n2.625   0.0001\n",
    "tabs and no header": "-1.5\t0.25\n2.625\t\t0.0001\n",
    "tabs with empty cells": "n\tg0\tg2\n\t-1.5\t0.25\n2\t2.625\t0.0001\n",
    "Markdown": "| g2 | g0 |\n|---|--:|\n| 0.25 | -1.5 |\n| 0.0001 | 2.625 |\n",
    "a row of units": "g0,g2\n[1],[m^-4]\n-1.5,0.25\n2.625,0.0001\n",
    "unnamed columns of pandas": "0,1\n-1.5,0.25\n2.625,0.0001\n",
    "the same with its index": ",0,1\n0,-1.5,0.25\n1,2.625,0.0001\n",
    "a printed data frame": "      g2     g0\n0  0.2500 -1.500\n1  0.0001  2.625\n",
    "R": '"","V1","V2"\n"1",-1.5,0.25\n"2",2.625,1e-04\n',
    "a digitizer": "lower branch,\nX,Y\n-1.5, 0.25\n2.625, 0.0001\n",
    "y before x": "Y,X\n0.25,-1.5\n0.0001,2.625\n",
    "x and a curve's name": "x,Curve1\n-1.5,0.25\n2.625,0.0001\n",
    "x and y below their names": "# g2 g0\nx,y\n0.25,-1.5\n0.0001,2.625\n",
    "HEPData": '#: name: "Fig. 2\n#: keyword: g3 vs g4\n\n#: SQRT(S) [GEV],,,2\n'
    "$g_{2}$ [$m^{-4}$],$g_2$ LOW,$\\mathrm{g}_0$ (1),error +\n0.25,0,-1.5,1\n1e-4,0,2.625,1\n",
    "gnuplot's table": "\n# Curve 0 of 1, 2 points\n# x y type\n-1.5 0.25 i\n2.625 0.0001 i\n\n\n",
    "Fortran": " -0.15000D+01  0.25000d0\n  2.625Q0  0.10000E-03\n",
    "SDPB's decimals": f"g0,g2\n-1.5{'0' * 5000}1,0.24{'9' * 300}\n2.625,0.{'0' * 203}1e200\n",
    "Mathematica's numbers": 'g0,g2\n-1.5`20.,"1/4"\n2.625``12.5,1.`30.*^-4\n',
    "powers of ten": "g0,g2\n-15*10^-1,2.5*10^(-1)\n2.625,1 × 10^{-4}\n",
    "Mathematica's list": "{{-3/2, 0.25`}, {2.625, 1.*^-4}}",
    "a list that it saved": "(* Created with the\n Wolfram Language *)\ncurve = {{-1.50\\\n  00`9,"
    '\n 1/4}, (* tip *)\n {0, Missing["Failed"]}, {2.625, 1.*10^(-4)}};\n',
    "a list with a header": '{{"g2", "g0"}, {0.25, -1.5}, {0.0001, 2.625}}',
    "a list with a comment": "(* {g2, g0} *)\n{0.25, -1.5}\n{0.0001, 2.625}\n",
    "a printed array": "[[-1.500e+00  2.500e-01]\n [ 2.625e+00  1.000e-04]]\n",
    "an array's repr": "array([[-1.5, 0.25],\n       [2.625, 1e-4]])",
    "a list of tuples": "[(np.float64(-1.5), mpf('0.25')), (2.625, 0.0001)]\n",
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


SWAPPING_COMMENTS = [
    "# g2 g0\n# read off a figure\n#",
    "# from a paper\n\n#g2\tg0\n\n# lmax 16",
    "# columns: g2 g0",
    "# The columns are g2 and g0.",
    "## Fields = (g_2, g_0)",
    "# $g_2$ [m^-4]   $g_0$ [1]",
    "# g₂; g₀",
    "# Subscript[g, 2], Subscript[g, 0]",
    "# g[2] g[0]",
    "# m^4 g2, g0",
    "% g2 g0",
    "! G2 G0",
    "# 1:g2 2:g0",
    "# column 1: g2\n# column 2: g0",
    "# y-axis: g0, x-axis: g2",
    "# x = g2, y = g0",
    "# The second column is g0, and the first is g2",
    "# Bounds on g0 and g2\n# g2 g0",
    "# y x",
]


@pytest.mark.parametrize("comments", SWAPPING_COMMENTS)
def test_a_header_counts_wherever_it_stands_in_the_comments(tmp_path, comments):
    assert read(tmp_path, f"{comments}\n{SWAPPED}").rows.tolist() == POINTS


def test_what_numpy_and_pandas_write_is_read_exactly(tmp_path):
    generator, path = np.random.default_rng(17), tmp_path / "curve"
    points = generator.normal(size=(9, 2)) * 10.0 ** generator.integers(-160, 60, (9, 2))
    named = pd.DataFrame(points[:, ::-1], columns=["g2", "g0"])
    for delimiter in ",;\t":
        np.savetxt(path, points[:, ::-1], delimiter=delimiter, header="a note\ng2 g0\nanother")
        assert np.array_equal(read_curve(path, ("g0", "g2")).rows, points)
        for frame, index in product((named, pd.DataFrame(points)), (True, False)):
            text = frame.to_csv(sep=delimiter, index=index)
            assert np.array_equal(read(tmp_path, text).rows, points), text
    for text in (str(points.tolist()), named.to_string(float_format="%.17g")):
        assert np.array_equal(read(tmp_path, text).rows, points), text


def test_fortran_drops_the_letter_of_a_long_exponent(tmp_path):
    assert read(tmp_path, "0.25-149 1\n").rows.tolist() == [[2.5e-150, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n3 4\n\n\n5 6\n",
        '# g0 g2\n1 2\n3 4\n\n\n"lower"\n5 6\n',
        "# g0 g2\n1 2\n3 4\n\n# g2 g0\n6 5\n",
        "g0,g2\n1,2\n3,4\n#: another table\ng2,g0\n6,5\n",
        "upper,,lower,\nX,Y,X,Y\n1,2,5,6\n3,4,,\n",
        "{{{1, 2}, {3, 4}}, {{5, 6}}}",
    ],
)
def test_no_line_joins_two_blocks(tmp_path, text):
    curve = read(tmp_path, text)
    np.testing.assert_array_equal(curve.drawn, [[1, 2], [3, 4], [np.nan] * 2, [5, 6]])
    assert curve.lines("c")[1:] == ["overlay c: 2 blocks, which no line joins"]


def test_wide_spacing_is_no_block(tmp_path):
    assert read(tmp_path, CLEAN.replace("\n", "\n\n")).drawn.tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (f"g0 g2\nnan nan\n{ROWS}", "line 2 is left out"),
        (f"{ROWS}1 Indeterminate\n- 2\n", "lines 3, 4 are left out"),
        (CLEAN + "1,\n" * 7, "lines 4, 5, 6, 7, 8 and 2 more are left out"),
        (FORMS["unnamed columns of pandas"], "line 1 is taken as pandas's column names"),
        (CLEAN.replace("g2", "g2 [GEV^-4]"), "the unit of 'g2 [GEV^-4]' is not converted"),
    ],
)
def test_what_was_read_is_said_with_what_was_not(tmp_path, text, note):
    first, second = read(tmp_path, text).lines("mine")
    assert first == "overlay mine: 2 points, g0 -1.5 to 2.625, g2 0.0001 to 0.25"
    assert second.startswith(f"overlay mine: {note}")


def test_under_a_header_0_and_1_are_a_point(tmp_path):
    for header in ("g0,g2", "# g0,g2"):
        assert read(tmp_path, f"{header}\n0,1\n2.5,3\n").rows.tolist() == [[0, 1], [2.5, 3]]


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
    (f"# g3 g4\n{ROWS}", ", line 1: it names 'g3' and 'g4', but the figure's axes are g0 and g2"),
    (f"# columns: g0, g_h\n# a note\n{ROWS}", ", line 1: it names 'g0' and 'g_h'"),
    (f"# c0 c2\n{ROWS}", ", line 1: it names 'c0' and 'c2'"),
    (f"# the region of g3 and g4\n{ROWS}", ", line 1: it names 'g3' and 'g4'"),
    (f"# g0 log(g2)\n{ROWS}", ", line 1: it names 'g0' and 'log(g2)'"),
    (f"g3 vs g4\nX Y\n{ROWS}", ", line 1: it names 'g3' and 'g4'"),
    (f"# g0 g2\n{ROWS}\n# g3 g4\n{ROWS}", ", line 5: it names 'g3' and 'g4'"),
    (f"g0 g2\n{ROWS}\ng3 g4\n{ROWS}", ", line 5: 'g3' is not a number"),
    (f"mass coupling\n{ROWS}", ": no header with the columns g0 and g2, or a, b and c; line 1"),
    (f"x g0\n{ROWS}", ": no header with the columns g0 and g2"),
    (f"# g0 g2\n# g2 g0\n{ROWS}", ", line 2: this header contradicts that of line 1"),
    (f"# Bounds on g2 and g0\n{ROWS}", ", line 1: this leaves open which column is which"),
    (f"# g0 against g2\n{ROWS}", ", line 1: this leaves open which column is which"),
    (f"# g2 comes first\n{ROWS}", ", line 1: this leaves open which column is which"),
    ("g0,g2,g2\n1,2,3\n", ", line 1: several columns are called 'g2'"),
    (CLEAN.replace("g2", "g2 [10^-3]"), ", line 1: 'g2 [10^-3]' has a factor"),
    (CLEAN.replace("g2", "g2 (x1000)"), ", line 1: 'g2 (x1000)' has a factor"),
    ("0,1\n2,3\n", ", line 1: 0 and 1 may be a point or pandas's column names"),
    ("-1.5,0.2x\n1,2\n", ": no header with the columns g0 and g2"),
    ("g0,g2\n1,2\n3\n", ", line 3: fewer cells than the header has"),
    ("g0 g2\n1 2\n1 2 3\n", ", line 3: more cells than the header has"),
    ("g0,g2\n1,inf\n", ", line 2: 'inf' is not a number"),
    ("g0,g2\n1,1/0\n", ", line 2: '1/0' is out of range"),
    ("g0,g2\n1,1e99999999999999999999\n", ", line 2: '1e99999999999999999999' is out of range"),
    ("{{1, 2},\n {3, 4}", ", line 2: the brackets do not match"),
    ("[[1. 2.]\n ...\n [3. 4.]]", ", line 3: '...' stands outside the list's rows"),
    ("{{1, 2, 3}, {4, 5, 6}}", ": no header with the columns g0 and g2, or a, b and c, which 3"),
    ("{{4, 5}, {1, 2 + 3 I}}", ", line 1: '2 + 3 I' is not a number"),
]


@pytest.mark.parametrize(("text", "start"), MISTAKES)
def test_a_mistake_gets_the_file_the_line_and_the_cause(tmp_path, text, start):
    with pytest.raises(ConfigError) as raised:
        read(tmp_path, text)
    assert str(raised.value).startswith(f"{tmp_path / 'ma courbe é.csv'}{start}")
