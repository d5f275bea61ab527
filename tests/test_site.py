"""The build of the manual's site fails on each kind of fault, and keeps the links that are sound.

These tests build one tiny site with the manual's settings. `make docs` builds the manual itself.
"""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from commands import ROOT

SOUND = """\
# Sound

[A heading](#a-heading), [a notebook](sound.ipynb), [a file](../data/a.csv), [a folder](../data).

## A heading

$$
\\begin{aligned} a &= b \\\\ c &= d \\end{aligned} \\tag{2.1}
$$
"""
# Each of these is the text of a page, which the build must name in a warning.
FAULTS = {
    "page": "[text](missing.md)",
    "heading": "[text](sound.md#missing)",
    "own-heading": "[text](#missing)",
    "file": "[text](../data/missing.csv)",
    "folder": "[text](../missing)",
    "outside": "[text](../..)",
    "image": "![text](../data/missing.png)",
    "html": '<img src="missing.png">',
    "command": r"$\missing$",
    "brace": "$$\n\\frac{a}{b\n$$",
    "comment": "$a = 1% b$",
    "dollar": "| a | b |\n|---|---|\n| $|S|$ | c |",
    "unlisted": "The index does not list this page.",
}


@pytest.fixture(scope="module")
def built(tmp_path_factory) -> tuple[subprocess.CompletedProcess, Path]:
    root = tmp_path_factory.mktemp("checkout")
    listed = ["sound.md", "sound.ipynb", *(f"{name}.md" for name in FAULTS if name != "unlisted")]
    cells = [{"cell_type": "markdown", "source": ["# A notebook\n", "$x^2$"]}]
    files = {f"docs/{name}.md": f"# A fault\n\n{text}\n" for name, text in FAULTS.items()} | {
        "docs/index.md": "# Index\n\n" + "".join(f"- [text]({page})\n" for page in listed),
        "docs/sound.md": SOUND,
        "docs/sound.ipynb": json.dumps({"cells": cells}),
        "data/a.csv": "1,2\n",
    }
    for name, text in files.items():
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "sphinx", "-qW", "-c", ROOT / "docs/sphinx", ".", "build"]
    return subprocess.run(command, cwd=root, capture_output=True, text=True), root / "build"


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_the_build(built, fault):
    process, _ = built
    assert process.returncode == 1
    assert f"docs/{fault}.md:" in process.stderr


def test_sound_pages_get_their_files_and_formulas(built):
    process, site = built
    assert "docs/sound." not in process.stderr and "docs/index." not in process.stderr
    page = (site / "docs/sound.html").read_text("utf-8")
    for target in ("sound.ipy.html", "../data/a.csv", "../data/index.html"):
        assert f'href="{target}"' in page and (site / "docs" / target).is_file()
    assert "<mtext>(2.1)</mtext>" in page and 'src="http' not in page
    assert "<msup>" in (site / "docs/sound.ipy.html").read_text("utf-8")
