"""The workflow among Snakemake's own tools: as a module of another workflow, and linted."""

import re
import shutil

import pytest
from commands import ROOT, SNAKEMAKE, TINY, run, stamps, write_config

pytestmark = pytest.mark.runs

IMPORTER = """\
from dispboot.campaign.workflow import bundle

module dispboot:
    snakefile: str(bundle() / "Snakefile")
    config: {"campaign": "studies.yaml", "out": "bootstrap"}

use rule * from dispboot as dispboot_*

rule last_line:
    input: "bootstrap/a/bounds.csv"
    output: "bound.txt"
    shell: "tail -n 1 {input} > {output}"
"""
CHECKPOINT = """
checkpoint choose:
    output: "choice.txt"
    shell: "touch {output}"

def chosen(wildcards):
    checkpoints.choose.get()
    return rules.dispboot_resolve_config.output.config.format(study="a")

rule copy:
    input: chosen
    output: "chosen.txt"
    shell: "cp {input} {output}"
"""


def test_another_workflow_imports_it_as_a_module(tmp_path):
    write_config(tmp_path / "studies.yaml", {"a": f"truncation: {TINY}, bounds: max g0"})
    (tmp_path / "Snakefile").write_text(IMPORTER)
    run(*SNAKEMAKE, "bound.txt", "--cores", "1", "--scheduler", "greedy", cwd=tmp_path)
    goal, value, status, *_ = (tmp_path / "bound.txt").read_text().split(",")
    assert (goal, status) == ("max g0", "optimal")
    assert 2.6 < float(value) < 2.7  # arXiv:1708.06765 has 2.6613.
    assert len(stamps(tmp_path / "bootstrap")) == 3

    write_config(tmp_path / "studies.yaml", {"a": f"truncation: {TINY}, bounds: min g0"})
    shutil.rmtree(tmp_path / ".snakemake")
    run(*SNAKEMAKE, "bound.txt", "--cores", "1", "--scheduler", "greedy", cwd=tmp_path)
    assert (tmp_path / "bound.txt").read_text().startswith("min g0,-")
    assert (tmp_path / "bootstrap/a/superseded/solutions/max_g0.h5").is_file()


def test_the_linter_asks_only_for_an_environment_for_each_rule(tmp_path):
    done = run(*SNAKEMAKE, "--snakefile", ROOT / "Snakefile", "--lint", cwd=tmp_path, code=1)
    lints = set(re.findall(r"^ +\* (.*)", done.stderr, re.MULTILINE))
    assert lints == {"Specify a conda environment or container for each rule.:"}


def test_a_study_that_only_a_checkpoint_reaches_is_kept_current_too(tmp_path):
    (tmp_path / "Snakefile").write_text(IMPORTER + CHECKPOINT)
    for goal in ("min g0", "max g2"):
        write_config(tmp_path / "studies.yaml", {"a": f"truncation: {TINY}, bounds: {goal}"})
        for name in ("choice.txt", "chosen.txt"):
            (tmp_path / name).unlink(missing_ok=True)
        options = ("-c1", "--scheduler", "greedy", "--rerun-triggers", "mtime")
        run(*SNAKEMAKE, "chosen.txt", *options, cwd=tmp_path)
        assert goal in (tmp_path / "chosen.txt").read_text()
    assert "min g0" in (tmp_path / "bootstrap/a/superseded/config.yaml").read_text()
