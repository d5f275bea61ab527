"""Runs amid a user's own settings, files and names."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import pytest
from cluster_support import killed_when, require
from commands import DISPBOOT, ROOT, TINY, rows, run, stamps, write_config

import dispboot

pytestmark = pytest.mark.runs
PLAIN = f"truncation: {TINY}, bounds: [max g0]"
TWO = f"truncation: {{'=small': {TINY}, larger: {TINY.replace('kmax: 4', 'kmax: 5')}}}"


def hooked(folder: Path, code: str) -> dict[str, str]:
    """An environment in which every Python first runs this code."""
    (folder / "hook").mkdir()
    (folder / "hook" / "sitecustomize.py").write_text(code)
    return os.environ | {"PYTHONPATH": str(folder / "hook")}


def test_a_killed_run_resumes_beside_a_stray_profile_and_solve_stays_local(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "profiles" / "default").mkdir(parents=True)
    (tmp_path / "profiles" / "default" / "config.yaml").write_text("cores: 1\n")
    write_config(tmp_path / "c.yaml", {"a": PLAIN})
    killed_when([*DISPBOOT, "run", "c.yaml"], lambda: list(tmp_path.glob("results/tables/*/*.h5")))
    run(*DISPBOOT, "run", "c.yaml", "tables", cwd=tmp_path)

    monkeypatch.setenv("SNAKEMAKE_PROFILE", str(ROOT / "profiles" / "slurm"))
    monkeypatch.setenv("HOME", str(tmp_path))
    with pytest.warns(dispboot.ReliabilityWarning):
        value = dispboot.solve("c.yaml", "~/results").bounds.value[0]
    # A file that the user holds open is neither damaged nor outdated.
    before = stamps(tmp_path / "results")
    with h5py.File("results/a/solutions/max_g0.h5", "r"), pytest.warns(dispboot.ReliabilityWarning):
        assert dispboot.solve("c.yaml", "results").bounds.value[0] == value
    assert stamps(tmp_path / "results") == before


def test_foreign_settings_and_names_cost_nothing(tmp_path):
    """A notebook's backend, LaTeX in the matplotlibrc, a nameless uid and a Latin-1 locale."""
    require(shutil.which("localedef"), "there is no localedef")
    (locales := tmp_path / "locales").mkdir()
    made = subprocess.run(["localedef", "-i", "C", "-f", "ISO-8859-1", locales / "latin"])
    require(not made.returncode, "the sources of locales are missing: `make rig` installs them")
    nameless = "import pwd\ndef getpwuid(uid): raise KeyError(uid)\npwd.getpwuid = getpwuid\n"
    environment = hooked(tmp_path, nameless) | {"LOCPATH": str(locales), "LC_ALL": "latin"}
    environment |= {"MPLBACKEND": "module://lacking.backend", "MPLCONFIGDIR": str(tmp_path)}
    for name in ("USER", "LOGNAME", "LNAME", "USERNAME", "HOME", "PYTHONUTF8"):
        environment.pop(name, None)
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nfont.family: lacking\n")
    (tmp_path / "<b>{c}.csv").write_text("g0,g2\n0,0\n1,0.1\n")
    long = "b" * 60
    states = f"particles: {{σ: {{mass: 1.5}}, {long}: {{mass: 1.2}}}}"
    studies = {"a": f"{TWO}, {states}, bounds: [max g_σ, max g_{long}]"}
    studies["b"] = f"truncation: {TINY}, boundary: {{angles: 4}}, overlay: '<b>{{c}}.csv'"
    write_config(tmp_path / "c.yaml", studies)
    command = [*DISPBOOT, "run", "c.yaml"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
    said = (done.stdout + done.stderr).decode("latin-1")
    assert done.returncode == 0 and "could not be drawn" not in said, said
    assert r"max g_\u03c3" in said and " =small " in said

    folder = tmp_path / "results" / "a"
    assert {row["name"] for row in rows(folder / "convergence.csv")} == {"'=small", "larger"}
    table = (folder / "convergence.tex").read_text("ascii")
    assert r"g\_$\sigma$" in table and "=small" in table and "'=" not in table
    page = (tmp_path / "results" / "report.html").read_text("utf-8")
    assert page.count("data:image/png") == 2 and '<td class="short">=small' in page

    write_config(tmp_path / "c.yaml", {"σ": PLAIN})
    assert "set PYTHONUTF8=1" in run(*command, cwd=tmp_path, env=environment, code=2).stderr


def test_a_figure_that_fails_costs_no_table_and_is_drawn_by_the_next_run(tmp_path):
    write_config(tmp_path / "c.yaml", {"a": f"{TWO}, bounds: [max g0], analyse: [cross_section]"})
    broken = "import sys\nsys.modules['matplotlib.backends.backend_pdf'] = None\n"
    done = run(*DISPBOOT, "run", "c.yaml", cwd=tmp_path, env=hooked(tmp_path, broken))
    folder = tmp_path / "results" / "a"
    for stem in ("convergence", "cross_section"):
        assert f"{stem}.png could not be drawn: ModuleNotFoundError" in done.stderr
        assert rows(folder / f"{stem}.csv")
    assert "report: " in done.stdout
    solutions, notice = stamps(folder), (folder / "convergence.png").read_bytes()

    assert "could not be drawn" not in run(*DISPBOOT, "run", "c.yaml", cwd=tmp_path).stderr
    assert (folder / "convergence.png").read_bytes() != notice and stamps(folder) == solutions
    assert not list(folder.glob("superseded/*.png"))


def test_a_snakemake_that_lacks_what_we_rely_on_is_refused_before_any_work(tmp_path):
    write_config(tmp_path / "c.yaml", {"a": PLAIN})
    code = (
        "import runpy, snakemake.cli, snakemake.dag; del snakemake.dag.DAG.register_running; "
        "runpy.run_module('snakemake', run_name='__main__')"
    )
    words = ["--snakefile", ROOT / "Snakefile", "--configfile", "c.yaml", "--cores", "1"]
    said = run(sys.executable, "-c", code, *words, cwd=tmp_path, code=2).stderr
    assert "lacks snakemake.dag.DAG.register_running" in said and "pip install 'snakemake" in said
    assert not (tmp_path / "results").exists()
