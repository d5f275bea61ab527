"""What the adapter relies on in Snakemake beyond its documentation, and that no other code does."""

import ast
import re

import pytest
from commands import ROOT, SNAKEMAKE, run

from dispboot.errors import DispbootError
from dispboot_snakemake import contract

ADAPTER = ROOT / "src" / "dispboot_snakemake"
WORKFLOW = [ROOT / "Snakefile", *(ROOT / "workflow").rglob("*.smk")]
PROBE = """\
from pathlib import Path
from dispboot_snakemake.engine import Engine

engine = Engine(workflow, globals())

def note(*words):
    print("note:", *words)

def redone(outputs):
    note("planned", *sorted(outputs))
    if engine.is_for_real:
        Path("moved").rename("aside")
    return [Path("forced")]

engine.before_planning(lambda: note("prepared", engine.is_for_real, engine.is_on_its_own))
engine.after_planning(redone)

rule all:
    input: lambda wildcards: note("input") or ["moved", "forced", "kept"]

rule make:
    output: "{name,moved|forced|kept|unasked}"
    shell: "echo new > {output}"
"""


def test_the_workflow_reaches_snakemake_only_through_the_engine():
    for path in WORKFLOW:
        code = re.sub(r'(?s)""".*?"""|#[^\n]*|campaign\.workflow', "", path.read_text("utf-8"))
        assert not re.search(r"\bworkflow\.|(from|import) snakemake\b", code), path


def test_no_other_source_imports_snakemake_or_its_slurm_plugin():
    for path in set((ROOT / "src").rglob("*.py")) - set(ADAPTER.rglob("*.py")):
        imported = re.findall(r"(?m)^ *(?:from|import) (snakemake\w*)", path.read_text("utf-8"))
        assert all("logger_plugin" in name for name in imported), path


def test_each_private_attribute_that_the_adapter_uses_is_in_the_contract():
    listed = {name for names in contract.RELIED_ON.values() for name in names.split()}
    for path in ADAPTER.glob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        foreign = (
            n for n in nodes if isinstance(n, ast.Attribute) and ast.unparse(n.value) != "self"
        )
        used = {
            n.attr
            for n in foreign
            if re.match("_[a-z]", n.attr) or "workflow" in ast.unparse(n.value)[-8:]
        }
        assert used <= listed, path


def test_a_snakemake_without_one_of_them_is_refused_by_name(monkeypatch):
    monkeypatch.delattr("snakemake.deployment.singularity.shellcmd")
    with pytest.raises(DispbootError, match=r"lacks snakemake\..*\.shellcmd, .* pip install"):
        contract.require_snakemake()


@pytest.mark.parametrize("is_dry", [False, True])
def test_the_hooks_come_before_the_inputs_and_before_the_choice_of_jobs(tmp_path, is_dry):
    (tmp_path / "Snakefile").write_text(PROBE)
    for name in ("moved", "forced", "kept"):
        (tmp_path / name).write_text("old\n")
    done = run(*SNAKEMAKE, "-c1", "--scheduler", "greedy", *["-n"] * is_dry, cwd=tmp_path)
    notes = list(dict.fromkeys(re.findall("note: (.*)", done.stdout)))
    assert notes == [f"prepared {not is_dry} True", "input", "planned forced kept moved"]
    made = {name for name in ("moved", "forced", "kept") if "new" in (tmp_path / name).read_text()}
    assert made == (set() if is_dry else {"moved", "forced"})


@pytest.mark.runs
def test_an_importers_own_target_leaves_the_results_folder_alone(tmp_path):
    (tmp_path / "Snakefile").write_text(
        f'module dispboot:\n    snakefile: "{ROOT}/Snakefile"\n    config: {{"out": "bootstrap"}}\n'
        "use rule * from dispboot as dispboot_*\n"
        'rule own:\n    output: "own.txt"\n    shell: "touch {output}"\n'
    )
    run(*SNAKEMAKE, "own.txt", "-c1", "--scheduler", "greedy", cwd=tmp_path)
    assert (tmp_path / "own.txt").exists() and not (tmp_path / "bootstrap").exists()
