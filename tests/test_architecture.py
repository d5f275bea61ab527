"""Data flows down the layers, and imports point up."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dispboot
from dispboot.campaign.stages import STAGES

PACKAGE = Path(dispboot.__file__).parent
TESTS = Path(__file__).parent
# What each layer may import, besides itself and the modules at the top of the package.
LAYERS = {"precision": set(), "solvers": {"precision"}, "physics": {"precision"}, "cluster": set()}
LAYERS["verifier"] = set()
LAYERS["assembly"] = {"precision", "solvers"}
LAYERS["methods"] = {"cluster", "precision", "solvers", "assembly", "physics", "verifier"}
LAYERS["config"] = {"physics", "methods"}
LAYERS["solving"] = {"precision", "solvers", "assembly", "physics", "methods"}
LAYERS["audit"] = set(LAYERS)
LAYERS["amplitudes"] = {"physics", "methods", "config", "solving", "audit"}
LAYERS["export"] = {"precision", "physics", "methods", "solving", "audit", "amplitudes"}
LAYERS["tables"] = {"solvers", "physics", "methods", "config", "solving", "audit"}
LAYERS["ladder"] = LAYERS["tables"] | {"tables"}
LAYERS["figures"] = LAYERS["amplitudes"] | {"amplitudes", "tables", "ladder"}
LAYERS["report"] = LAYERS["tables"] | {"tables"}
LAYERS["campaign"] = set(LAYERS)
LAYERS["cli"] = {"precision", "solvers", "cluster", "config", "report", "campaign", "verifier"}
LAYERS["cli"] |= {"audit", "export"}
LAYERS["api"] = set(LAYERS)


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


def test_only_the_config_and_the_campaign_know_the_methods_apart():
    """The config makes each one's problem, and the campaign shares out the tables of integrals."""
    asking = re.compile(r"""\.method (==|!=|in) |["'](rho|dispersive)["']""")
    allowed = {"config": {"problem", "reach"}, "campaign": {"tables"}}
    allowed |= {"solving": {"functional"}, "audit": {"functional"}}  # the file of an outer bound
    allowed["formulas"] = {"problem", "ansatz"}  # An exported file spells out each ansatz.
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("methods/**/*.py")):
        assert not asking.search(path.read_text(encoding="utf-8")), path
        own = (name for name in imports(path) if name[1:2] == ["methods"] and len(name) > 3)
        inside = {name[3] for name in own if (PACKAGE / "methods" / name[2]).is_dir()}
        assert inside <= allowed.get(path.parent.name, set()), path


def test_each_stage_has_its_script_and_each_script_its_stage():
    scripts = {path.stem for path in (TESTS.parent / "workflow" / "scripts").glob("*.py")}
    assert scripts == {stage.script for stage in STAGES} - {""}


def test_the_page_on_the_architecture_lists_the_packages_in_an_order_that_imports_keep():
    page = (TESTS.parent / "docs" / "architecture.md").read_text(encoding="utf-8")
    listed = re.findall(r"(?m)^\| `([a-z]+)` \|", page)
    assert set(listed) == set(LAYERS)
    assert all(LAYERS[layer] <= set(listed[: listed.index(layer)]) for layer in listed)


def test_the_tests_are_laid_out_like_the_source():
    folders = {
        path.parts[0] for path in (p.relative_to(TESTS) for p in TESTS.glob("*/**/test_*.py"))
    }
    assert folders == {*LAYERS, "workflow"}


def test_the_summary_and_the_report_do_without_pandas():
    """Every run prints the summary, and pandas would add a third of a second to it."""
    code = "import sys, dispboot.report.summary; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
