"""No result outlives the config that it answers, whatever Snakemake remembers and clocks say."""

import os
import random
import re
import shutil
import sys
import time
from itertools import pairwise
from pathlib import Path

import pytest
from commands import DISPBOOT, ROOT, SNAKEMAKE, STORED, rows, run, stamps, write_config
from problems import assembled, problem

from dispboot import open_solution
from dispboot.assembly.store import read_program
from dispboot.audit.findings import read_findings
from dispboot.methods.dual.functional import read_functional
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task
from dispboot.solving.record import read_record

pytestmark = pytest.mark.runs

WORKFLOW = [*SNAKEMAKE, "--snakefile", ROOT / "Snakefile"]
SIZES = "truncation: {lmax: 6, kmax: 6, smax: 12, ns: 24, nlin: 24}, dispersion: {grid: power}"
STUDY = f"{SIZES}, bounds: max g0"
FIXED = f"{STUDY}, fix: {{g2: 0.02}}"
MAX_G0 = 2.698956


def run_study(folder, study, *further, code=0):
    write_config(folder / "c.yaml", {"a": study})
    return run(*DISPBOOT, "run", "c.yaml", *further, cwd=folder, code=code)


def jobs_of(done):
    table = done.stdout.partition("Job stats:")[2].partition("total")[0]
    return {rule: int(count) for rule, count in re.findall(r"(?m)^(\w+) +(\d+)$", table)}


def value(study):
    (row,) = rows(study / "bounds.csv")
    return float(row["value"])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    run_study(folder, STUDY)
    assert value(folder / "results/a") == pytest.approx(MAX_G0, rel=1e-6)
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    """Without Snakemake's records, and with dates all over the past and the future."""
    shutil.copytree(finished, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))
    generator = random.Random(14)
    for path in sorted(tmp_path.rglob("*")):
        os.utime(path, (0, time.time() + generator.uniform(-1e6, 1e6)))
    return tmp_path / "copy"


def test_a_copy_is_current(copy):
    before = stamps(copy, "results/[!.]*/**/*.*")
    run_study(copy, STUDY)
    assert stamps(copy, "results/[!.]*/**/*.*") == before
    assert "Nothing to be done" in run(*WORKFLOW, "-n", "--configfile", "c.yaml", cwd=copy).stdout


def test_an_edit_in_a_copy_gives_what_a_fresh_folder_gives(copy):
    before = stamps(copy / "results")
    planned = jobs_of(run_study(copy, FIXED, "-n"))
    redone = "all audit_solutions resolve_config solve_bound tabulate_bounds write_report"
    redone += " typeset_table"
    assert planned == dict.fromkeys(redone.split(), 1)
    assert stamps(copy / "results") == before

    run(*WORKFLOW, "-c2", "--configfile", "c.yaml", cwd=copy)
    fresh = solve(
        assembled(problem(6, 6, 12, 24, 24)).program, Task({"g0": 1}, [({"g2": 1}, 0.02)])
    )
    assert value(copy / "results/a") == pytest.approx(fresh.primal_objective, rel=1e-7)
    assert value(copy / "results/a/superseded") == pytest.approx(MAX_G0, rel=1e-6)
    assert "fix" not in (copy / "results/a/superseded/config.yaml").read_text()
    after = stamps(copy / "results")
    assert [name for name in before if after[name] != before[name]] == ["a/solutions/max_g0.h5"]


def test_what_the_config_drops_is_set_aside_and_nothing_else(copy):
    study, grid = copy / "results/a", STUDY.replace("kmax: 6", "kmax: [4, 6]")
    run_study(copy, f"{grid}, boundary: {{angles: 4}}")
    own = ["results/a/notes.csv", "results/a/solutions/mine.h5", "results/other/bounds.csv"]
    for name in own:
        (copy / name).parent.mkdir(exist_ok=True)
        (copy / name).write_text("the user's")
    picture, points = (
        (study / "boundary.png").read_bytes(),
        len(stamps(study, "solutions/*/**/*.h5")),
    )

    run_study(copy, STUDY)
    left = {path.relative_to(study).as_posix() for path in study.glob("[!.]*") if path.is_file()}
    assert left == {"bounds.csv", "config.yaml", "notes.csv", "table.tex"}
    assert {path.name for path in study.glob("solutions/[!.]*")} == {"max_g0.h5", "mine.h5"}
    assert [(copy / name).read_text() for name in own] == ["the user's"] * 3
    assert (study / "superseded/boundary.png").read_bytes() == picture
    assert (study / "superseded/convergence.tex").is_file()
    assert len(stamps(study, "superseded/solutions/*/**/*.h5")) == points == 10
    assert [len(rows(study / f"superseded/bounds{n}.csv")) for n in (".1", "")] == [1, 2]


def test_after_a_failed_job_the_config_and_the_table_belong_together(copy):
    edited = FIXED.replace("max g0", "[max g0, min g0]")
    (next(copy.glob("results/tables/*/*.h5"))).write_text("damaged")
    shutil.rmtree(copy / "results/programs")
    (cause,) = (
        line for line in run_study(copy, edited, code=1).stderr.splitlines() if "error" in line
    )
    assert re.match(r"error: assemble: .*shard-1-of-1\.h5 is truncated or damaged.*\(log: ", cause)
    assert "fix" in (copy / "results/a/config.yaml").read_text()
    assert not (copy / "results/a/bounds.csv").exists()
    report = (copy / "results/report.html").read_text()
    assert "truncated or damaged" in report and f"{MAX_G0:.3f}"[:-1] not in report
    assert value(copy / "results/a/superseded") == pytest.approx(MAX_G0, rel=1e-6)

    run_study(copy, edited)
    assert [row["status"] for row in rows(copy / "results/a/bounds.csv")] == ["optimal"] * 2


def test_a_failed_run_tabulates_what_finished_and_the_next_one_completes_it(copy):
    both = STUDY.replace("max g0", "[max g0, min g0]")
    (program,) = copy.glob("results/programs/*.h5")
    whole = program.read_bytes()
    middle = len(whole) // 2
    program.write_bytes(
        whole[:middle] + bytes(b ^ 1 for b in whole[middle:][:64]) + whole[middle + 64 :]
    )
    done = run_study(copy, both, code=1)
    assert "error: solve_bound: " in done.stderr and re.search("min g0 +failed", done.stdout)
    highest, lowest = rows(copy / "results/a/bounds.csv")
    assert (highest["audit"], lowest["status"], lowest["value"]) == ("not audited", "failed", "")

    run_study(copy, both)
    assert not (copy / "results/a/superseded/bounds.1.csv").exists()
    assert float(rows(copy / "results/a/bounds.csv")[1]["value"]) == pytest.approx(
        -23.98297, rel=1e-6
    )


def test_an_edited_table_is_made_again_and_kept(copy):
    (copy / "results/a/bounds.csv").write_text("edited")
    run_study(copy, STUDY, "bounds")
    assert value(copy / "results/a") == pytest.approx(MAX_G0, rel=1e-6)
    assert (copy / "results/a/superseded/bounds.csv").read_text() == "edited"


def test_tables_and_programs_may_be_deleted_and_a_rerun_may_be_forced(copy):
    forced = jobs_of(run_study(copy, STUDY, "-n", "--forcerun", "assemble"))
    assert {"assemble", "solve_bound", "audit_solutions", "write_report"} <= set(forced)
    for name in ("tables", "programs"):
        shutil.rmtree(copy / "results" / name)
    assert "Nothing to be done" in run_study(copy, STUDY, "-n").stdout
    further = jobs_of(run_study(copy, STUDY.replace("max g0", "[max g0, min g0]"), "-n"))
    assert further["integrate_shard"] == further["assemble"] == further["solve_bound"] == 1


def test_all_that_shows_a_solution_is_redone_with_it(copy):
    (copy / "results/a/solutions/max_g0.h5").unlink()
    run_study(copy, STUDY, "a/solutions/max_g0.h5")
    redone = "all audit_solutions resolve_config tabulate_bounds typeset_table write_report"
    assert jobs_of(run_study(copy, STUDY, "-n")) == dict.fromkeys(redone.split(), 1)


def test_asking_for_one_file_builds_that_file_even_with_a_space_in_the_path_of_python(tmp_path):
    (tmp_path / "my env").symlink_to(sys.prefix)
    python = tmp_path / "my env" / Path(sys.executable).relative_to(sys.prefix)
    write_config(
        tmp_path / "c.yaml", {"a": STUDY.replace("max g0", "[max g0, min g0]"), "b": STUDY}
    )
    run(python, "-m", "dispboot", "run", "c.yaml", "results/a/solutions/min_g0.h5", cwd=tmp_path)
    assert list(stamps(tmp_path / "results", "[ab]/**/*.*")) == ["a/solutions/min_g0.h5"]
    benchmarks = stamps(tmp_path / "results/logs", "**/*.tsv")
    assert sorted(name.split("/")[0] for name in benchmarks) == ["bound", "program", "table"]


def test_the_rule_graph_is_the_pipeline_and_changes_nothing(copy):
    write_config(copy / "c.yaml", {"a": FIXED})
    graph = run(*WORKFLOW, "--rulegraph", "--configfile", "c.yaml", cwd=copy).stdout
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    chain = "integrate_shard assemble solve_bound audit_solutions tabulate_bounds write_report"
    assert set(pairwise(chain.split())) <= edges
    assert not (copy / "results/a/superseded").exists()


@pytest.mark.filterwarnings("ignore::dispboot.ReliabilityWarning")
def test_a_results_folder_of_release_0_1(tmp_path):
    """It opens, its configs give its numbers, and its tables serve again."""
    old = STORED / "results-0.1" / "results"
    results = Path(shutil.copytree(old, tmp_path / "results"))
    assert all(open_solution(path).observables for path in old.glob("*/solutions/**/*.h5"))
    assert len([read_program(path) for path in old.glob("programs/*")]) == 4
    tables = stamps(results / "tables")

    run(*WORKFLOW, "-c2", "--configfile", *sorted(old.glob("*/config.yaml")), cwd=tmp_path)
    assert stamps(results / "tables") == tables and not (results / "logs/table").exists()
    for table in old.glob("*/*.csv"):
        before, after = rows(table), rows(results / table.relative_to(old))
        assert set(before[0]) <= set(after[0])
        for was, now in zip(before, after, strict=True):
            name = "value" if "value" in was else "g2"
            assert float(now[name]) == pytest.approx(float(was[name]), rel=1e-6, abs=1e-7)
            assert "unproven" not in now["audit"] and now["solution"] == was["solution"]
            kept = Path(table.parent.name, "superseded", was["solution"])
            assert (
                read_record(results / kept).values
                == read_record(table.parent / was["solution"]).values
            )


@pytest.mark.filterwarnings("ignore::dispboot.ReliabilityWarning")
def test_a_results_folder_of_release_0_2(tmp_path):
    """All its files open, its certificate is proved, and its config gives its numbers again."""
    old = STORED / "results-0.2" / "results"
    assert all(open_solution(path).observables for path in old.glob("*/solutions/**/*.h5"))
    assert len([read_program(path) for path in old.glob("programs/*")]) == 4
    assert len([read_functional(path).rule() for path in old.glob("*/functionals/*.h5")]) == 6
    assert all(read_findings(path, 1)[0].optimal for path in old.glob("*/evaluations/*.json"))
    proved = run(*DISPBOOT, "verify", old / "proved/certificates/max_g_a.json", cwd=tmp_path)
    assert rows(old / "proved/bounds.csv")[0]["value"] in proved.stdout

    results = Path(shutil.copytree(old, tmp_path / "results"))
    before = stamps(results)
    tables = [table.relative_to(old.parent) for table in old.glob("*/*.csv")]
    run(*DISPBOOT, "run", old.with_name("studies.yaml"), *tables, cwd=tmp_path)
    # Nothing is solved again but the fractional problem, which has gained rows since then.
    kept = {name for name, stamp in stamps(results).items() if before.get(name) == stamp}
    assert before.keys() - kept == {"fractional/solutions/min_g0.h5"}
    for table in (table for table in tables if table.parent.name != "fractional"):
        for was, now in zip(rows(old.parent / table), rows(tmp_path / table), strict=True):
            assert set(was) <= set(now) and now["solution"] == was["solution"]
            for name in filter(was.get, ("value", "dual", "g0", "g2")):
                assert float(now[name]) == pytest.approx(float(was[name]), rel=1e-6, abs=1e-7)
