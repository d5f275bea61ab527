"""What the tables say of an inner bound, and of an estimate that stands beside one."""

from dataclasses import replace

import pytest
from reaches import reached

from dispboot.audit.inner import check
from dispboot.audit.solutions import audit_files
from dispboot.config.load import load_mapping
from dispboot.physics.goals import Goal
from dispboot.physics.observables import G0, G2
from dispboot.precision.fixed import Fixed
from dispboot.solving.record import write_record
from dispboot.solving.shares import Answer
from dispboot.tables import cells
from dispboot.tables.inner import InnerRows, beside_bound, beside_points

SOLVED = {"status": "optimal", "audit": "ok", "solution": "a.h5"}


def row_of(record, folder, is_checked=True):
    entry = {"method": "inner", "truncation": {"nmax": record.problem.nmax}, "bounds": record.label}
    study = load_mapping({"studies": {"s": entry}}).studies["s"]
    write_record(folder / "a.h5", record)
    if is_checked:
        audit_files([folder / "a.h5"], folder / "a.json", folder, check)
    answers = [Answer(study.goals[0], folder / "a.h5", [folder / "a.json"])]
    return InnerRows(study, record.problem, answers, folder).bounds()[0]


@pytest.mark.parametrize("goal", ["max g0", "min g0"])
def test_the_bound_is_the_stored_amplitudes_value_rounded_inwards(goal, tmp_path):
    record = reached(8, goal)
    row = row_of(record, tmp_path)
    assert (row["status"], row["inner_status"], row["audit"]) == ("optimal", "optimal", "ok")
    assert row["value"] == row["inner"] and 0 < abs(record.values[G0]) - abs(row["inner"]) < 1e-6


def test_an_amplitude_that_fails_its_check_or_has_none_gives_no_value(tmp_path):
    record = reached(8, "min g0")
    larger = Fixed.from_floats(1.01 * record.extremum.unknowns.to_floats())
    unchecked = row_of(record, tmp_path, is_checked=False)
    failed = row_of(replace(record, extremum=replace(record.extremum, unknowns=larger)), tmp_path)
    assert (unchecked["status"], failed["status"]) == ("failed", "not unitary")
    assert "breaks unitarity near spin" in failed["reason"]
    assert not {"value", "inner", "g0"} & {*unchecked, *failed}
    beside = beside_bound(SOLVED | {"value": -4.0}, Goal.named("min g0"), failed)
    assert (
        "inner" not in beside and beside["audit"] == "ok" and "fails the check" in beside["reason"]
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("estimate", "audit"),
    [
        ({"value": 2.1}, "ok"),
        ({"value": 1.995}, "ok"),
        ({"value": 1.98}, "short of inner bound"),
        ({"value": 1.98, "error": 0.03}, "ok"),
        ({"value": 1.995, "error": 0.004}, "short of inner bound"),
        ({"value": 2.0, "dual": 1.999}, "crossed bounds"),
        ({"value": 2.0, "dual": 2.0}, "ok"),
        ({"status": "infeasible"}, "short of inner bound"),
        ({"value": 2.0, "dual_status": "infeasible"}, "crossed bounds"),
    ],
)
def test_an_estimate_is_held_against_an_inner_bound_of_2(sign, estimate, audit):
    goal = Goal("max" if sign > 0 else "min", G0)
    signed = {key: sign * v if key in ("value", "dual") else v for key, v in estimate.items()}
    row = beside_bound(SOLVED | signed, goal, SOLVED | {"value": 2.0 * sign})
    assert (row["inner"], row["audit"]) == (2.0 * sign, audit)


def test_a_point_is_held_against_the_inner_polygon_in_units_of_the_axes():
    def points(*corners, **columns):
        keys = ("g0", "g2", "normal_g0", "normal_g2")
        return [SOLVED | dict(zip(keys, own, strict=True)) | columns for own in corners]

    reached_points = points((10, 0, 1, 0), (-10, 0, -1, 0), (0, 0.1, 0, 1), (0, -0.1, 0, -1))
    estimates = points((9.95, 0, 1, 0), (-11, 0, -1, 0), (0, 0.098, 0, 1), (0, -0.1, 0, -1))
    estimates[3]["dual"] = 0.09
    rows = beside_points(estimates, (G0, G2), reached_points)
    assert [row["inner"] for row in rows] == [10, 10, 0.1, 0.1]
    assert [row["audit"] for row in rows] == ["ok", "ok", "short of inner bound", "crossed bounds"]
    reached_points[2]["audit"] = "crossed bounds"
    assert all(
        "crossed" in row["audit"] for row in beside_points(estimates, (G0, G2), reached_points)
    )


def test_beside_an_error_each_bound_is_rounded_to_the_side_on_which_it_still_holds():
    row = {"goal": "min g0", "value": -7.1, "error": 0.04, "inner": -7.0599, "dual": -7.2611}
    row |= {"inner_status": "optimal", "inner_solution": "a.h5", "dual_status": "optimal"}
    assert [cells.bound_text(row, side) for side in ("inner", "dual")] == ["-7.05", "-7.27"]
