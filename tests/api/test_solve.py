"""`dispboot.solve`, as a script or a notebook calls it."""

import asyncio
import io
import os
import pickle
import pty
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import matplotlib.image
import numpy as np
import pandas as pd
import psutil
import pytest
from cluster_support import PATIENCE, require_sdpb
from commands import DISPBOOT, rows, run, signalling, stamps
from problems import assembled, problem

import dispboot
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task

pytestmark = [pytest.mark.runs, pytest.mark.filterwarnings("ignore::dispboot.ReliabilityWarning")]

TINY = {"lmax": 4, "kmax": 4, "smax": 12, "ns": 16, "nlin": 16}
AXES = ["-g0 + 8 g2", "g3 - 1/2*g2"]
STUDY = {
    "truncation": TINY | {"kmax": np.array([2, 4])},
    "fix": {"g0/4 - 3 g2": Fraction(1, 8)},
    "bounds": ("max g0 + 8 g2",),
    "boundary": {"axes": AXES, "angles": 4},
    "analyse": ["phase_shifts"],
}
SMALLEST = {"truncation": TINY, "bounds": "max g0"}
HELD = [({"g0": 1, "g2": -12}, 0.5)]


def optimum(weights, hold=HELD, **sizes):
    own = problem(**TINY | sizes, grid="auto")
    return solve(assembled(own).program, Task(weights, hold)).primal_objective


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("api") / "mes résultats"


@pytest.fixture(scope="module")
def result(out):
    async def in_a_loop():
        return dispboot.solve(STUDY, out)

    handlers, variables = [signal.getsignal(n) for n in signal.valid_signals()], dict(os.environ)
    found = asyncio.run(in_a_loop())
    assert [signal.getsignal(n) for n in signal.valid_signals()] == handlers
    assert os.environ == variables
    return found


def test_the_tables_are_the_files(result, out):
    expected = [optimum({"g0": 1, "g2": 8}, kmax=kmax) for kmax in (2, 4)]
    assert result.bounds["value"].tolist() == pytest.approx(expected, rel=1e-7)
    assert result.bounds["primal_objective"].tolist() == pytest.approx(expected, rel=1e-7)
    assert set(result.tables) == {path.stem for path in out.glob("study/*.csv")}
    written = rows(out / "study/boundary.csv")
    assert list(written[0])[:4] == ["theta", f"'{AXES[0]}", AXES[1], "status"]
    assert result.boundary[AXES[0]].tolist() == [float(row[f"'{AXES[0]}"]) for row in written]


def test_the_boundary_is_in_the_units_of_its_axes(result):
    points = result.boundary.query("kmax == 4")
    combined = np.column_stack([8 * points.g2 - points.g0, points.g3 - points.g2 / 2])
    assert points[AXES].to_numpy() == pytest.approx(combined, abs=1e-6)
    normals = points[[f"normal_{axis}" for axis in AXES]].to_numpy()
    corners = points[[f"tangent_corner_{axis}" for axis in AXES]].to_numpy()
    assert (corners == points[[f"outer_{axis}" for axis in AXES]].to_numpy()).all()
    reach = [optimum({"g0": -a, "g2": 8 * a - b / 2, "g3": b}) for a, b in normals]
    for own in (combined, corners):
        assert (normals * own).sum(axis=1) == pytest.approx(reach, abs=1e-5)


def test_amplitudes_by_goal_point_and_row(result):
    amplitude = result.amplitude("MAX 8*g2+g0", kmax=4)
    assert amplitude.observables["g0"] == result.bounds["g0"][1]
    assert result.amplitude(result.bounds.iloc[0]).observables["g0"] == result.bounds["g0"][0]
    index = result.boundary["g2"].idxmax()
    assert result.amplitude(index).observables["g2"] == result.boundary["g2"].max()


@pytest.mark.parametrize(
    ("which", "columns", "cause"),
    [
        ("max g0 + 8 g2", {}, "several cases: .* kmax 2; kmax 4"),
        ("max g0 + 8 g2", {"kmax": 6}, "no such case"),
        ("max g0 + 8 g2", {"k": 4}, "no column 'k'"),
        ("min g0", {}, r"no goal min g0; this study has max g0 \+ 8 g2"),
        ("max g0*g2", {}, "not linear"),
        (8, {}, "no boundary point 8: this study has 8"),
        (1.5, {}, "picked by a goal"),
        (pd.Series({"g0": 1}), {}, "picked by a goal"),
    ],
)
def test_an_amplitude_that_is_not_there(result, which, columns, cause):
    with pytest.raises(dispboot.DispbootError, match=cause):
        result.amplitude(which, **columns)


def test_the_figures_are_those_of_the_files(result, out):
    assert set(result.figures) == {path.stem for path in out.glob("study/*.png")}
    for name, figure in pickle.loads(pickle.dumps(result)).figures.items():
        figure.savefig(picture := io.BytesIO(), format="png", dpi=200)
        picture.seek(0)
        drawn, saved = map(matplotlib.image.imread, (picture, out / "study" / f"{name}.png"))
        assert np.abs(drawn - saved).mean() < 2e-3, name


def test_a_flagged_number_is_marked_and_warned_of_at_the_callers_line(result, out):
    assert "max g0 + 8 g2  kmax 4" in repr(result) and "(flagged)" in repr(result)
    assert "(flagged)</td>" in result._repr_html_()
    with warnings.catch_warnings(record=True, action="always") as caught:
        dispboot.solve(STUDY, out).amplitude("max g0 + 8 g2", kmax=4)
    assert [(w.category, w.filename) for w in caught] == [
        (dispboot.ReliabilityWarning, __file__)
    ] * 2


def test_it_is_the_commands_campaign_and_nothing_is_redone(result, out, tmp_path):
    before, config = stamps(out, "**/*.csv") | stamps(out), tmp_path / "c.yaml"
    assert repr(dispboot.solve(STUDY, str(out))) == repr(result)
    config.write_text((out / "study/config.yaml").read_text())
    printed = run(*DISPBOOT, "run", config, "--out", out, cwd=tmp_path).stdout
    assert all(line in printed for line in repr(result).splitlines())
    with config.open("a") as file:
        file.write("  huge: {truncation: {lmax: 90, kmax: 90, smax: 90, ns: 900, nlin: 900}, ")
        file.write("bounds: max g0}\n")
    assert dispboot.solve(config, out, name="study").bounds.equals(result.bounds)
    assert dispboot.solve((config, "study"), out).boundary.equals(result.boundary)
    assert stamps(out, "**/*.csv") | stamps(out) == before
    with pytest.raises(dispboot.DispbootError, match="name=, one of 'study', 'huge'"):
        dispboot.solve(config, "study")


def test_without_a_folder_nothing_is_left_and_a_thread_may_call(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "argparse.py").write_text("raise SystemExit")
    with ThreadPoolExecutor() as pool:
        found = pool.submit(dispboot.solve, SMALLEST, cores=1).result()
    assert list(tmp_path.iterdir()) == [tmp_path / "argparse.py"] and found.boundary.empty
    assert found.amplitude("max g0").observables["g0"] == pytest.approx(optimum({"g0": 1}, []))


def test_sdpb_bounds_a_combination(result, out):
    require_sdpb()
    study = {key: STUDY[key] for key in ("fix", "bounds")} | {"truncation": TINY, "solver": "sdpb"}
    (row,) = dispboot.solve(study, out, name="by sdpb").bounds.itertuples()
    assert (row.solver, row.value) == ("sdpb", pytest.approx(result.bounds["value"][1], rel=1e-6))


@pytest.mark.parametrize(
    ("study", "options", "cause"),
    [
        (SMALLEST | {"bonds": "min g0"}, {}, "bonds: unknown key; did you mean bounds"),
        (SMALLEST | {"bounds": "max g0*g2"}, {}, "bounds: goal .* is not linear"),
        (SMALLEST | {"fix": {"g2": float("nan")}}, {}, "fix.g2: 'nan' is not a number"),
        (SMALLEST | {"truncation": TINY | {"ns": range(2, 10**12)}}, {}, "the limit is 1000"),
        (SMALLEST, {"name": "../up"}, "a name is letters and digits"),
        (SMALLEST, {"out": __file__}, "is a file"),
        (SMALLEST, {"out": 3}, "the path of a folder"),
        (SMALLEST, {"cores": 0}, "cores is a whole number above 0"),
        (SMALLEST | {"particles": {"b": {"mass": 1, "coupling": 3}}}, {}, "fix: {g_NAME: VALUE}"),
        (SMALLEST | {"cutoff": {"s": 8, "absorption": 0}}, {}, "does not scatter at all"),
        (
            SMALLEST | {"flavours": 3, "truncation": None, "bounds": "min length(0)"},
            {},
            r"length\(0, I\)",
        ),
        ({"studies": {"almond": SMALLEST}}, {"name": "almnd"}, "did you mean almond"),
        ([SMALLEST], {}, "a study is a mapping"),
        ("absent.yaml", {}, "absent.yaml: No such file"),
    ],
)
def test_a_mistake_is_named_before_any_work(tmp_path, study, options, cause):
    with pytest.raises(dispboot.DispbootError, match=cause):
        dispboot.solve(study, **{"out": tmp_path / "out"} | options)
    assert not list(tmp_path.iterdir())


def test_a_failed_job_raises_with_its_cause_and_keeps_its_log(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    study = {"method": "dual", "truncation": {"nt": 2, "nmax": 2}, "bounds": "max g0"}
    for name, value in signalling("search.py", signal.SIGKILL, tmp_path).items():
        monkeypatch.setenv(name, value)
    with pytest.raises(dispboot.DispbootError, match="search_bound: it was killed") as raised:
        dispboot.solve(study)
    (kept,) = tmp_path.glob("dispboot-*")
    assert str(raised.value).endswith(f"to resume, give out={str(kept)!r}")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_terminal_shows_a_bar_and_the_jobs_end_with_the_caller(tmp_path, number):
    script = "import dispboot, signal; signal.signal(2, signal.default_int_handler)\n"
    script += f"dispboot.solve({SMALLEST}, 'out')"
    ours, terminal = pty.openpty()
    variables = os.environ | {"TERM": "xterm"} | signalling("solve.py", signal.SIGSTOP, tmp_path)
    options = {"cwd": tmp_path, "stderr": terminal, "env": variables}
    with subprocess.Popen([sys.executable, "-c", script], **options) as process:
        os.close(terminal)
        shown = b""
        while b"jobs done" not in shown:
            shown += os.read(ours, 1000)
        while not (tmp_path / "signalled-solve.py").exists():
            time.sleep(0.01)
        family = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        assert process.wait(PATIENCE) == -number
    os.close(ours)
    assert "━" in shown.decode(errors="ignore")
    assert not psutil.wait_procs(family, 10)[1] and not (tmp_path / "out/study/bounds.csv").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has warm processes")
def test_calls_share_a_warm_process_until_it_dies_or_the_surroundings_change(tmp_path):
    def warm_process_after_a_call(name):
        (value,) = dispboot.solve(SMALLEST, tmp_path / name).bounds["value"]
        assert value == pytest.approx(optimum({"g0": 1}, []), rel=1e-7)
        (own,) = (c for c in psutil.Process().children() if "warm_runs" in str(c.cmdline()))
        return own

    first = warm_process_after_a_call("first")
    assert warm_process_after_a_call("second") == first
    first.kill()
    assert (second := warm_process_after_a_call("third")) != first
    earlier = os.umask(0o077)
    try:
        assert warm_process_after_a_call("private") != second
    finally:
        os.umask(earlier)
    assert (tmp_path / "private/study/bounds.csv").stat().st_mode & 0o077 == 0
