"""A whole run with further observables, a scan over a held value, and measured phase shifts."""

import numpy as np
import pytest
from commands import DISPBOOT, KNOWN, rows, run, stamps, write_config

import dispboot

pytestmark = [pytest.mark.runs, pytest.mark.filterwarnings("ignore::dispboot.ReliabilityWarning")]

STUDIES = {
    "scan": f"{KNOWN}, fix: {{g0: [0, 1], g2: {{max: 0.1}}}}, inner: {{nmax: 6}}, "
    "bounds: [max M(2, 1), max length(0)], dual: {nt: 2, nmax: 3}, certify: true",
    "data": f"{KNOWN}, phase_shifts: {{file: d.txt, mass: 140}}, bounds: max g0",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("questions")
    (folder / "d.txt").write_text(
        "sqrt(s) [MeV]\tspin\tdelta\terror\n350\t0\t10\t2\n420\t0\t20\t2\n"
    )
    write_config(folder / "c.yaml", STUDIES)
    run(*DISPBOOT, "run", "c.yaml", cwd=folder)
    return folder


def test_a_scan_has_a_bracket_for_each_value_and_no_largest_length(folder):
    table = rows(folder / "results/scan/bounds.csv")
    for row in (row for row in table if row["goal"] == "max M(2, 1)"):
        # To first order, M(2, 1) is 32 pi (g0 + 2/3 g2).
        expected = 32 * np.pi * (float(row["fix_g0"]) + 0.2 / 3)
        assert float(row["inner"]) <= float(row["dual"]) == pytest.approx(expected, abs=1)
        assert float(row["g2"]) == pytest.approx(0.1, abs=1e-6) and row["rigour"] == "certified"
    lengths = [row for row in table if row["goal"] == "max length(0)"]
    assert [(row["status"], row["value"], row["inner"]) for row in lengths] == [
        ("unbounded", "", "")
    ] * 2
    assert len(table) == 4 and (folder / "results/scan/scan.png").exists()


def test_the_certificates_of_a_scan_state_their_own_conditions(folder):
    files = sorted((folder / "results/scan/certificates").rglob("*.json"))
    printed = [run(*DISPBOOT, "verify", file, cwd=folder).stdout for file in files]
    assert sorted("g0 = 1\n" in text for text in printed) == [False, True]
    assert all("g2 <= 1/10\n" in text for text in printed)


def test_the_plan_shows_the_data_and_the_amplitude_meets_them(folder):
    assert "2 points, with s from 6.25 to 9" in run(*DISPBOOT, "plan", "c.yaml", cwd=folder).stdout
    amplitude = dispboot.solve(folder / "c.yaml", folder / "results", name="data").amplitude(
        "max g0"
    )
    found = np.degrees(np.angle(amplitude.s_matrix(0, [6.25, 9]))) / 2
    assert found == pytest.approx([10, 20], abs=2.001)


def test_a_new_goal_and_new_conditions_assemble_no_program(folder):
    before = stamps(folder / "results/programs")
    further = f"{KNOWN}, cutoff: {{s: 8, absorption: 0.5}}, bounds: [min g(0, 2), max Im a(2, 7)]"
    write_config(folder / "more.yaml", {"more": further})
    run(*DISPBOOT, "run", "more.yaml", cwd=folder)
    assert [row["status"] for row in rows(folder / "results/more/bounds.csv")] == ["optimal"] * 2
    assert len(before) == 1 and stamps(folder / "results/programs") == before
