"""Users' text in CSV files, in Markdown and in LaTeX."""

import random
import shutil
import subprocess

import pandas as pd
import pytest

from dispboot.tables import typeset
from dispboot.tables.csvfile import read_table, write_csv
from dispboot.tables.latex import latex_text


def test_any_name_is_guarded_in_a_csv_file_and_read_back_as_it_was(tmp_path):
    draw = random.Random(0)
    names = ["".join(draw.choices("'=-@ a1", k=draw.randint(1, 4))) + "x" for _ in range(300)]
    write_csv(tmp_path / "a.csv", pd.DataFrame({"name": names, "-g0 + g2": 1.0}))
    table = read_table(tmp_path / "a.csv")
    assert (list(table), list(table["name"])) == (["name", "-g0 + g2"], names)
    assert not any(line.lstrip()[0] in "=-@" for line in (tmp_path / "a.csv").open())


def test_text_cells_are_never_formulas(tmp_path):
    frame = pd.DataFrame({"goal": ["=1+1", "@a", "-2.5", "min g0"], "value": [-1.5, 0, 1, 2]})
    write_csv(tmp_path / "table.csv", frame)
    lines = (tmp_path / "table.csv").read_text().splitlines()
    assert lines == ["goal,value", "'=1+1,-1.5", "'@a,0.0", "-2.5,1.0", "min g0,2.0"]


def test_names_stay_text_in_markdown_and_latex():
    frame = pd.DataFrame({"name": ["a|b_c & 5% \\x"], "value": [-7.22450451]})
    assert typeset.markdown(frame).splitlines()[2] == r"| a\|b\_c & 5% \\x | -7.224505 |"
    assert r"a\textbar{}b\_c \& 5\% \textbackslash{}x & $-7.224505$ \\" in typeset.latex(frame)


def test_greek_and_accented_letters_become_commands():
    assert latex_text("g_σ Λ é f₀ 中") == r"g\_$\sigma$ $\Lambda$ \'{e} f\textsubscript{0} U+4E2D"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="there is no pdflatex")
def test_a_table_with_any_letters_compiles(tmp_path):
    codes = [*range(1, 0x530), *range(0x2070, 0x2200), 0x4E2D, 0x1F600]
    names = ["".join(map(chr, codes[start : start + 20])) for start in range(0, len(codes), 20)]
    table = typeset.latex(pd.DataFrame({"goal": "max g0", "name": names}))
    document = rf"\documentclass{{article}}\begin{{document}}{table}\end{{document}}"
    (tmp_path / "a.tex").write_text(document, "ascii")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1000:]
