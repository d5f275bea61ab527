"""`solver: sdpb` as a user runs it."""

import os
import shutil

import numpy as np
import pandas as pd
import pytest
from cluster_support import (
    TINY,
    bounds,
    finished,
    require_sdpb,
    run_command,
    succeeded,
    write_config,
)
from functionals import outer
from problems import problem, swept

from dispboot.methods.dual.evaluation import evaluate
from dispboot.methods.dual.search import search
from dispboot.physics.observables import G0
from dispboot.physics.questions import Question

pytestmark = pytest.mark.runs

TINY_PROBLEM = problem(**TINY, grid="auto")
SDPB = {"truncation": TINY, "solver": "sdpb"}
OUTER = SDPB | {"method": "dual", "truncation": {"nt": 2, "nmax": 2}, "bounds": ["max g0"]}


@pytest.mark.slow
def test_a_sweep_has_the_embedded_solvers_points_and_tangents(tmp_path):
    require_sdpb()
    studies = {"by sdpb": SDPB | {"boundary": {"angles": 5}}}
    config, out = write_config(tmp_path / "config.yaml", studies=studies), tmp_path / "out"
    succeeded(run_command(config, out, "by sdpb/boundary.csv"))
    found = pd.read_csv(out / "by sdpb" / "boundary.csv")
    assert set(found.status) == {"optimal"}
    assert set(found.solver) == {"sdpb"}
    expected = [[*vertex.point, *vertex.normal] for vertex in swept(TINY_PROBLEM, 5).vertices()]
    points = found[["g0", "g2", "normal_g0", "normal_g2"]].to_numpy()
    assert points == pytest.approx(np.array(expected), abs=1e-4)
    assert not list(out.rglob("*.sdpb-*"))


def test_an_unconverged_solve_is_no_bound_and_goes_on_when_allowed(tmp_path):
    require_sdpb()
    studies, out = {"s": SDPB | {"bounds": ["max g0"]}}, tmp_path / "out"
    config = write_config(tmp_path / "config.yaml", studies=studies, sdpb={"max_iterations": 20})
    result = finished(run_command(config, out))
    assert "SDPB: maxIterations exceeded" in result.stderr
    row = bounds(out / "s").loc["max g0"]
    assert row.status == "stalled"
    assert row[["value", "g0", "g2"]].isna().all()
    assert "SDPB: maxIterations exceeded" in row.reason

    write_config(config, studies=studies)
    succeeded(run_command(config, out, "bounds"))
    assert bounds(out / "s").status["max g0"] == "optimal"
    assert "Loading checkpoint" in (out / "logs/sdpb/s/max_g0.log").read_text()


@pytest.mark.parametrize("further", [[], ["bounds"]])
def test_a_missing_sdpb_is_refused_before_any_work(tmp_path, further):
    # All that Snakemake needs.
    for name in ("sh", "bash", "which"):
        (tmp_path / name).symlink_to(shutil.which(name))
    config = write_config(tmp_path / "config.yaml", studies={"s": SDPB | {"bounds": ["max g0"]}})
    command = run_command(config, tmp_path / "out", *further)
    result = finished(command, env=os.environ | {"PATH": str(tmp_path)})
    assert result.returncode
    assert "needs sdpb on PATH" in result.stderr
    assert not list(tmp_path.rglob("*.h5"))


@pytest.mark.slow
def test_an_outer_bound_through_sdpb_is_the_embedded_solvers(tmp_path):
    require_sdpb()
    config = write_config(tmp_path / "c.yaml", studies={"s": OUTER})
    succeeded(run_command(config, tmp_path / "out", "bounds"))
    row = bounds(tmp_path / "out" / "s").loc["max g0"]
    assert (row.status, row.solver, row.audit) == ("optimal", "sdpb", "ok")
    embedded = evaluate(search(outer(**OUTER["truncation"]), Question({G0: 1.0})))
    assert row.value == pytest.approx(embedded.limit, rel=1e-3)


def test_an_outer_bound_has_no_number_if_sdpb_stalls(tmp_path):
    require_sdpb()
    config = write_config(tmp_path / "c.yaml", studies={"s": OUTER}, sdpb={"max_iterations": 2})
    printed = succeeded(run_command(config, tmp_path / "out", "bounds"))
    row = bounds(tmp_path / "out" / "s").loc["max g0"]
    assert (row.status, row.solver) == ("stalled", "sdpb")
    assert row[["value", "rigour"]].isna().all()
    assert "SDPB: maxIterations exceeded" in row.reason and row.reason in printed
    assert not list((tmp_path / "out").rglob("*.sdpb-*"))


@pytest.mark.slow
def test_sdpb_keeps_to_limits_and_a_cutoff_as_the_embedded_solver_does(tmp_path):
    require_sdpb()
    asked = {"bounds": ["max M(2, 1)"], "fix": {"g2": {"min": 0.05}}}
    asked |= {"cutoff": {"s": 8, "absorption": 0.5}}
    studies = {"estimate": SDPB | asked, "outer": OUTER | asked}
    studies |= {f"{name}2": own | {"solver": "embedded"} for name, own in studies.items()}
    succeeded(run_command(write_config(tmp_path / "c.yaml", studies=studies), tmp_path / "out"))
    for name, share in (("estimate", 1e-6), ("outer", 1e-3)):
        found, expected = (bounds(tmp_path / "out" / own).iloc[0] for own in (name, f"{name}2"))
        assert found.solver == "sdpb" and found.value == pytest.approx(expected.value, rel=share)
