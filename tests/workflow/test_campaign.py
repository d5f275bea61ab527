"""One campaign from the command line, then the same campaign with an edited config."""

import os
import re
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from commands import DISPBOOT, KNOWN, KNOWN_MAX_G0, rows, run, stamps, write_config
from problems import problem, rows_of

from dispboot import __version__
from dispboot.assembly.build import assemble
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task

ALMOND = "amande é"
STUDIES = {
    ALMOND: f"{KNOWN}, bounds: max g0, boundary: {{angles: 4}}, overlay: ma courbe.csv",
    "grid": f"{KNOWN.replace('kmax: 8', 'kmax: [6, 8]')}, bounds: max g0",
    "held": f"{KNOWN}, fix: {{g3: 1000}}, bounds: max g2, boundary: {{angles: 4}}",
}
EDITED = STUDIES | {
    "held": f"{KNOWN}, fix: {{g0: 0}}, bounds: [max g2, min g2]",
    "later": f"{KNOWN.replace('kmax: 8', 'kmax: 4')}, bounds: max g0",
}
CONFIG, OUT = Path("Zoë’s configs – 1", "étude 1.yaml"), Path("mes résultats")


@dataclass
class Run:
    folder: Path
    printed: str

    @property
    def out(self) -> Path:
        return self.folder / "work" / OUT


def run_studies(folder: Path, studies: dict[str, str]) -> Run:
    write_config(folder / CONFIG, studies)
    done = run(*DISPBOOT, "run", Path("..", CONFIG), "--out", OUT, cwd=folder / "work")
    return Run(folder, done.stdout)


@pytest.fixture(scope="module")
def first(tmp_path_factory) -> Run:
    folder = tmp_path_factory.mktemp("first")
    (folder / "work").mkdir()
    (folder / CONFIG.parent).mkdir()
    (curve := folder / CONFIG.parent / "ma courbe.csv").write_text("g0;g2\n-7,0;0,9\n2,6;0,06\n")
    os.utime(curve, (time.time() + 86400,) * 2)  # saved by a machine whose clock is ahead
    return run_studies(folder, STUDIES)


@pytest.fixture(scope="module")
def edited(first, tmp_path_factory) -> Run:
    """In a copy, so that the tests may come in any order."""
    folder = tmp_path_factory.mktemp("edited")
    shutil.copytree(first.folder, folder, dirs_exist_ok=True)
    return run_studies(folder, EDITED)


def max_g0_without_a_stored_table(kmax: int) -> float:
    tied = problem(8, kmax, 12, 40, 40, relation=TwiceSubtracted("tied"))
    return solve(assemble(rows_of(tied)).program, Task({"g0": 1.0})).primal_objective


def test_each_study_has_its_table_for_a_paper(first):
    (row,) = rows(first.out / ALMOND / "bounds.csv")
    assert f"${float(row['value']):.7g}$" in (first.out / ALMOND / "table.tex").read_text("ascii")
    assert "& infeasible" in (first.out / "held" / "table.tex").read_text("ascii")


def test_the_bound_and_its_documented_columns(first):
    (row,) = rows(first.out / ALMOND / "bounds.csv")
    assert ",".join(row).startswith("goal,value,status,lmax,kmax,smax,ns,nlin,g0,g2,")
    assert [row[key] for key in ("goal", "status", "lmax", "smax")] == [
        "max g0",
        "optimal",
        "8",
        "12",
    ]
    assert float(row["value"]) == float(row["g0"]) == pytest.approx(KNOWN_MAX_G0, rel=1e-6)


def test_the_boundary_and_its_documented_columns(first):
    points = rows(first.out / ALMOND / "boundary.csv")
    assert ",".join(points[0]).startswith("theta,g0,g2,status,")
    assert [point["status"] for point in points] == ["optimal"] * 4
    assert max(float(point["g0"]) for point in points) == pytest.approx(KNOWN_MAX_G0, rel=1e-6)


def test_the_files_of_a_study_and_nothing_outside_the_results(first):
    assert (first.out / ALMOND / "boundary.pdf").read_bytes().startswith(b"%PDF")
    assert (first.out / ALMOND / "boundary.png").read_bytes().startswith(b"\x89PNG")
    assert (
        (first.out / ALMOND / "config.yaml")
        .read_text("utf-8")
        .startswith(f"# dispboot {__version__}\n")
    )
    kinds = {path.suffix for path in (first.out / "grid").glob("convergence.*")}
    assert kinds == {".csv", ".md", ".tex", ".pdf", ".png"}
    assert list((first.folder / "work").iterdir()) == [first.out]
    assert len(list((first.folder / CONFIG.parent).iterdir())) == 2


def test_the_closing_table_has_the_bounds_and_where_the_files_are(first):
    assert f"{ALMOND}: {OUT / ALMOND}\n" in first.printed
    assert re.search(r"max g0 +2\.6614\d* \(flagged\) +optimal", first.printed)
    assert re.search(r"max g2 +infeasible", first.printed)
    assert "boundary: 4 optimal" in first.printed
    assert first.printed.endswith(f"report: {OUT / 'report.html'}\n")


def test_the_report_has_every_study_with_its_figures_and_the_run_times(first):
    page = (first.out / "report.html").read_text("utf-8")
    assert re.findall(r"<h2[^>]*>(.*)</h2>", page) == [*STUDIES, "Run"]
    assert "overlay ma courbe: 2 points, g0 -7 to 2.6, g2 0.06 to 0.9" in page
    assert page.count("<figcaption>") == page.count('src="data:image/png') == 3
    for cell in (
        "2.66142 (flagged)",
        "infeasible",
        rows(first.out / "grid/bounds.csv")[0]["verdict"],
        "sweep",
    ):
        assert f">{cell}</td>" in page


def test_an_infeasible_fix_has_a_status_and_no_number(first):
    (bound,) = rows(first.out / "held" / "bounds.csv")
    points = rows(first.out / "held" / "boundary.csv")
    assert (bound["status"], bound["value"]) == ("infeasible", "")
    assert {point["status"] for point in points} == {"infeasible", "skipped"}
    assert {row[axis] for row in (bound, *points) for axis in ("g0", "g2")} == {""}


def test_studies_share_one_table_whose_columns_serve_a_smaller_kmax(first):
    assert len(stamps(first.out / "tables")) == 1
    smaller, larger = (float(row["value"]) for row in rows(first.out / "grid" / "bounds.csv"))
    assert smaller == pytest.approx(max_g0_without_a_stored_table(6), rel=1e-7)
    assert larger == pytest.approx(KNOWN_MAX_G0, rel=1e-6)


def test_a_rerun_does_nothing(first):
    before = stamps(first.out, "**/*.json")
    assert run_studies(first.folder, STUDIES).printed == first.printed
    assert stamps(first.out, "**/*.json") == before


def test_a_changed_goal_or_fix_redoes_only_its_solves(first, edited):
    before, after = stamps(first.out), stamps(edited.out)
    assert [file for file in before if after.get(file) not in (None, before[file])] == [
        "held/solutions/max_g2.h5"
    ]
    highest, lowest = rows(edited.out / "held" / "bounds.csv")
    assert highest["status"] == lowest["status"] == "optimal"
    assert float(highest["g0"]) == pytest.approx(0, abs=1e-7)
    assert float(lowest["value"]) == pytest.approx(0, abs=1e-6)
    assert float(highest["value"]) > 0.1


def test_a_later_run_with_a_smaller_kmax_reuses_the_table(first, edited):
    assert stamps(edited.out / "tables") == stamps(first.out / "tables")
    (row,) = rows(edited.out / "later" / "bounds.csv")
    assert float(row["value"]) == pytest.approx(max_g0_without_a_stored_table(4), rel=1e-7)
