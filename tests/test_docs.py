"""The commands and code of the manual work, and what it names exists.

A page's `sh` and `python` blocks run in order in a scratch folder that has the checkout's configs
and the results of the first study. A `yaml` block with studies must load; if it starts with
`# NAME.yaml`, later blocks find it under that name. Other blocks, such as `console`, are not run.
"""

import csv
import os
import re
import shutil
import sys
import textwrap
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
import yaml
from commands import DISPBOOT, ROOT, rows, run
from nbclient import NotebookClient
from problems import solved
from scipy.spatial import Delaunay

from dispboot.audit.solutions import audit
from dispboot.config.load import load_file
from dispboot.tables.cells import bound_text, estimate_text

FIRST_STUDY = "docs/first-study.md"
# Paulos, Penedones, Toledo, van Rees and Vieira, arXiv:1708.06765.
MAX_G0 = 2.6613
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def text_of(page: str) -> str:
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page: str) -> list[tuple[str, str]]:
    return [(language, textwrap.dedent(code)) for _, language, code in FENCE.findall(text_of(page))]


def follow(page: str, folder: Path) -> None:
    shutil.copytree(ROOT / "config", folder / "config")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    variables = os.environ | {"PATH": path, "MPLBACKEND": "agg"}
    for language, code in blocks(page):
        if language == "sh":
            run("bash", "-euo", "pipefail", "-c", code, cwd=folder, env=variables)
        elif language == "python":
            run(sys.executable, "-c", code, cwd=folder, env=variables)
        elif language == "yaml" and "studies" in yaml.safe_load(code):
            named = re.match(r"# ([\w-]+\.yaml)\n", code)
            config = folder / (named[1] if named else "example.yaml")
            config.write_text(code, encoding="utf-8")
            for curve in re.findall(r"[\w-]+\.csv", code):
                (folder / curve).write_text("a,b,c\n1,0,3\n")
            for table in re.findall(r"[\w-]+\.txt", code):
                (folder / table).write_text(dict(blocks(page))["text"], encoding="utf-8")
            assert load_file(config).studies


def executed(name: str, folder: Path, *changes: tuple[str, str]) -> list:
    """The outputs of a notebook, none of which may be a warning or a printed line."""
    text = text_of(f"docs/{name}")
    for old, new in changes:
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    notebook = nbformat.reads(text, 4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "commit it without outputs"
    NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output for output in outputs if "data" not in output] == []
    return outputs


def assert_clean(study: Path) -> None:
    solves = [row for table in study.glob("bound*.csv") for row in rows(table)]
    assert {(row["status"], row["audit"]) for row in solves} == {("optimal", "ok")}


@pytest.mark.slow
def test_the_readmes_example_runs_as_written_and_is_clean(tmp_path):
    (example,) = (code for language, code in blocks("README.md") if language == "yaml")
    (tmp_path / "study.yaml").write_text(example, encoding="utf-8")
    run(*DISPBOOT, "run", "study.yaml", "--out", "results", cwd=tmp_path)
    assert_clean(tmp_path / "results" / "mine")
    for row in rows(tmp_path / "results" / "mine" / "bounds.csv"):
        assert row["verdict"] == "settled" and float(row["dual_gap"]) > 0
        quoted = f"{estimate_text(row)} +{bound_text(row, 'dual')} "
        assert re.search(quoted, text_of("docs/ladder.md"))


@pytest.mark.runs
def test_the_tutorial_runs_in_a_kernel_and_shows_progress_tables_and_pictures(tmp_path):
    outputs = executed("tutorial.ipynb", tmp_path)
    pages = [output.data.get("text/html", "") for output in outputs]
    assert sum("<progress" in page for page in pages) == 2
    assert sum("<table" in page for page in pages) == 2
    assert sum("image/png" in output.data for output in outputs) == 2
    highest, combined = rows(tmp_path / "tutorial" / "tip" / "bounds.csv")
    assert float(highest["value"]) == pytest.approx(MAX_G0, abs=0.02)
    assert float(combined["value"]) < float(combined["dual"]) < 1.05 * float(combined["value"])


@pytest.mark.runs
def test_the_pion_tutorial_runs_and_the_measured_values_lie_within_its_brackets(tmp_path):
    # To save time, the outer bounds are smaller still, and the region has none.
    smaller = r"\"nmax\": 6}", r"\"nmax\": 3}"
    region = r"\"overlay\"", r"\"dual\": False, \"truncation\": {\"nmax\": 6}, \"overlay\""
    outputs, results = executed("pions.ipynb", tmp_path, smaller, region), tmp_path / "pions"
    assert sum("image/png" in output.data for output in outputs) == 2
    assert rows(tmp_path / "phase-shifts.csv") == list(
        csv.DictReader(re.findall(r"(?m)^[^#].*", text_of("config/pion-phase-shifts.csv")))
    )
    corners = [
        [float(row[f"length(0, {isospin})"]) for isospin in (0, 2)]
        for row in rows(results / "lengths" / "boundary.csv")
    ]
    assert Delaunay(corners).find_simplex([0.220, -0.0444]) >= 0
    least, largest = rows(results / "p-wave" / "bounds.csv")
    assert float(least["dual"]) < float(least["inner"]) < 0.0379
    assert largest["status"] == "unbounded"
    assert_clean(results / "phase-shifts")


def test_the_default_configs_bounds_are_clean():
    study = load_file(ROOT / "config" / "config.yaml").studies["almond"]
    records = [solved(study.cases[0].problem, str(goal)) for goal in study.goals]
    assert [report["audit"] for report in audit(records)] == ["ok"] * 3
    assert_clean(ROOT / "results" / "published" / "config" / "almond")


@pytest.fixture(scope="module")
def first_results(tmp_path_factory) -> Path:
    folder = tmp_path_factory.mktemp("first-study")
    follow(FIRST_STUDY, folder)
    return folder / "results"


@pytest.mark.runs
def test_the_first_study_gives_sound_bounds_and_the_files_it_lists(first_results):
    highest, lowest = rows(first_results / "almond" / "bounds.csv")
    assert float(highest["value"]) == pytest.approx(MAX_G0, abs=0.02)
    assert -8.08 < float(lowest["value"]) < -6  # The lower end is that of arXiv:2106.10257.
    assert_clean(first_results / "almond")
    assert highest["verdict"] == lowest["verdict"] == "settled"
    # The larger truncations of the published tips lie within the errors.
    tips = rows(ROOT / "results/published/tips/tips/bounds.csv")
    largest = {row["goal"]: float(row["value"]) for row in tips}
    for row in (highest, lowest):
        assert float(row["value"]) == pytest.approx(largest[row["goal"]], abs=float(row["error"]))
    listed = re.findall(r"^\| `([\w/]+[./]\w*)`", text_of(FIRST_STUDY), re.MULTILINE)
    assert listed
    assert [name for name in listed if not (first_results / name).exists()] == []


@pytest.mark.runs
@pytest.mark.parametrize("page", [page for page in PAGES if page != FIRST_STUDY and blocks(page)])
def test_the_blocks_of_a_page_run(page, first_results, tmp_path):
    assert "" not in dict(blocks(page)), "give each block a language: text if it is not to be run"
    shutil.copytree(first_results, tmp_path / "results")
    follow(page, tmp_path)


@pytest.mark.parametrize("page", PAGES)
def test_the_targets_and_configs_that_a_page_names_exist(page):
    spans = re.findall(r"`([^`]+)`", FENCE.sub("", text_of(page)))
    code = "\n".join([*spans, *(code for _, code in blocks(page))])
    targets = re.findall(r"^([\w-]+):(?!=)", text_of("Makefile"), re.MULTILINE)
    assert set(re.findall(r"(?:^|\$ |&& )make ([a-z][\w-]*)", code, re.MULTILINE)) <= set(targets)
    configs = re.findall(r"(?<![\w/.])config/[\w*/.-]*\.(?:yaml|json)", code)
    assert [path for path in configs if not any(ROOT.glob(path))] == []


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_the_relative_links_of_a_page_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", FENCE.sub("", text_of(page)))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", prose):
        name, _, anchor = unquote(link).partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), link
        assert not anchor or target.suffix != ".md" or anchor in anchors(target), link
