"""SDPB against the embedded solver and the reference values, through the real SDPB 1."""

import json
import os
import re
import shutil
import sys
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from cluster_support import ROOT, finished, require, require_sdpb, script, succeeded
from problems import fractional, question, rho_problem, rows_of
from sdpb_programs import PLAIN, SLICE, programs
from stored_solutions import PROBLEMS, SCALAR, small

from dispboot.assembly import build
from dispboot.assembly.exact import exact_duals, exact_program
from dispboot.audit.solutions import audit
from dispboot.errors import StorageError
from dispboot.physics.theory import Theory
from dispboot.precision.fixed import Fixed, concatenate
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Solution, Status, Task
from dispboot.solvers.sdpb.program import ExactProgram
from dispboot.solvers.sdpb.reader import read_solution
from dispboot.solvers.sdpb.writer import write_problems
from dispboot.solving.record import record_of

FRACTIONAL = fractional("3/2", (10, 16), (2, 3))
KINDS = {
    "plain": PLAIN,
    "scalar": replace(PLAIN, theory=Theory((SCALAR,))),
    "spinning": replace(PROBLEMS["spinning"], lmax=4, kmax=3, ns=20, nlin=12, pole_degrees=(3,)),
    "fractional": small(lmax=2, kmax=2, smax=Fraction(32), ns=24, nlin=10, relation=FRACTIONAL),
    "forward rows": small(
        lmax=2,
        kmax=2,
        smax=Fraction(32),
        ns=16,
        nlin=8,
        relation=replace(FRACTIONAL, forward_rows=True),
    ),
    "projected": small(lmax=4, kmax=3, smax=Fraction(30), ns=14, nlin=8, collocate_to=Fraction(12)),
    "rho": rho_problem(nmax=3, lmax=4, ns=16),
}


def run_line(folder: Path, iterations: int = 500, ranks: int = 1) -> list:
    places = [folder / "in" / "run.sh", folder / "out", folder / "state"]
    return ["sh", *places, str(ranks), "mpirun", "192", str(iterations), "600"]


def answer(folder: Path, name: str = "task", duals_of=None) -> Solution:
    return read_solution(folder / "in" / name, folder / "out" / name, duals_of)


def assert_audit_confirms(folder: Path, assembly: build.Assembly, task: Task) -> None:
    found = answer(folder, duals_of=partial(exact_duals, assembly.program))
    asked = question(task.maximise, task.hold)
    report = audit([record_of(assembly, "task", "sdpb", asked, found)])[0]
    assert max(report["optimality_gap"], report["multiplier_error"]) < 1e-8
    assert "loose solve" not in report["audit"]


def with_sdpb(folder: Path, program: ExactProgram, task: Task, iterations: int = 500) -> Solution:
    require_sdpb()
    write_problems(folder / "in", program, {"task": task}, "xml")
    succeeded(run_line(folder, iterations))
    return answer(folder)


def assert_agrees(found: Solution, assembly: build.Assembly, task: Task) -> None:
    program, expected = assembly.program, solve(assembly.program, task)
    assert (found.status, expected.status) == (Status.OPTIMAL, Status.OPTIMAL)
    value = pytest.approx(expected.primal_objective, rel=1e-6)
    assert (found.primal_objective, found.dual_objective) == (value, value)
    assert program.combination(task.maximise) @ found.y == value
    for weights, held in task.hold:
        assert program.combination(weights) @ found.y == pytest.approx(held, abs=1e-10)
    p, r, _ = program.forms(found.y)
    assert (r * r - p * (2 - program.curvature * p) < 1e-9 * (1 + r * r)).all()
    assert found.multipliers == pytest.approx(expected.multipliers, rel=1e-4)


def test_reference_values(tmp_path):
    """Two separately written programs, which share no code with dispboot, agree on these values.

    They are for the truncation (8, 8, 12, 40, 40) on the paper's grid, with the tied subtraction.
    """
    require_sdpb()
    expected = {("g0", 1): 2.6614196, ("g0", -1): -6.4450191, ("g2", 1): 0.7359458}
    tasks = {f"{name}{sign}": Task({name: sign}) for name, sign in expected}
    write_problems(tmp_path / "in", programs(PROBLEMS["tied"])[1], tasks, "xml")
    succeeded(run_line(tmp_path))
    for (name, sign), value in expected.items():
        found = answer(tmp_path, f"{name}{sign}")
        assert found.status == Status.OPTIMAL
        assert sign * found.primal_objective == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("kind", "task"),
    [
        ("plain", SLICE),
        ("plain", Task({"g0": -0.8, "g2": 0.6}, [({"g0": -0.6, "g2": -0.8}, 0.1)])),
        ("scalar", Task({"g_b": 1.0})),
        ("scalar", Task({"g2": 1.0}, [({"g_b": 1.0}, 100.0), ({"g0": 1.0}, -1.0)])),
        ("spinning", Task({"g_b": 1.0})),
        ("fractional", Task({"g0": -1.0})),
        ("forward rows", Task({"g0": 1.0})),
        ("projected", Task({"g0": -1.0})),
        ("rho", SLICE),
    ],
)
def test_agrees_with_the_embedded_solver(tmp_path, kind, task):
    assembly, exact = programs(KINDS[kind])
    assert_agrees(with_sdpb(tmp_path / "a folder's $name", exact, task), assembly, task)
    assert_audit_confirms(tmp_path / "a folder's $name", assembly, task)


def test_multipliers_keep_their_places_when_the_bounded_forms_fill_several_slabs(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("dispboot.assembly.exact.SLAB_ROWS", 4)
    (assembly, exact), task = programs(KINDS["scalar"]), Task({"g0": 1.0, "g_b": -1.0})
    with_sdpb(tmp_path, exact, task)
    assert_audit_confirms(tmp_path, assembly, task)


@pytest.mark.parametrize("kind", ["plain", pytest.param("fractional", marks=pytest.mark.slow)])
def test_agrees_on_a_magnified_program(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(build, "_THIN", 1.0)
    assembly, exact = programs.__wrapped__(replace(KINDS[kind], bits=189))
    assert assembly.magnification.discs.any()
    task = Task({"g0": -1.0})
    assert_agrees(with_sdpb(tmp_path, exact, task), assembly, task)
    assert_audit_confirms(tmp_path, assembly, task)


def test_a_coupling_held_at_zero_is_no_particle(tmp_path):
    task = Task({"g0": 1.0}, [({"g_b": 1.0}, 0.0)])
    found = with_sdpb(tmp_path, programs(KINDS["scalar"])[1], task)
    expected = solve(programs(PLAIN)[0].program, Task({"g0": 1.0}))
    assert found.primal_objective == pytest.approx(expected.primal_objective, rel=1e-6)
    assert_audit_confirms(tmp_path, programs(KINDS["scalar"])[0], task)


def test_the_numbers_have_the_digits_of_the_table(tmp_path):
    """Tables of 147 and 210 bits under one whitening agree far beyond a double's 53.

    The limit 1e-30 is a regression value. The last line shows that the entries are not doubles.
    """
    assembly = programs(replace(PLAIN, bits=147))[0]
    entries = []
    for bits in (147, 210):
        exact = exact_program(rows_of(PLAIN, bits), assembly)
        write_problems(tmp_path / str(bits), exact, {"task": SLICE})
        pmp = json.loads((tmp_path / str(bits) / "task" / "pmp.json").read_text())
        matrices = (np.ravel(m["polynomials"]) for m in pmp["PositiveMatrixWithPrefactorArray"])
        entries.append([Fraction(text) for text in np.concatenate([pmp["objective"], *matrices])])
    coarse, fine = entries
    assert max(abs(a - b) for a, b in zip(coarse, fine, strict=True)) < 1e-30
    assert max(abs(a - Fraction(float(a))) for a in fine) > 1e-18


@pytest.mark.parametrize(
    ("hold", "iterations", "status", "reason"),
    [
        ([({"g0": 1.0}, 100.0)], 500, Status.INFEASIBLE, "SDPB: maxComplementarity exceeded"),
        ([({"g0": 1.0}, 1.0), ({"g0": 2.0}, 3.0)], 500, Status.INFEASIBLE, "contradict"),
        ([], 5, Status.STALLED, "SDPB: maxIterations exceeded"),
    ],
)
def test_what_is_not_optimal_has_a_reason_and_no_point(tmp_path, hold, iterations, status, reason):
    found = with_sdpb(tmp_path, programs(PLAIN)[1], Task({"g2": 1.0}, hold), iterations)
    assert (found.status, found.y) == (status, None)
    assert reason in found.reason


def test_a_repeated_equality_counts_once(tmp_path):
    assembly, exact = programs(PLAIN)
    found = with_sdpb(tmp_path, exact, Task({"g2": 1.0}, [*SLICE.hold, ({"g0": 2.0}, 1.0)]))
    assert found.primal_objective == pytest.approx(solve(assembly.program, SLICE).primal_objective)


def test_an_unbounded_goal(tmp_path):
    half_line = concatenate([Fixed.zeros((1, 1, 1)), Fixed.from_floats(np.ones((1, 1, 1)))], 2)
    exact = ExactProgram(84, {"y": Fixed.from_floats(np.ones(1))}, lambda: iter([half_line]))
    assert with_sdpb(tmp_path, exact, Task({"y": 1.0})).status == Status.UNBOUNDED


def test_a_truncated_answer_is_refused(tmp_path):
    with_sdpb(tmp_path, programs(PLAIN)[1], SLICE)
    out = tmp_path / "out" / "task" / "out.txt"
    out.write_text(out.read_text()[:-200])
    with pytest.raises(StorageError, match="incomplete"):
        answer(tmp_path)


def test_a_damaged_checkpoint_is_passed_over(tmp_path):
    assembly, exact = programs(PLAIN)
    assert with_sdpb(tmp_path, exact, SLICE, iterations=10).status == Status.STALLED
    (checkpoint,) = tmp_path.glob("state/*/*/state.ck")
    checkpoint.write_bytes(checkpoint.read_bytes()[:5000])
    assert "the checkpoint is damaged" in succeeded(run_line(tmp_path))
    assert_agrees(answer(tmp_path), assembly, SLICE)


def test_an_output_that_a_full_disk_cut_short_fails_the_job(tmp_path):
    require_sdpb()
    assembly, exact = programs(PLAIN)
    write_problems(tmp_path / "in", exact, {"task": SLICE}, "xml")
    cut = "[ ! -e out/out.txt ] || truncate -s 2000 out/out.txt"
    script(tmp_path / "bin" / "sdpb", f'"{shutil.which("sdpb")}" "$@"; {cut}')
    path = f"{tmp_path / 'bin'}:{os.environ['PATH']}"
    result = finished(run_line(tmp_path), env=os.environ | {"PATH": path})
    assert result.returncode
    assert "is the disk full?" in result.stderr
    assert "Loading checkpoint" in succeeded(run_line(tmp_path))
    assert_agrees(answer(tmp_path), assembly, SLICE)


def test_the_checkpoint_of_another_problem_is_not_loaded(tmp_path):
    assembly, exact = programs(PLAIN)
    with_sdpb(tmp_path, exact, Task({"g0": 1.0}), iterations=10)
    shutil.rmtree(tmp_path / "in")
    assert_agrees(with_sdpb(tmp_path, exact, SLICE), assembly, SLICE)
    assert "Loading checkpoint" not in (tmp_path / "out" / "task" / "log.txt").read_text()


def like_sdpb_3(folder: Path, mpirun: str) -> dict[str, str]:
    """Return an environment with a stand-in for SDPB 3, and this shell code as its mpirun."""
    require_sdpb()
    for name in ("sdpb", "pmp2sdp"):
        script(folder / name, f'exec "{sys.executable}" "{ROOT}/tests/rig/sdpb3.py" {name} "$@"')
    script(folder / "mpirun", mpirun)
    return os.environ | {
        "PATH": f"{folder}:{os.environ['PATH']}",
        "REAL_SDPB": shutil.which("sdpb"),
    }


def test_the_commands_and_files_of_sdpb_3(tmp_path):
    assembly, exact = programs(PLAIN)
    calls = tmp_path / "calls"
    environment = like_sdpb_3(tmp_path / "bin", f'echo "$1 $2 $3" >>"{calls}"; shift 2; exec "$@"')
    write_problems(tmp_path / "in", exact, {"task": SLICE})
    succeeded(run_line(tmp_path, ranks=3), env=environment)
    assert_agrees(answer(tmp_path), assembly, SLICE)
    assert calls.read_text().splitlines()[-2:] == ["-n 3 pmp2sdp", "-n 3 sdpb"]


def test_sdpb_3_keeps_its_many_files_on_the_node_and_its_shared_memory_bounded(tmp_path):
    environment = like_sdpb_3(tmp_path / "bin", 'echo "$*" >&2; shift 2; exec "$@"')
    (disk := tmp_path / "a node's disk").mkdir()
    write_problems(tmp_path / "in", programs(PLAIN)[1], {"task": SLICE})
    command = [*run_line(tmp_path, iterations=3, ranks=2), "700"]
    printed = succeeded(command, env=environment | {"TMPDIR": str(disk)})
    assert "--maxSharedMemory=700M" in printed
    # The counts 50 and 25 are regression values, which tell a file for each matrix from a few.
    many = re.findall(r"(\d+) files in (.*)", printed)
    assert [int(n) > 50 and Path(at).is_relative_to(disk) for n, at in many] == [True, True]
    assert not list(disk.iterdir())
    assert len([*tmp_path.glob("state/**/*"), *tmp_path.glob("out/**/*")]) < 25

    script(tmp_path / "bin" / "df", "echo header; echo /dev/full 9 9 0 100% /")
    assert "has no room" in succeeded(run_line(tmp_path), env=environment)
    assert_agrees(answer(tmp_path), programs(PLAIN)[0], SLICE)


@pytest.mark.parametrize("contained", [True, False])
def test_the_hosts_open_mpi_and_tmpdir_stay_outside_a_container(tmp_path, contained):
    seen = tmp_path / "seen"
    environment = like_sdpb_3(tmp_path / "bin", f'env >>"{seen}"; shift 2; exec "$@"')
    host = dict.fromkeys(["TMPDIR", "OPAL_PREFIX", "OMPI_MCA_pml"], "/of/the/host")
    environment |= host | {"APPTAINER_CONTAINER": "image.sif" if contained else ""}
    write_problems(tmp_path / "in", programs(PLAIN)[1], {"task": SLICE})
    succeeded(run_line(tmp_path, iterations=1, ranks=2), env=environment)
    passed = set(re.findall(r"^(\w+)=/of/the/host", seen.read_text(), re.MULTILINE))
    assert passed == (set() if contained else set(host))


def test_sdpb_3_refuses_separate_worlds(tmp_path):
    environment = like_sdpb_3(tmp_path / "bin", 'shift 2; "$@"; "$@"')
    write_problems(tmp_path / "in", programs(PLAIN)[1], {"task": SLICE})
    result = finished(run_line(tmp_path, ranks=2), env=environment)
    assert result.returncode
    assert "separate worlds of size 1" in result.stderr


def test_sdpb_3_avoids_the_precisions_at_which_elemental_can_fail(tmp_path):
    """The 192 bits that are asked for become the next multiple of 64, in both commands."""
    environment = like_sdpb_3(tmp_path / "bin", 'echo "$*" >&2; shift 2; exec "$@"')
    write_problems(tmp_path / "in", programs(PLAIN)[1], {"task": SLICE})
    printed = succeeded(run_line(tmp_path, iterations=1, ranks=2), env=environment)
    assert re.findall(r"--precision (\d+)", printed) == ["256"] * 2


ELEMENTAL = """Process 0 caught error message:
in cholesky_decomposition() at ../src/cholesky.cxx:17:
  Error when computing Cholesky decomposition of block 3:
    A was not numerically HPD
Stacktrace:
 0# main in sdpb
Process 1 caught error message:"""


@pytest.mark.parametrize(
    ("failing", "said", "cause"),
    [
        ("sdpb -s", ELEMENTAL, "1: Error when .* block 3: A was not numerically HPD"),
        (
            "sdpb --help",
            "-----\nThere are not enough slots",
            "start sdpb: There are not enough slots",
        ),
    ],
)
def test_a_failure_of_sdpb_3_or_its_launcher_has_its_reason(tmp_path, failing, said, cause):
    mpirun = f'shift 2; [ "$1 $2" = "{failing}" ] || exec "$@"; echo "{said}" >&2; exit 1'
    write_problems(tmp_path / "in", programs(PLAIN)[1], {"task": SLICE})
    done = finished(run_line(tmp_path, ranks=2), env=like_sdpb_3(tmp_path / "bin", mpirun))
    assert re.fullmatch(f"error: .*{cause}", done.stderr.splitlines()[-1])


@pytest.mark.slurm
def test_open_mpi_starts_more_ranks_than_cores_unbound_and_for_root_in_a_container(tmp_path):
    """Each rank of this sdpb says on which cores it may run, and the first that it is SDPB 3."""
    require(shutil.which("mpirun.openmpi"), "no Open MPI: `make rig` installs it")
    cores = f'grep Cpus_allowed_list /proc/self/status >>"{tmp_path}/cores"'
    first = '[ "${OMPI_COMM_WORLD_RANK:-}" != 0 ] || echo SDPB v3'
    for name in ("sdpb", "pmp2sdp"):
        script(tmp_path / "bin" / name, f"{cores}; {first}")
    write_problems(tmp_path / "in", programs(PLAIN)[1], {})
    variables = {"PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}", "APPTAINER_CONTAINER": "a.sif"}
    for ranks in (2, os.cpu_count() + 1):
        command = run_line(tmp_path, ranks=ranks)
        command[command.index("mpirun")] = "mpirun.openmpi"
        succeeded(command, env=os.environ | variables)
    seen = (tmp_path / "cores").read_text().splitlines()
    # Each run starts sdpb once by itself and once on each rank: 1 + 2, and 1 + cores + 1.
    assert len(seen) == os.cpu_count() + 5 and len(set(seen)) == 1
