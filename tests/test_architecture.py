"""Data flows down the layers, and imports point up."""

import ast
from pathlib import Path

import pytest

import dispboot

PACKAGE = Path(dispboot.__file__).parent
# What each layer may import, besides itself and the modules at the top of the package.
LAYERS = {
    "precision": set(),
    "solvers": {"precision"},
    "model": {"precision"},
    "tables": {"precision", "model"},
    "assembly": {"precision", "solvers", "model", "tables"},
    "analysis": {"precision", "solvers", "model", "tables", "assembly"},
    "plots": {"model", "analysis"},
    "config": {"model", "analysis"},
    "campaign": {
        "precision",
        "solvers",
        "model",
        "tables",
        "assembly",
        "analysis",
        "plots",
        "config",
    },
}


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
        assert used & {*LAYERS, "cli"} <= LAYERS[layer] | {layer}, path


def test_the_library_never_imports_snakemake():
    assert not [p for p in PACKAGE.rglob("*.py") if any(n[0] == "snakemake" for n in imports(p))]
