"""Data flows down the layers, and imports point up."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dispboot

PACKAGE = Path(dispboot.__file__).parent
TESTS = Path(__file__).parent
# What each layer may import, besides itself and the modules at the top of the package.
LAYERS = {"precision": set(), "solvers": {"precision"}, "physics": {"precision"}, "cluster": set()}
LAYERS["verifier"] = set()
LAYERS["assembly"] = {"precision", "solvers"}
LAYERS["methods"] = {"cluster", "precision", "solvers", "assembly", "physics", "verifier"}
LAYERS["config"] = {"physics", "methods"}
LAYERS["analysis"] = set(LAYERS)
LAYERS["plots"] = {"physics", "config", "analysis"}
LAYERS["campaign"] = set(LAYERS) - {"plots"}
LAYERS["cli"] = {"precision", "solvers", "cluster", "config", "plots", "campaign", "verifier"}
LAYERS["api"] = {"cluster", "config", "analysis", "plots", "campaign", "cli"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_above_it(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        used = {name[1] for name in imports(path) if name[0] == "dispboot" and len(name) > 1}
        assert used & set(LAYERS) <= LAYERS[layer] | {layer}, path


def test_the_library_never_imports_snakemake():
    assert not [p for p in PACKAGE.rglob("*.py") if any("snakemake" in n[0] for n in imports(p))]


def test_nothing_outside_the_methods_asks_which_one_it_has():
    """Only the campaign looks inside one, for the tables that it shares out."""
    asking = re.compile(r"""\.method (==|!=|in) |["'](rho|dispersive)["']""")
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("methods/**/*.py")):
        assert not asking.search(path.read_text(encoding="utf-8")), path
        inside = {tuple(n[2:4]) for n in imports(path) if n[1:2] == ["methods"] and len(n) > 3}
        inside = {names for names in inside if names[0] != "interface"}
        assert inside <= (
            {("dispersive", "tables")} if path.parent.name == "campaign" else set()
        ), path


def test_the_tests_are_laid_out_like_the_source():
    folders = {
        path.parts[0] for path in (p.relative_to(TESTS) for p in TESTS.glob("*/**/test_*.py"))
    }
    assert folders == {*LAYERS, "workflow"}


def test_the_summary_and_the_report_do_without_pandas():
    """Every run prints the summary, and pandas would add a third of a second to it."""
    code = "import sys, dispboot.figures.summary; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
