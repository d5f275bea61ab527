"""Whole runs of studies without a truncation. Their rungs are shrunk, so the numbers are rough."""

import os
import re
import shutil
import signal
import sys

import pytest
from cluster_support import BIN
from commands import DISPBOOT, ROOT, SNAKEMAKE, rows, run, signalling, stamps, write_config

pytestmark = pytest.mark.runs

SMALL_RUNGS = {"TESTS_SMALL_RUNGS": "1"}
QUESTION = "particles: {b: {mass2: 3}}, bounds: max g_b"
ANSWER = ("value", "error", "inner", "dual", "lmax", "nt", "audit", "verdict")


def small(*command, cwd, code=0, **variables):
    return run(*command, cwd=cwd, code=code, env=os.environ | SMALL_RUNGS | variables)


def answer(study):
    (row,) = rows(study / "bounds.csv")
    return [row[column] for column in ANSWER]


def heights(study):
    steps = rows(study / "convergence.csv")
    return [sum(bool(step.get(size)) for step in steps) for size in ("lmax", "nt")]


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ladder")
    write_config(folder / "c.yaml", {"s": f"{QUESTION}, accuracy: 10%"})
    return folder / "results" / "s", small(*DISPBOOT, "run", "c.yaml", cwd=folder).stdout


def test_the_answer_is_the_last_step_and_is_quoted_with_its_error(first):
    study, printed = first
    (row,), steps = rows(study / "bounds.csv"), rows(study / "convergence.csv")
    assert (row["audit"], row["verdict"], heights(study)) == ("ok", "settled", [3, 3])
    value, error, values = float(row["value"]), float(row["error"]), [s["value"] for s in steps]
    assert row["value"] == values[-1] and all(abs(float(v) - value) <= error for v in values)
    assert float(row["inner"]) == max(float(step["inner"]) for step in steps if step["inner"])
    assert value < float(row["dual"]) == min(float(step["dual"]) for step in steps)
    quoted = re.search(r"max g_b +(\d+\.(\d+)) ± (0\.(\d+)) ", printed)
    assert len(quoted[2]) == len(quoted[4]) and error <= float(quoted[3]) < 1.4 * error
    assert f"{quoted[1]} ± {quoted[3]}" in (study.parent / "report.html").read_text("utf-8")


def test_a_tighter_accuracy_reuses_every_step_and_then_nothing_is_left_to_do(first, tmp_path):
    out = shutil.copytree(first[0].parent, tmp_path / "results")
    before = stamps(out)
    write_config(tmp_path / "c.yaml", {"s": f"{QUESTION}, accuracy: 0.03%"})
    plain = [*SNAKEMAKE, "-c2", "-s", ROOT / "Snakefile", "--config", "campaign=c.yaml"]
    small(*plain, cwd=tmp_path)
    assert before.items() < stamps(out).items() and min(heights(out / "s")) > 3
    assert "no further rung" in rows(out / "s" / "bounds.csv")[0]["advice"]
    assert "Nothing to be done" in small(*plain, "-n", cwd=tmp_path).stdout


def test_the_resolved_config_gives_the_same_numbers_from_python_and_on_other_rungs(first, tmp_path):
    code = (
        "import sys, dispboot; result = dispboot.solve(sys.argv[1], 'again'); "
        "print(result.amplitude('max g_b').observables['g_b'])"
    )
    printed = run(sys.executable, "-c", code, first[0] / "config.yaml", cwd=tmp_path).stdout
    assert answer(tmp_path / "again" / "s") == answer(first[0])
    assert float(printed) == pytest.approx(float(answer(first[0])[0]))


def test_a_dry_run_shows_the_first_steps_of_the_real_ladder(tmp_path):
    write_config(tmp_path / "c.yaml", {"s": QUESTION})
    done = run(*DISPBOOT, "run", "c.yaml", "--dry-run", cwd=tmp_path)
    counts = dict(re.findall(r"(?m)^(\w+) +(\d+)$", done.stdout + done.stderr))
    assert [counts[rule] for rule in ("assemble", "solve_bound", "search_bound")] == ["3"] * 3
    assert not stamps(tmp_path)


@pytest.mark.slow
def test_a_failed_job_leaves_the_steps_so_far_and_the_next_run_ends_the_ladder(first, tmp_path):
    write_config(tmp_path / "c.yaml", {"s": f"{QUESTION}, accuracy: 10%"})
    crash = signalling("solve.py", signal.SIGSEGV, tmp_path)
    small(*DISPBOOT, "run", "c.yaml", "--retries", "0", cwd=tmp_path, code=1, **crash)
    (row,) = rows(tmp_path / "results/s/bounds.csv")
    assert row["verdict"] != "settled" and "a job failed" in row["advice"] and not row["error"]
    assert (tmp_path / "results/s/table.tex").is_file()
    small(*DISPBOOT, "run", "c.yaml", cwd=tmp_path)
    assert answer(tmp_path / "results/s") == answer(first[0])


@pytest.mark.slow
def test_a_looser_accuracy_or_a_forced_run_gives_the_answer_of_a_fresh_one(first, tmp_path):
    for accuracy, flags in (("0.03%", []), ("10%", []), ("10%", ["--forceall"])):
        write_config(tmp_path / "c.yaml", {"s": f"{QUESTION}, accuracy: {accuracy}"})
        small(*DISPBOOT, "run", "c.yaml", *flags, cwd=tmp_path)
        assert (answer(tmp_path / "results/s") == answer(first[0])) == (accuracy == "10%")


@pytest.mark.slow
def test_it_serves_boundaries_scans_held_values_orders_and_proofs(tmp_path):
    studies = {
        "region": "boundary: {angles: 6}, compare: [held]",
        "scan": "particles: {b: {mass2: [2.8, 3]}}, bounds: max g_b, certify: true",
        "held": "fix: {g3: 0}, bounds: min g0, boundary: {angles: 5}, analyse: [phase_shifts]",
        "reached": "method: inner, bounds: min g0, boundary: {angles: 5}, certify: true",
        "beyond": "fix: {g3: 1000}, bounds: max g0",
        "orders": "dispersion: {order: [1, 2]}, bounds: min g0",
    }
    write_config(tmp_path / "c.yaml", {name: f"{s}, accuracy: 20%" for name, s in studies.items()})
    assert "warning" not in small(*DISPBOOT, "run", "c.yaml", cwd=tmp_path).stderr
    out = tmp_path / "results"
    assert all(0 < float(row["error"]) < 1 for row in rows(out / "region/boundary.csv"))
    assert [len(rows(out / f"region/{side}_boundary.csv")) for side in ("dual", "inner")] == [6, 6]
    scan = rows(out / "scan/bounds.csv")
    assert [(row["mass2_b"], row["rigour"]) for row in scan] == [
        (mass2, "certified") for mass2 in ("2.8", "3.0")
    ]
    assert len(list(out.glob("scan/certificates/**/*.json"))) == 2
    run(*DISPBOOT, "verify", out / "scan" / scan[0]["certificate"], cwd=tmp_path)
    (held,), (beyond,) = (rows(out / name / "bounds.csv") for name in ("held", "beyond"))
    assert abs(float(held["g3"])) < 1e-6 and float(held["dual"]) < float(held["value"]) < 0
    (reached,) = rows(out / "reached/bounds.csv")
    assert float(reached["dual"]) < float(reached["value"]) == float(reached["inner"]) < 0
    assert {row["rigour"] for row in rows(out / "reached/boundary.csv")} == {"certified"}
    assert (beyond["status"], beyond["dual_status"]) == ("infeasible", "infeasible")
    assert [bool(row["error"]) for row in rows(out / "orders/bounds.csv")] == [True] * 2


@pytest.mark.slow
def test_another_workflow_imports_a_ladder_as_a_module(first, tmp_path):
    write_config(tmp_path / "c.yaml", {"s": f"{QUESTION}, accuracy: 10%"})
    (tmp_path / "Snakefile").write_text(
        f'module dispboot:\n    snakefile: "{ROOT}/Snakefile"\n'
        '    config: {"campaign": "c.yaml", "out": "out"}\n'
        "use rule * from dispboot as dispboot_*\n"
    )
    small(*SNAKEMAKE, "out/s/bounds.csv", "-c2", "--scheduler", "greedy", cwd=tmp_path)
    assert answer(tmp_path / "out/s") == answer(first[0])


@pytest.mark.slow
@pytest.mark.slurm
def test_on_slurm_two_ladders_climb_side_by_side_and_no_job_runs_twice(rig, first, tmp_path):
    studies = {"s": f"{QUESTION}, accuracy: 10%", "tight": f"{QUESTION}, accuracy: 0.03%"}
    write_config(tmp_path / "c.yaml", studies)
    command = [BIN / "dispboot", "run", "c.yaml", "--profile", "slurm"]
    before = len(rig.jobs())
    rig.succeeded(
        [*command, "--slurm-init-seconds-before-status-checks", "1"], cwd=tmp_path, **SMALL_RUNGS
    )
    assert answer(tmp_path / "results/s") == answer(first[0])
    assert min(heights(tmp_path / "results/tight")) > 3
    assert {job["JobState"] for job in rig.jobs()[before:]} == {"COMPLETED"}
    assert not list(tmp_path.glob("results/*/superseded"))
