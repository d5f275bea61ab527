"""Whole runs of a scan over N without sizes. The rungs are shrunk, so the numbers are rough."""

import os

import pytest
from cluster_support import BIN
from commands import DISPBOOT, rows, run, write_config

pytestmark = pytest.mark.runs

SMALL_RUNGS = {"TESTS_SMALL_RUNGS": "1"}
SCAN = "flavours: [1, 4], bounds: max g0, accuracy: 50%, certify: true"


def assert_brackets(study):
    one, four = table = rows(study / "bounds.csv")
    for row in table:
        assert row["value"] == row["inner"] and float(row["inner"]) < float(row["dual"])
        assert (row["status"], row["audit"], row["verdict"]) == ("optimal", "ok", "settled")
    assert [(row["flavours"], row["rigour"]) for row in table] == [
        ("1", "certified"),
        ("4", "checked"),
    ]
    assert float(four["dual"]) < float(one["inner"]) and "flavours" in four["reason"]
    assert (study / "scan.png").exists() and "$N$" in (study / "table.tex").read_text()


def test_a_scan_over_n_has_a_bracket_for_each_and_proves_only_that_of_one_scalar(tmp_path):
    write_config(tmp_path / "c.yaml", {"s": SCAN})
    run(*DISPBOOT, "run", "c.yaml", cwd=tmp_path, env=os.environ | SMALL_RUNGS)
    assert_brackets(tmp_path / "results/s")


@pytest.mark.slow
@pytest.mark.slurm
def test_on_slurm_it_runs_beside_a_region_with_conditions_and_analyses(rig, tmp_path):
    (tmp_path / "d.csv").write_text(
        "s,wave,delta,error\n6,S0,15,10\n9,S0,25,10\n6,P,0,5\n9,P,3,5\n"
    )
    region = (
        "flavours: 3, truncation: {nmax: 8}, dual: {nt: 2, nmax: 4}, phase_shifts: d.csv, "
        "boundary: {axes: [g0, 'a(1, 1, 3)'], angles: 6}, bounds: 'min length(1, 1)', "
        "analyse: phase_shifts"
    )
    write_config(tmp_path / "c.yaml", {"s": SCAN, "region": region})
    command, before = [BIN / "dispboot", "run", "c.yaml", "--profile", "slurm"], len(rig.jobs())
    promptly = ["--slurm-init-seconds-before-status-checks", "1"]
    rig.succeeded([*command, *promptly], cwd=tmp_path, **SMALL_RUNGS)
    assert {job["JobState"] for job in rig.jobs()[before:]} == {"COMPLETED"}
    assert_brackets(tmp_path / "results/s")
    solves = [row for own in tmp_path.glob("results/region/bound*.csv") for row in rows(own)]
    assert len(solves) == 7 and {row["audit"] for row in solves} == {"ok"}
