"""The audit finds planted faults, and refinement mends a coarse grid."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from problems import assembled, bound, fractional, problem, question, rows_of, scalar, solved
from stored_solutions import PROBLEMS

from dispboot.assembly.build import assemble, assemble_with_enough_bits
from dispboot.assembly.extend import extended
from dispboot.audit.solutions import audit
from dispboot.errors import PrecisionError
from dispboot.methods.dispersive import budget, grids
from dispboot.methods.dispersive.rows import DispersiveRows
from dispboot.methods.dispersive.tables.compute import tabulate
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.observables import G0, G2
from dispboot.precision.fixed import Fixed
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Status, Task
from dispboot.solving import unitarity
from dispboot.solving.questions import task_of
from dispboot.solving.record import read_record, record_of, write_record
from dispboot.solving.refine import solve_refined

SOUND = problem(8, 8, 12, 120, 300, relation=TwiceSubtracted("tied"))


def test_a_sound_solution_passes_from_its_file(tmp_path):
    write_record(tmp_path / "solution.h5", solved(SOUND, "max g0"))
    report = audit([read_record(tmp_path / "solution.h5")])[0]
    assert report["audit"] == "ok"
    assert report["value_error"] < 1e-12
    assert report["grid_violation"] < 1e-7
    assert report["db_edge"] == 0


@pytest.mark.parametrize("column", [0, 20, 45])
def test_a_perturbed_coefficient(column):
    record = solved(SOUND, "max g0")
    nudge = Fixed.from_floats(1e-3 * np.eye(46)[column])
    extremum = replace(record.extremum, unknowns=record.extremum.unknowns + nudge)
    sound, planted = audit([record, replace(record, extremum=extremum)])
    assert sound["audit"] == "ok"
    assert "inaccurate" in planted["audit"]


def test_a_coarse_grid():
    report = audit([solved(replace(SOUND, ns=12, nlin=6), "min g0")])[0]
    assert report["grid_violation"] < 1e-7
    assert {"coarse grid", "loose tail"} <= set(report["audit"].split("; "))


def test_too_few_bits():
    case = problem(16, 6, 48, 40, 40)
    bits = budget.table_bits(case)
    table = tabulate(case, bits, grids.energies(case), grids.t_nodes(case)).rounded(-1)
    assembly = assemble(
        DispersiveRows(case, bits, lambda wanted: table[wanted.start : wanted.stop])
    )
    asked = question({"g0": 1.0})
    solution = solve(assembly.program, task_of(asked))
    record = record_of(assembly, "max g0", "embedded", asked, solution)
    assert record.optimal
    assert "inaccurate" in audit([record])[0]["audit"]
    with pytest.raises(PrecisionError, match=r"42 bits are too few.* at least \d+"):
        assemble(DispersiveRows(case, 42))


def test_an_estimate_that_proves_short_is_raised():
    """The value is from a separately written program."""
    case, notes = problem(8, 8, 12, 40, 40), []
    assembly = assemble_with_enough_bits(DispersiveRows(case, 42), notes.append)
    assert assembly.bits > 63 and "too few" in notes[0]
    value = solve(assembly.program, Task({"g0": 1.0})).primal_objective
    assert value == pytest.approx(2.7693985, rel=1e-7)


def test_a_value_beyond_the_dual_bound_is_under_constrained():
    assert "under-constrained" in audit([solved(problem(8, 8, 12, 40, 40), "max g0")])[0]["audit"]


def test_a_negative_g2_is_under_constrained_and_the_free_theory_is_not():
    loose = solved(problem(2, 3, 12, 30, 20, relation=fractional(1, [9], [4])), "min g2")
    assert abs(loose.values[G0]) < 1 and loose.values[G2] < -1e-4
    assert "under-constrained" in audit([loose])[0]["audit"]
    assert "under-" not in audit([solved(problem(8, 8, 12, 40, 40), "min g2")])[0]["audit"]


def test_a_free_shift_shows_as_broken_crossing():
    case = replace(SOUND, relation=TwiceSubtracted("free"))
    tied, free = (audit([solved(c, "max g0")])[0] for c in (SOUND, case))
    assert free["db"] > 0.01
    assert free["crossing_defect"] > 10 * tied["crossing_defect"]


def test_a_defect_of_crossing_is_flagged_though_unitarity_holds():
    """The defect is a regression value."""
    report = audit([solved(problem(24, 20, 32, 140, 300, grid="clustered"), "min g0")])[0]
    assert report["crossing_defect"] == report["crossing_scaled"] == pytest.approx(1.16, abs=0.01)
    assert report["audit"] == "broken crossing"


def test_crossing_is_measured_against_the_poles_of_bound_states():
    """The defect of 4.19 is a regression value."""
    free = problem(16, 24, 24, 160, 300, particles=(scalar(3),))
    report = audit([solved(free, "max g_b")])[0]
    assert report["crossing_defect"] == pytest.approx(4.19, abs=0.01)
    assert report["audit"] == "broken crossing"
    tied = problem(
        8, 12, 16, 80, 80, particles=(scalar(2),), relation=TwiceSubtracted("tied"), grid="auto"
    )
    report = audit([solved(tied, "max g_b")])[0]
    size = 1 + bound(tied, "max g_b") ** 2 / (32 * np.pi)
    assert report["crossing_scaled"] == pytest.approx(report["crossing_defect"] / size)
    assert report["crossing_defect"] > 0.05 and report["audit"] == "ok"


@pytest.mark.parametrize(("lmax", "flag"), [(2, "untested"), (4, "broken"), (10, "broken")])
def test_crossing_is_not_passed_for_lack_of_nodes(lmax, flag):
    report = audit([solved(problem(lmax, 4, 12, 30, 30, grid="auto"), "min g0")])[0]
    assert report["audit"].split("; ")[0] == f"{flag} crossing"


def test_the_tail_is_searched_between_the_last_energy_and_infinity():
    case = replace(PROBLEMS["spinning"], grid="clustered")
    record, rows = solved(case, "max g_b"), rows_of(case)
    unknowns, linear = record.extremum.unknowns[:, None], rows.linear_grid()
    dense = [linear[-2] * Fraction(11, 10) ** n for n in range(1, 150)]
    worst = unitarity.bounded_forms(rows, dense, unknowns).violation().physical.max()
    assert audit([record])[0]["above_violation"] == pytest.approx(worst, rel=0.05)


def test_the_wave_sum_agrees_with_the_relation_for_a_constant():
    record = solved(SOUND, "max g0")
    constant = replace(record.extremum, unknowns=Fixed.from_floats(np.eye(46)[45]))
    real, planted = audit([record, replace(record, extremum=constant)])
    assert planted["wave_sum_mismatch_edge"] < 1e-25 < 1e-6 < real["wave_sum_mismatch"]


def test_added_energies_give_the_program_of_the_finer_grid():
    coarse = problem(8, 6, 12, 21, 10, power=1)
    fine = replace(coarse, ns=41, nlin=20)
    more = grids.energies(fine)[1::2], grids.linear_energies(fine)[::2]
    program = extended(assembled(coarse), rows_of(coarse), *more).program
    value = -solve(program, Task({"g0": -1.0})).primal_objective
    assert value == pytest.approx(bound(fine, "min g0"), rel=1e-7)
    assert value > bound(coarse, "min g0") + 0.01


def test_refinement_reaches_its_tolerance_or_gives_no_bound():
    case, asked = replace(SOUND, ns=16, nlin=10), question({"g0": 1.0})
    record = solve_refined(assembled(case), "max g0", asked, 1e-3, 20)
    assert record.optimal
    assert record.values[G0] < bound(case, "max g0")
    unseen = [4 + Fraction(i, 25) + Fraction(1, 77) for i in range(199)]
    excess = unitarity.disc_forms(rows_of(case), unseen, record.extremum.unknowns[:, None])
    assert excess.violation().physical.max() < 3e-3

    short = solve_refined(assembled(case), "max g0", asked, 1e-7, 1)
    assert (short.solution.status, short.values) == (Status.STALLED, {})
