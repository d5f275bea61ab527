"""The tables and figures of the analyses."""

import numpy as np
import pandas as pd
import pytest
from stored_solutions import extreme, infeasible, stored

from dispboot import ReliabilityWarning, open_solution
from dispboot.config.settings import AnalysisSettings
from dispboot.figures.analyses import write_analysis

KINDS = ["amplitude", "partial_waves", "phase_shifts", "cross_section", "regge"]
NAMES = [*KINDS, "resonances"]
FILES = {f"{name}.{suffix}" for name in NAMES for suffix in ("csv", "pdf", "png")}
SETTINGS = AnalysisSettings(fit_s=(9, 12), fit_angles=3, t=(0.5,), spins=(2,))
ODD_LABEL = r"_rho $\broken{$"


def write_analyses(solutions, kinds, settings, folder):
    for kind in kinds:
        write_analysis(solutions, kind, settings, folder)


@pytest.fixture(scope="module")
def solutions(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solutions")
    records = {"min g0": extreme("free"), "failed": infeasible(), ODD_LABEL: extreme("rho")}
    return {label: stored(r, folder / f"{i}.h5") for i, (label, r) in enumerate(records.items())}


@pytest.fixture(scope="module")
def written(solutions, tmp_path_factory):
    folder = tmp_path_factory.mktemp("analyses")
    write_analyses(solutions, KINDS, SETTINGS, folder)
    return folder


def test_every_kind_writes_its_files_for_the_optimal_solutions(written):
    assert {path.name for path in written.iterdir()} == FILES
    for name in NAMES:
        assert pd.read_csv(written / f"{name}.csv")["goal"].unique().tolist() == [
            "min g0",
            ODD_LABEL,
        ]


def test_the_tables_hold_the_values_of_the_api(solutions, written):
    amplitude = open_solution(solutions["min g0"])
    rays, phases, regge = (
        pd.read_csv(written / f"{name}.csv").query("goal == 'min g0'")
        for name in ("amplitude", "phase_shifts", "regge")
    )
    values = amplitude(rays["abs_s"] * np.exp(1j * rays["arg_s"]), rays["t"])
    assert (rays["re_M"] + 1j * rays["im_M"]).to_numpy() == pytest.approx(values)
    last = phases.iloc[-1]
    assert last["delta"] == pytest.approx(amplitude.phase_shift(2, last["s"]))

    assert regge.columns[:4].tolist() == ["goal", "t", "alpha", "alpha_error"]
    nodes = regge[~regge["interpolated"]]
    assert nodes["t"].to_numpy() == pytest.approx(amplitude.t_nodes)
    moduli, turns = np.geomspace(9, 12, 9), np.exp(0.25j * np.pi * np.arange(1, 4))
    growth = np.log(np.abs(amplitude(moduli[:, None] * turns, 0)))
    assert nodes["alpha"].iloc[2] == pytest.approx(np.polyfit(np.log(moduli), growth, 1)[0].mean())


def test_without_an_optimal_solution_the_tables_have_headers_only(solutions, written, tmp_path):
    write_analyses({"failed": solutions["failed"]}, KINDS, SETTINGS, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == FILES
    for name in NAMES:
        header = (written / f"{name}.csv").read_text().splitlines()[:1]
        assert (tmp_path / f"{name}.csv").read_text().splitlines() == header


def test_resonances_from_a_fit_above_smax_are_flagged(solutions, written, tmp_path):
    with pytest.warns(ReliabilityWarning):
        write_analyses({"min g0": solutions["min g0"]}, ["regge"], AnalysisSettings(), tmp_path)
    for name in ("regge.csv", "resonances.csv"):
        above, below = pd.read_csv(tmp_path / name), pd.read_csv(written / name)
        assert len(above) and above["audit"].str.endswith("fit above smax").all()
        assert not above["reliable"].any() and below["reliable"].all()
        assert "fit above smax" not in set(below["audit"].dropna())


def test_a_fit_beyond_smax_is_flagged_and_absent_spins_are_skipped(solutions, tmp_path):
    settings = AnalysisSettings(spins=(40,))
    with pytest.warns(ReliabilityWarning):
        write_analyses({"min g0": solutions["min g0"]}, ["regge"], settings, tmp_path)
    assert not pd.read_csv(tmp_path / "regge.csv")["reliable"].any()
    assert pd.read_csv(tmp_path / "resonances.csv").empty
