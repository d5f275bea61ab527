"""The audit confirms an optimum from its multipliers, and objects when they do not prove it."""

from dataclasses import replace

import numpy as np
import pytest
from problems import answered, assembled, problem, question, rows_of, solved
from stored_solutions import PROBLEMS, extreme, scaled

from dispboot.assembly import build
from dispboot.assembly.store import read_program, write_program
from dispboot.audit.solutions import audit
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.observables import G0
from dispboot.solvers.embedded import Settings, solve
from dispboot.solvers.program import Duals
from dispboot.solving.questions import task_of
from dispboot.solving.record import read_record, record_of, write_record
from dispboot.solving.refine import solve_refined

SOUND = problem(8, 8, 12, 60, 60, relation=TwiceSubtracted("tied"), grid="auto")
HIGHEST = question({"g0": 1.0})


def stored_and_audited(record, folder):
    write_record(folder / "solution.h5", record)
    return audit([read_record(folder / "solution.h5")])[0]


def assert_confirmed(report):
    assert report["optimality_gap"] < 1e-7
    assert report["multiplier_error"] < 1e-5


def with_duals(record, change):
    certificate = record.extremum.certificate
    duals = Duals(*(change(name, part) for name, part in vars(certificate.duals).items()))
    extremum = replace(record.extremum, certificate=replace(certificate, duals=duals))
    return replace(record, extremum=extremum)


@pytest.mark.parametrize("kind", ["softened", "spinning", "order 3/2", "rho scalar"])
def test_an_optimum_is_confirmed_from_its_file(tmp_path, kind):
    assert_confirmed(stored_and_audited(extreme(kind), tmp_path))


def test_random_slices_and_goals_are_confirmed():
    generator = np.random.default_rng(5)
    questions = [question({"g_b": -1.0}), question({"g0": 1.0}, [({"g_b": 1.0}, 0.0)])]
    for _ in range(6):
        goal = dict(zip(("g0", "g2"), generator.normal(size=2).tolist(), strict=True))
        questions.append(question(goal, [({"g_b": 1.0, "g3": 5.0}, generator.uniform(10, 900))]))
    for report in audit([answered(PROBLEMS["scalar"], asked) for asked in questions]):
        assert_confirmed(report)


@pytest.mark.parametrize("factor", [0.5, 0.999])
def test_a_scaled_solution_is_not_optimal_whatever_is_done_to_its_multipliers(factor):
    record = solved(SOUND, "max g0")
    smaller = scaled(record, factor)
    sound, *planted = audit([record, smaller, with_duals(smaller, lambda _, z: factor * z)])
    assert sound["audit"] == "ok"
    value = record.values[G0]
    missing = (1 - factor) * value / (1 + factor * value)
    assert planted[0]["optimality_gap"] == pytest.approx(missing, rel=1e-4)
    assert [report["audit"].split("; ")[0] for report in planted] == ["not optimal"] * 2


def test_the_optimum_of_a_smaller_problem_is_unproven():
    """Its gap is closed, so only the probe can tell that a direction was lost."""
    assembly, lost = assembled(SOUND), question({"g0": 1.0}, [({"g3": 1.0}, 0.0)])
    solution = replace(solve(assembly.program, task_of(lost)), multipliers=())
    report = audit([record_of(assembly, "max g0", "embedded", HIGHEST, solution)])[0]
    assert report["optimality_gap"] < 1e-7
    assert report["audit"] == "unproven optimum"


def test_multipliers_outside_their_cones_prove_nothing():
    record = with_duals(solved(SOUND, "max g0"), lambda name, z: 0 * z if name == "p" else z)
    assert "unproven optimum" in audit([record])[0]["audit"]


def test_a_solution_without_multipliers_is_held_against_the_solvers_bound():
    record = solved(SOUND, "max g0")
    bare = replace(record, extremum=replace(record.extremum, certificate=None))
    half = replace(scaled(bare, 0.5), solution=bare.solution)
    flags = [report["audit"] for report in audit([bare, half])]
    assert flags == ["unproven optimum", "not optimal; unproven optimum"]


def test_a_held_value_that_is_not_kept_is_inaccurate():
    record = solved(SOUND, "max g0")
    asked, solution = question({"g0": 1.0}, [({"g2": 1.0}, 0.5)]), record.solution
    moved = replace(record, question=asked, solution=replace(solution, multipliers=(0.0,)))
    assert audit([moved])[0]["audit"] == "inaccurate"


def test_a_solve_that_stopped_short_of_its_tolerance_is_loose(tmp_path):
    assembly = assembled(SOUND)
    steps = solved(SOUND, "max g0").solution.iterations
    solution = solve(assembly.program, task_of(HIGHEST), Settings(max_iterations=steps - 1))
    record = record_of(assembly, "max g0", "embedded", HIGHEST, solution)
    assert record.optimal and 1e-8 < solution.error <= 5e-7
    assert stored_and_audited(record, tmp_path)["audit"] == "loose solve"


def test_an_assembly_that_gives_up_is_thin(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "_THIN", 1e9)
    write_program(tmp_path / "program.h5", build.assemble(rows_of(replace(SOUND, bits=252))))
    assembly = read_program(tmp_path / "program.h5")
    solution = solve(assembly.program, task_of(HIGHEST))
    record = record_of(assembly, "max g0", "embedded", HIGHEST, solution)
    report = stored_and_audited(record, tmp_path)
    assert "thin program" in report["audit"]
    assert not assembled(SOUND).thin


@pytest.mark.parametrize("kind", ["tied", "order 3/2"])
def test_a_magnified_and_refined_optimum_is_confirmed(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(build, "_THIN", 1.0)
    assembly = build.assemble(rows_of(replace(PROBLEMS[kind], nlin=12, bits=189)))
    assert assembly.magnification.discs.any()
    record = solve_refined(assembly, "min g0", question({"g0": -1.0}), 0.01, 20)
    certificate = record.extremum.certificate
    assert certificate.added_energies and certificate.added_linear
    assert_confirmed(stored_and_audited(record, tmp_path))
