"""Files of every released format version still open, whole. Never regenerate those in stored/."""

import shutil
from fractions import Fraction
from pathlib import Path

import h5py
import pytest
from problems import assembled, bound, fractional, problem, question, rows_of, scalar

from dispboot import DispbootError, ReliabilityWarning, open_solution
from dispboot.assembly.build import assemble
from dispboot.assembly.extend import extended
from dispboot.assembly.store import read_program
from dispboot.audit.inner import check
from dispboot.audit.solutions import audit
from dispboot.methods.dispersive.rows import DispersiveRows
from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.methods.dispersive.tables.store import StoredTable
from dispboot.methods.dual.evaluation import evaluate
from dispboot.methods.dual.functional import read_functional
from dispboot.physics.bands import Cutoff
from dispboot.physics.observables import Point
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task
from dispboot.solving.record import read_record

STORED = Path(__file__).parent / "stored"
VERSION_1 = STORED / "version-1"
PROBLEM = problem(4, 3, 12, 10, 8, particles=(scalar(1),))


def test_a_stored_table_program_and_solution_give_todays_bound():
    expected, spec = bound(PROBLEM, "max g_b"), TableSpec.of(PROBLEM)
    table = StoredTable([VERSION_1 / "table.h5"], spec, PROBLEM, spec.bits)
    for assembly in (
        assemble(DispersiveRows(PROBLEM, spec.bits, table)),
        read_program(VERSION_1 / "program.h5"),
    ):
        found = solve(assembly.program, Task({"g_b": 1.0})).primal_objective
        assert found == pytest.approx(expected**2, rel=1e-7)
    assert open_solution(VERSION_1 / "solution.h5").observables["g_b"] == pytest.approx(expected)
    assert audit([read_record(VERSION_1 / "solution.h5")])[0]["grid_violation"] < 1e-7


def test_a_stored_solution_keeps_its_audit_and_its_multipliers():
    path = STORED / "version-2" / "solution.h5"
    with pytest.warns(ReliabilityWarning, match="coarse grid"):
        assert open_solution(path).observables["g_b"] == pytest.approx(bound(PROBLEM, "max g_b"))
    record = read_record(path)
    (found,) = audit([record])
    assert found["audit"].startswith(record.audit["audit"])
    assert found["optimality_gap"] < 1e-7 and found["multiplier_error"] < 1e-5


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_fractional_program_is_solved_and_extended_like_todays(version):
    case = problem(2, 2, 32, 16, 4, grid="clustered", relation=fractional("1", (9, 16), (2, 2)))
    stored = read_program(STORED / f"version-{version}" / "fractional-program.h5")
    assert (stored.source, stored.program.mixing is None) == (case.to_json(), version == 1)
    energies, linear = [Fraction(s) for s in ("6.1", "11.1", "21.3")], [Fraction(50)]
    for more in (([], []), (energies, []), ([], linear), (energies, linear)):
        old, new = (
            solve(extended(assembly, rows_of(case), *more).program, Task({"g0": 1.0}))
            for assembly in (stored, assembled(case))
        )
        assert old.primal_objective == pytest.approx(new.primal_objective, rel=1e-7)


@pytest.mark.parametrize("name", ["version-2/inner-solution.h5", "version-3/pion-solution.h5"])
def test_a_stored_inner_amplitude_still_has_its_values_and_is_unitary(name):
    """Its file has only the unknowns, so this holds the ansatz to the functions that it had."""
    path = STORED / name
    assert open_solution(path).audit == "ok" == check([read_record(path)])[0]["audit"]


def test_a_stored_functional_gives_the_bound_that_it_gave_when_it_was_written():
    """The limit is a regression value."""
    functional = read_functional(VERSION_1 / "functional.h5")
    assert functional.question == question({"g_b": 1.0}, [({"g3": 1.0}, -0.1)])
    assert functional.problem.theory.particles == (scalar(1),)
    evaluation = evaluate(functional)
    assert evaluation.closed and evaluation.limit == pytest.approx(1148.23, rel=2e-5)


def test_a_stored_functional_and_solution_keep_their_limits_and_their_cutoff():
    """The numbers are regression values."""
    functional = read_functional(STORED / "version-2" / "functional.h5")
    record = read_record(STORED / "version-3" / "solution.h5")
    for asked, limit in ((functional.question, 0.1), (record.question, -0.05)):
        assert [value for _, value in asked.limits] == [limit]
        assert asked.confinement.cutoff == Cutoff(Fraction(8), Fraction(1, 2))
    assert evaluate(functional).limit == pytest.approx(1.963436, rel=2e-5)
    assert record.values[Point(Fraction(2), Fraction(1))] == pytest.approx(94.208, rel=1e-5)
    assert audit([record])[0]["value_error"] < 1e-9


def test_a_newer_or_a_foreign_file_is_refused_by_name(tmp_path):
    newer = Path(shutil.copyfile(VERSION_1 / "solution.h5", tmp_path / "newer.h5"))
    with h5py.File(newer, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(DispbootError, match=r"newer\.h5 has format version 99"):
        open_solution(newer)
    with pytest.raises(DispbootError, match=r"table\.h5 is not a dispboot solution"):
        open_solution(VERSION_1 / "table.h5")
